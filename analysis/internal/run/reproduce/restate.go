package reproduce

import (
	"cmp"
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// endlessMargin is how much longer than the executor the program runs an endless loop. A fixed count
// would take minutes where the body is a nest.
const endlessMargin = 16

//go:embed checked.h
var checkedMemory string

// restater writes the ir of one side as C. Bounds are checked everywhere. An unset value and the other
// faults are checked only where the witness found them, as elsewhere they may go unused.
type restater struct {
	*program
	side   ir.Side
	fault  execute.Fault // the zero Fault if this side has none
	labels map[*ir.Block]int
	indent int
}

func (p *program) runRestated() {
	p.WriteString(checkedMemory)
	for side := range p.pair.Functions {
		r := &restater{program: p, side: ir.Side(side), labels: map[*ir.Block]int{}}
		if r.side == ir.Transformed && p.witness.Fault != nil {
			r.fault = *p.witness.Fault
		}
		r.function()
	}
}

var notInIdentifier = regexp.MustCompile(`\W+`)

func (r *restater) name(v *ir.Var) string {
	stem := strings.TrimLeft(notInIdentifier.ReplaceAllString(v.Name, "_"), "0123456789") // a lane may be named for 2 * x
	return fmt.Sprintf("%s_%c%d", stem, sideNames[r.side][0], v.ID)
}

// isChecked reports whether a variable lives in checked memory, rather than in a variable of C.
func (r *restater) isChecked(v *ir.Var) bool {
	return len(v.Dims) > 0 || v == r.fault.Var || v.Storage != ir.Local && v.Storage != ir.Value
}

func (r *restater) line(format string, args ...any) {
	r.printf("%s%s\n", strings.Repeat("    ", r.indent), fmt.Sprintf(format, args...))
}

func (r *restater) portOf(v *ir.Var) int {
	return slices.IndexFunc(r.pair.Ports, func(port *ir.Port) bool { return port.Vars[r.side] == v })
}

func (r *restater) function() {
	f, side := r.pair.Functions[r.side], sideNames[r.side]
	r.line("/* The %s side. */\n", side)
	for _, v := range f.Vars {
		if r.isChecked(v) {
			r.defineChecked(v)
		}
	}
	r.line("\nstatic void %s_function(void) {", side)
	r.indent++
	r.enter(f)
	r.list(f.Body)
	r.indent--
	r.line("}\n\nstatic %s loopeq_%s(void) {\n    loopeq_side = %[2]q;", r.shownType(), side)
	r.repeat(side + "_function();")
	r.line("    return %s;\n}\n", r.shown())
}

func (r *restater) defineChecked(v *ir.Var) {
	entry := ""
	if isInput(v) {
		entry = ", &" + inputName(r.portOf(v))
	} else if len(v.Init) > 0 {
		values := make([]ir.Word, len(v.Init))
		for i, c := range v.Init {
			if c != nil {
				values[i] = c.Value
			}
		}
		entry = fmt.Sprintf(", NULL, %s, %d", words(values), len(values))
	}
	r.line("static struct loopeq_array %s = {%s, %d, (long[%d]){0}%s};", r.name(v), quote(v.Name), len(v.Dims), len(v.Dims)+1, entry)
}

// enter sets what each call starts with.
func (r *restater) enter(f *ir.Function) {
	options := r.witness.Options(r.side)
	for _, v := range f.Vars {
		var value ir.Word
		fresh := len(v.Dims) == 0 && v.Storage == ir.Value || slices.Contains(options.Reset, v)
		if fresh {
			input := options.Variable(v)
			value = input.At(v.Type, 0)
		}
		switch {
		case !r.isChecked(v):
			r.line("%s %s = %s;", v.Type, r.name(v), literal(v.Type, value))
		case fresh:
			r.line("SET(%s, %s, 0, %s, 0);", v.Type, r.name(v), literal(v.Type, value))
		case v.Storage == ir.Result:
			r.line("%s.generation++;", r.name(v))
		}
	}
	for _, v := range f.Vars {
		if v.Storage != ir.Local {
			r.shape(v)
		}
	}
	if fence := options.Fence; fence != nil {
		r.line("%s.fence = %d;", r.name(fence.Var), fence.Offset)
	}
}

func (r *restater) shape(v *ir.Var) {
	for d, dim := range v.Dims {
		extent := "LOOPEQ_UNSIZED"
		if dim != nil {
			extent = r.expr(dim)
		}
		r.line("%s.extents[%d] = %s;", r.name(v), d, extent)
	}
}

// shown is the witness's element after the call.
func (r *restater) shown() string {
	port := r.witness.Port
	if port == nil {
		return "0"
	}
	v, mode := port.Vars[r.side], "LOOPEQ_UNCHECKED"
	if v == nil {
		return r.unmentioned(slices.Index(r.pair.Ports, port))
	}
	if v == r.fault.Var && v.Storage == ir.Result {
		mode += " | LOOPEQ_MUST_BE_SET"
	}
	return fmt.Sprintf("GET(%s, %s, %s, %d)", v.Type, r.name(v), mode, r.witness.Offset)
}

func (r *restater) list(statements []ir.Stmt) {
	for _, s := range statements {
		r.stmt(s)
	}
}

func (r *restater) nested(statements []ir.Stmt) {
	r.indent++
	r.list(statements)
	r.indent--
}

func (r *restater) stmt(s ir.Stmt) {
	switch s := s.(type) {
	case *ir.Assign:
		if v := s.Target.Var; r.isChecked(v) {
			r.line("SET(%s, %s, %s, %s, %s); /* line %d */", v.Type, r.name(v), r.mode(s.Target, false),
				r.expr(s.Value), r.subscripts(s.Target), s.Span.Line())
		} else {
			r.line("%s = %s;", r.name(v), r.expr(s.Value))
		}
	case *ir.Declare:
		if r.isChecked(s.Var) {
			r.shape(s.Var)
			r.line("%s.generation++;", r.name(s.Var))
		}
	case *ir.If:
		r.line("if (%s) {", r.expr(s.Cond))
		r.nested(s.Then)
		if len(s.Else) > 0 {
			r.line("} else {")
			r.nested(s.Else)
		}
		r.line("}")
	case *ir.Loop:
		r.line("for (%s) { /* line %d */", r.loopHeader(s), s.Span.Line())
		r.nested(s.Head)
		if s.Cond != nil {
			r.line("    if (!%s) break;", r.expr(s.Cond))
		}
		r.nested(s.Body)
		r.nested(s.Step)
		r.line("}")
	case *ir.Block:
		label := len(r.labels)
		r.labels[s] = label
		r.list(s.Body)
		r.line("after%d:;", label)
	case *ir.Exit:
		r.line("goto after%d;", r.labels[s.Target])
	case *ir.Opaque:
		r.line("abort(); /* line %d is not modelled, and this run does not reach it */", s.Span.Line())
	case *ir.Undefined:
		r.line("loopeq_require(0, %s); /* line %d */", quote("is "+s.Reason+", which C leaves undefined"), s.Span.Line())
	default:
		panic(ir.Unknown(s))
	}
}

// loopHeader is empty but for a loop that never ends, which the program stops after many trips.
func (r *restater) loopHeader(s *ir.Loop) string {
	if r.fault.Kind != execute.Endless || r.fault.Stmt != s {
		return ";;"
	}
	trips := endlessMargin * r.fault.Trips
	message := fmt.Sprintf("%s: stopped the loop on line %d after %d trips", r.fault.String(), s.Span.Line(), trips)
	return fmt.Sprintf("long loopeq_trips = 0;; loopeq_require(++loopeq_trips < %d, %s)", trips, quote(message))
}

func (r *restater) mode(e *ir.Access, isRead bool) string {
	var flags []string
	if e.Flat {
		flags = append(flags, "LOOPEQ_FLAT")
	}
	if isRead && r.fault.Kind == execute.Unset && r.fault.Expr == e {
		flags = append(flags, "LOOPEQ_MUST_BE_SET")
	}
	if !isRead && r.fault.Kind == execute.Overrun && r.fault.Var == e.Var {
		flags = append(flags, "LOOPEQ_FENCED")
	}
	return cmp.Or(strings.Join(flags, " | "), "0")
}

func (r *restater) subscripts(e *ir.Access) string {
	return cmp.Or(strings.Join(r.exprs(e.Index), ", "), "0")
}

func (r *restater) exprs(all []ir.Expr) []string {
	texts := make([]string, len(all))
	for i, e := range all {
		texts[i] = r.expr(e)
	}
	return texts
}

// expr gives text that binds at least as tightly as a cast.
func (r *restater) expr(e ir.Expr) string {
	x := r.exprs(ir.Operands(e))
	switch e := e.(type) {
	case *ir.Const:
		return literal(e.T, e.Value)
	case *ir.Access:
		if !r.isChecked(e.Var) {
			return r.name(e.Var)
		}
		return fmt.Sprintf("GET(%s, %s, %s, %s)", e.T, r.name(e.Var), r.mode(e, true), cmp.Or(strings.Join(x, ", "), "0"))
	case *ir.Unary, *ir.Binary:
		return r.guarded(e, x, narrowed(e.Type(), operation(e, x)))
	case *ir.Convert:
		return r.guarded(e, x, fmt.Sprintf("(%s)%s", e.T, x[0]))
	case *ir.Select:
		return fmt.Sprintf("(%s ? %s : %s)", x[0], x[1], x[2])
	case *ir.Call:
		if e.Library == nil {
			return opaqueResult(e, x)
		}
		return r.guarded(e, x, fmt.Sprintf("(%s)%s", e.T, operation(e, x)))
	}
	panic(ir.Unknown(e))
}

// operation writes the operation at the root of e as its row says.
func operation(e ir.Expr, operands []string) string {
	row := ir.OperationOf(e)
	if row.Definition == "" {
		return "(" + row.Spell(operands...) + ")"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "({ typedef %s T; T loopeq_operands[] = {%s}", ir.Operands(e)[0].Type(), strings.Join(operands, ", "))
	for i := range operands {
		fmt.Fprintf(&text, ", %c = loopeq_operands[%d]", "xyzw"[i], i)
	}
	fmt.Fprintf(&text, "; (%s)(%s); })", e.Type(), row.Definition)
	return text.String()
}

// narrowed undoes C's promotion of small types, which the ir spells out itself.
func narrowed(t ir.Type, text string) string {
	if t.Bits() < 32 {
		return fmt.Sprintf("(%s)%s", t, text)
	}
	return text
}

// guarded puts a check of the operands before the operation that is at fault.
func (r *restater) guarded(e ir.Expr, operands []string, text string) string {
	if e != r.fault.Expr {
		return text
	}
	return fmt.Sprintf("(loopeq_require(%s, %s), %s)", isDefined(e, operands[len(operands)-1]), quote(r.fault.String()), text)
}

// isDefined writes the condition on its last operand under which an operation does not meet its risk.
func isDefined(e ir.Expr, last string) string {
	t := e.Type()
	switch ir.RiskOf(e) {
	case ir.ZeroDivisor:
		return last + " != 0"
	case ir.WideShift:
		return fmt.Sprintf("(uint64_t)%s < %d", last, t.Bits())
	case ir.OutOfRange:
		if t.Signed() {
			return fmt.Sprintf("trunc(%s) >= -0x1p%d && %[1]s < 0x1p%[2]d", last, t.Bits()-1)
		}
		return fmt.Sprintf("%s > -1 && %[1]s < 0x1p%d", last, t.Bits())
	case ir.Safe, ir.OutOfBounds: // no operation is at fault for these
	}
	panic(ir.Unknown(ir.RiskOf(e)))
}
