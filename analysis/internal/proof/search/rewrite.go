package search

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// rewriter puts comparisons of positions in the place of tests of elements, on one side.
type rewriter struct {
	*reader
	function   *ir.Function
	start, hit ir.Expr   // positions
	giveUp     []ir.Stmt // ends the function so that no proof holds
	before     []ir.Stmt // the present statement
}

func (s *shared) rewritten(side ir.Side, f *ir.Function, misses, lost *ir.Var) *ir.Function {
	w := &rewriter{reader: s.newReader(side), function: f}
	w.start = build.Substitute(s.sought.start, func(a *ir.Access) ir.Expr {
		at := slices.IndexFunc(s.pair.Ports, func(port *ir.Port) bool { return port.Vars[ir.Original] == a.Var })
		return build.Read(s.pair.Ports[at].Vars[side], a.Span)
	})
	w.hit = build.Exactly(ir.Add, w.start, build.Exactly(ir.Mul, build.Read(misses, f.Span), w.long(s.sought.stride)))
	whole := &ir.Block{At: ir.At{Span: f.Span}}
	for _, v := range f.Interface {
		if v.Storage == ir.Result && len(v.Dims) == 0 { // or the original would count as undefined
			w.giveUp = append(w.giveUp, w.assignment(v, build.Const(v.Type, 0, f.Span)))
		}
	}
	w.giveUp = append(w.giveUp, w.assignment(lost, build.Integer(ir.Int32, int64(side), f.Span)), &ir.Exit{At: whole.At, Target: whole})
	w.meet = w.located
	whole.Body = w.copier.Statements(f.Body)
	f.Body = []ir.Stmt{whole}
	return f
}

func (w *rewriter) long(k int64) ir.Expr { return build.Integer(ir.Int64, k, w.function.Span) }

func (w *rewriter) assignment(v *ir.Var, e ir.Expr) ir.Stmt {
	return &ir.Assign{At: ir.At{Span: e.Where()}, Target: build.Read(v, e.Where()), Value: e}
}

// located is the reader's meet. An expression that changes is still evaluated, for whatever is undefined in it.
func (w *rewriter) located(_ ir.Stmt, e ir.Expr) (ir.Expr, []ir.Stmt) {
	w.before = nil
	replaced := w.expression(e)
	if w.before == nil {
		return e, nil
	}
	unused := &ir.Var{ID: len(w.function.Vars), Name: "tested", Type: e.Type(), Synthetic: true, Span: e.Where()}
	w.function.Vars = append(slices.Clip(w.function.Vars), unused)
	return replaced, append(w.before, &ir.Declare{At: ir.At{Span: e.Where()}, Var: unused}, w.assignment(unused, e))
}

// expression replaces the largest parts of e that depend only on the first hit.
func (w *rewriter) expression(e ir.Expr) ir.Expr {
	if whole, isKnown := w.evaluate(e); isKnown {
		if t := w.tableOf(whole.term); t != nil && !e.Type().IsFloat() {
			return w.lookUp(t, whole, e)
		}
		return e
	}
	var operands []ir.Expr
	for _, operand := range ir.Operands(e) {
		operands = append(operands, w.expression(operand))
	}
	if slices.Equal(operands, ir.Operands(e)) {
		return e
	}
	return build.Rebuilt(e, operands)
}

// lookUp gives the entry of a table, and sees to it that the function gives up where that would not hold.
func (w *rewriter) lookUp(t *table, of value, e ir.Expr) ir.Expr {
	var position ir.Expr
	var faults []ir.Expr
	for _, array := range w.sought.arrays {
		switch own := of.positions[array]; {
		case own == nil:
			return e
		case position == nil:
			position = own
		default:
			faults = append(faults, build.Exactly(ir.NotEqual, own, position))
		}
	}
	position = build.Exactly(ir.Add, position, w.long(t.offset))
	distance := build.Exactly(ir.Sub, w.hit, position)
	stride := w.long(w.sought.stride)
	faults = append(faults, build.Exactly(ir.Less, position, w.start), build.Exactly(ir.Less, w.hit, position))
	if w.sought.stride > 1 {
		faults = append(faults, build.Exactly(ir.NotEqual, build.Exactly(ir.Rem, distance, stride), w.long(0)))
	}
	for _, fault := range faults {
		w.before = append(w.before, &ir.If{At: ir.At{Span: e.Where()}, Cond: fault, Then: w.giveUp})
	}
	isAmong := build.Exactly(ir.Less, distance, w.long(t.count*w.sought.stride))
	atHit := w.long(t.first)
	if t.slope != 0 {
		atHit = build.Exactly(ir.Add, atHit, build.Exactly(ir.Mul, w.long(t.slope), build.Exactly(ir.Div, distance, stride)))
	}
	return build.Convert(build.Choose(isAmong, atHit, w.long(t.otherwise), e.Where()), e.Type())
}
