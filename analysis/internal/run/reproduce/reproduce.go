// Package reproduce writes a witness as a C program that runs both sides and shows them disagree.
//
// The program runs the user's own code where it can. A fault needs checked memory, and a static or a
// struct cannot be reached from outside, so for those it runs the ir, restated in C.
package reproduce

import (
	_ "embed"
	"fmt"
	"math"
	"strconv"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
)

//go:embed runtime.h
var runtime string

var sideNames = [2]string{ir.Original: "original", ir.Transformed: "transformed"}

// program is the C text being written.
type program struct {
	strings.Builder
	pair    *ir.Pair
	witness *witness.Witness
	opaque  map[string]*ir.Call // one call of each uninterpreted function
}

// Program gives one C file that "gcc FILE -lm" compiles. It prints what each side gives,
// and exits with 1 if they differ. It is empty for a witness that is too long to run whole.
func Program(pair *ir.Pair, w *witness.Witness) string {
	if w.Skip {
		return ""
	}
	p := &program{pair: pair, witness: w, opaque: map[string]*ir.Call{}}
	units, verbatim := p.userCode()
	p.header(verbatim)
	p.WriteString(runtime)
	p.inputs()
	if verbatim {
		p.runUserCode(units)
	} else {
		p.runRestated()
	}
	p.main()
	return p.String()
}

func (p *program) printf(format string, args ...any) { fmt.Fprintf(&p.Builder, format, args...) }

func (p *program) header(verbatim bool) {
	p.printf("/* A difference that loopeq found. Build and run it with: gcc FILE.c -lm && ./a.out\n")
	for side, f := range p.pair.Functions {
		if f.Span.File != nil {
			p.printf(" * %s: %s in %s\n", sideNames[side], comment(f.Name), comment(f.Span.File.Path))
		}
	}
	for i, port := range p.pair.Sizes {
		if port.Var().Storage != ir.Static {
			p.printf(" * %s = %d\n", comment(port.Var().Name), p.witness.Sizes[i])
		}
	}
	if verbatim {
		p.printf(" * Both functions are as written, with macros expanded and file-scope names kept apart.\n */\n")
	} else {
		p.printf(" * Both functions are restated, with helpers inlined and every access checked.\n */\n")
	}
}

// inputs defines the contents of each port on entry, and the results of each uninterpreted function.
func (p *program) inputs() {
	options := p.witness.Options(ir.Original)
	for i, port := range p.pair.Ports {
		if v := port.Var(); isInput(v) {
			p.input(inputName(i), v.Name, options.Variable(v))
		}
	}
	for _, call := range p.pair.UninterpretedCalls() {
		if p.opaque[call.Name] == nil {
			p.opaque[call.Name] = call
			p.input(resultsName(call), call.Name+"()", options.Function(call))
		}
	}
	p.printf("\n")
}

func isInput(v *ir.Var) bool {
	return v.Storage == ir.Value || v.Storage == ir.Reference || v.Storage == ir.Global
}

func inputName(port int) string { return "loopeq_input_" + strconv.Itoa(port) }

func resultsName(call *ir.Call) string { return "loopeq_results_" + call.Name }

func (p *program) input(name, about string, in execute.Input) {
	p.printf("static const struct loopeq_input %s = /* %s */\n    {%#x, %d, %d, %s", name, comment(about), in.Key, in.Low, in.Count,
		literal(ir.Float64, ir.FloatWord(ir.Float64, in.Scale)))
	if len(in.Pool) > 0 {
		p.printf(", %d, %d, %s", in.Share, len(in.Pool), words(in.Pool))
	}
	p.printf("};\n")
}

// opaqueResult restates the executor's value of an uninterpreted call with the given arguments.
func opaqueResult(call *ir.Call, args []string) string {
	hash := "0"
	for i, arg := range args {
		if call.Args[i].Type().IsFloat() {
			arg = "loopeq_bits(" + arg + ")"
		}
		hash = fmt.Sprintf("loopeq_mix(%s, %s)", hash, arg)
	}
	return fmt.Sprintf("({ long loopeq_hash = %s; LOOPEQ_INPUT(%s, &%s, loopeq_hash); })", hash, call.T, resultsName(call))
}

// shownType is the type of the element that the functions loopeq_original and loopeq_transformed return.
func (p *program) shownType() ir.Type {
	if p.witness.Port == nil {
		return ir.Int32
	}
	return p.witness.Port.Var().Type
}

// unmentioned is the witness's element on a side that never mentions it.
func (p *program) unmentioned(port int) string {
	return fmt.Sprintf("LOOPEQ_INPUT(%s, &%s, %d)", p.shownType(), inputName(port), p.witness.Offset)
}

func (p *program) main() {
	t := p.shownType()
	format := "%lu"
	as := ir.Uint64
	differ := "original != transformed"
	switch {
	case t == ir.Float32:
		format = "%.9g"
		as = ir.Float64
		differ = "loopeq_bits(original) != loopeq_bits(transformed)"
	case t == ir.Float64:
		format = "%.17g"
		as = ir.Float64
		differ = "loopeq_bits(original) != loopeq_bits(transformed)"
	case t.Signed():
		format, as = "%ld", ir.Int64
	}
	p.printf("int main(void) {\n")
	for _, side := range sideNames {
		p.printf("    %s %s = loopeq_%[2]s();\n", t, side)
		if p.witness.Port == nil {
			p.printf("    puts(\"%s: no fault\");\n", side)
		} else {
			p.printf("    printf(\"%s: %%s = %s\\n\", %s, (%s)%[1]s);\n", side, format, quote(p.witness.Element), as)
		}
		p.printf("    fflush(stdout);\n")
	}
	p.printf("    return %s;\n}\n", differ)
}

func words(all []ir.Word) string {
	texts := make([]string, len(all))
	for i, w := range all {
		texts[i] = fmt.Sprintf("%#x", uint64(w))
	}
	return "(const uint64_t[]){" + strings.Join(texts, ", ") + "}"
}

// literal writes a constant so that C gives it its type and its exact value.
func literal(t ir.Type, w ir.Word) string {
	text := t.Format(w)
	switch x := w.Float(); {
	case t.IsFloat() && (math.IsNaN(x) || math.IsInf(x, 0)):
		return fmt.Sprintf("(%s)loopeq_double(%#x)", t, uint64(w))
	case t.IsFloat():
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		if t == ir.Float32 {
			text += "f"
		}
	case t != ir.Int32 || int64(w) == math.MinInt32:
		return fmt.Sprintf("(%s)%dul", t, uint64(w))
	}
	if text[0] == '-' {
		return "(" + text + ")"
	}
	return text
}

// quote writes any text as a C string. Question marks are escaped for fear of trigraphs.
func quote(text string) string {
	var quoted strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '"' || b == '\\' || b == '?' {
			fmt.Fprintf(&quoted, "\\%03o", b)
		} else {
			quoted.WriteByte(b)
		}
	}
	return `"` + quoted.String() + `"`
}

// comment makes any text safe within /* */.
func comment(text string) string {
	quoted := strings.ReplaceAll(quote(text), "*", `\052`)
	return quoted[1 : len(quoted)-1]
}
