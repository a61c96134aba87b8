// Package reproduce writes a witness as a C program that runs both sides and shows them disagree.
//
// The program must compile with plain gcc and exit with 1, whatever the pair and its flags are. There
// are two ways to write it.
//
// The user's own code (verbatim.go) is the better evidence, since it owes nothing to lowering. It is
// used only where it is plainly safe: the function needs nothing but what its file defines and what gcc
// has built in, a caller can set every input and see the output, and a rehearsal of the run (rehearse.go)
// finds room in a real process for every array.
//
// Everywhere else the ir is restated in C (restate.go), over memory that checks each access and makes
// an element when it is first touched. That needs no header, stack or address space of the user's, and
// it can show a fault.
//
// The inputs that a witness does not list are drawn from its seeds by runtime.h, as the executor draws them.
package reproduce

import (
	"context"
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
)

//go:embed runtime.h
var runtime string

// dialect gives gcc the meaning that the executor has, and lets pass what older versions only warned of.
const dialect = `#pragma GCC optimize("wrapv", "fp-contract=off")
#pragma GCC diagnostic ignored "-Wimplicit-int"
#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
#undef linux
#undef unix
#define ` + preprocess.AssertName + `(condition, mayHaveEffect) (mayHaveEffect && (condition))

`

var sideNames = [2]string{ir.Original: "original", ir.Transformed: "transformed"}

// program is the C text being written.
type program struct {
	strings.Builder
	pair    *ir.Pair
	witness *witness.Witness
	opaque  map[string]*ir.Call // one call of each uninterpreted function, by resultsName
}

// Program gives one C file that "gcc FILE -lm" compiles. It prints what each side gives,
// and exits with 1 if they differ. It is empty for a witness that is too long to run whole, unless the user's own code can show it.
// The units are what the two sides were lowered from, and may be nil.
func Program(ctx context.Context, pair *ir.Pair, units [2]*lower.Unit, w *witness.Witness) string {
	p := &program{pair: pair, witness: w, opaque: map[string]*ir.Call{}}
	for _, call := range pair.UninterpretedCalls() {
		p.opaque[resultsName(call)] = call
	}
	excerpts, isVerbatim := p.userCode(ctx, units)
	if !isVerbatim { // restated, a run is about as slow as the executor's
		if p.witness = w.Whole(ctx); p.witness == nil {
			return ""
		}
	}
	p.header(isVerbatim)
	if isVerbatim {
		p.writeUserCode(excerpts)
	}
	p.WriteString(runtime)
	p.inputs()
	if isVerbatim {
		p.runUserCode()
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
	if inputs, rest, isListed := p.witness.Listed(); isListed {
		for _, in := range inputs {
			p.printf(" * %s = %s\n", comment(p.witness.Name(in.Port, in.Offset)), in.Port.Var().Type.Format(in.Value))
		}
		p.printf(" * Every other input is %d.\n", rest)
	}
	if verbatim {
		p.printf(" * Both functions are as written, with macros expanded and file-scope names kept apart.\n */\n")
	} else {
		p.printf(" * Both functions are restated, with helpers inlined and every access checked.\n")
		if p.pair.HasLanes() {
			p.printf(" * Intrinsics are written out lane by lane, so it needs no -m flag and no cross compiler.\n")
		}
		p.printf(" */\n")
	}
	p.WriteString(dialect)
}

// inputs defines the contents of each port on entry, and the results of each uninterpreted function.
func (p *program) inputs() {
	options := p.witness.Options(ir.Original)
	for i, port := range p.pair.Ports {
		if v := port.Var(); isInput(v) {
			p.input(inputName(i), v.Name, options.Variable(v))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.opaque)) {
		call := p.opaque[name]
		p.input(name, call.Name+"()", options.Function(call))
	}
	p.printf("\n")
}

func isInput(v *ir.Var) bool {
	return v.Storage == ir.Value || v.Storage == ir.Reference || v.Storage == ir.Global
}

func inputName(port int) string { return "loopeq_input_" + strconv.Itoa(port) }

// resultsName has the type in it, since the two sides need not declare a function alike.
func resultsName(call *ir.Call) string { return fmt.Sprintf("loopeq_results_%s_%d", call.Name, call.T) }

func (p *program) input(name, about string, in execute.Input) {
	p.printf("static const struct loopeq_input %s = /* %s */\n    {%#x, %s, %#x, %s", name, comment(about), in.Key, long(in.Low), in.Count,
		literal(ir.Float64, ir.FloatWord(ir.Float64, in.Scale)))
	if len(in.Pool) > 0 {
		p.printf(", %d, %d, %s", in.Share, len(in.Pool), words(in.Pool))
	}
	var given []ir.Word
	for _, offset := range slices.Sorted(maps.Keys(in.Given)) {
		given = append(given, ir.Word(offset), in.Given[offset])
	}
	if len(given) > 0 {
		p.printf(", .given_size = %d, .given = %s", len(given), words(given))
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
