package trace

import (
	"math"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Value is what an expression gave in the run, with its fingerprint. A fingerprint is the value that it would
// have had on inputs that never collide, in a ring with no rounding and no narrowing. So two expressions
// with the same fingerprint compute the same thing, whatever the witness's data is.
type Value struct {
	Word  ir.Word
	Print uint64
}

// Evaluator computes expressions. Calls get a fingerprint and no word.
type Evaluator struct {
	Read  func(*ir.Access) Value
	Visit func(Value) // if not nil, it is given every intermediate value
}

// Integer evaluates an expression over scalars.
func Integer(e ir.Expr, scalars map[*ir.Var]int64) int64 {
	return int64(Evaluator{Read: func(a *ir.Access) Value { return Value{Word: ir.Word(scalars[a.Var])} }}.Evaluate(e).Word)
}

// Evaluate computes e.
func (v Evaluator) Evaluate(e ir.Expr) (x Value) {
	switch e := e.(type) {
	case *ir.Const:
		x = constant(e.T, e.Value)
	case *ir.Access:
		x = v.Read(e)
	case *ir.Convert:
		x = v.Evaluate(e.X)
		x.Word, _ = ir.Cast(e.X.Type(), e.T, x.Word)
	case *ir.Unary:
		x = v.Evaluate(e.X)
		x.Word = ir.ApplyUnary(e.Op, e.X.Type(), x.Word)
		x.Print = -x.Print
		if e.Op != ir.Negate {
			x.Print = execute.Mix(uint64(e.Op), x.Print)
		}
	case *ir.Binary:
		x = combine(e, v.Evaluate(e.X), v.Evaluate(e.Y))
	case *ir.Select:
		if ir.IsTrue(e.Cond.Type(), v.Evaluate(e.Cond).Word) {
			return v.Evaluate(e.Then)
		}
		return v.Evaluate(e.Else)
	case *ir.Call:
		x.Print = hashText(e.Name)
		for _, arg := range e.Args {
			x.Print = execute.Mix(x.Print, v.Evaluate(arg).Print)
		}
	}
	if v.Visit != nil {
		v.Visit(x)
	}
	return x
}

func constant(t ir.Type, w ir.Word) Value {
	x := w.Float()
	switch {
	case !t.IsFloat():
		return Value{w, uint64(w)}
	case x == math.Trunc(x) && math.Abs(x) < 1<<53:
		return Value{w, uint64(int64(x))}
	}
	print := execute.Mix(0, uint64(math.Float32bits(float32(math.Abs(x)))))
	if x < 0 {
		print = -print
	}
	return Value{w, print}
}

func combine(e *ir.Binary, x, y Value) (z Value) {
	if e.Op.ShortCircuits() {
		left, _ := ir.Cast(e.X.Type(), ir.Bool, x.Word)
		right, _ := ir.Cast(e.Y.Type(), ir.Bool, y.Word)
		truth, _ := ir.Apply(e.Op, ir.Bool, left, right)
		return Value{truth, uint64(truth)}
	}
	z.Word, _ = ir.Apply(e.Op, e.X.Type(), x.Word, y.Word)
	switch k := execute.Mix(0, uint64(e.Op)); {
	case e.Op == ir.Add:
		z.Print = x.Print + y.Print
	case e.Op == ir.Sub:
		z.Print = x.Print - y.Print
	case e.Op == ir.Mul:
		z.Print = x.Print * y.Print
	case e.Op == ir.Shl && y.Print < 64:
		z.Print = x.Print << y.Print
	case e.Op.IsComparison(), x.Print == uint64(x.Word) && y.Print == uint64(y.Word): // no input takes part
		z.Print = uint64(z.Word)
	case e.Op == ir.Min || e.Op == ir.Max:
		z.Print = y.Print
		if z.Word == x.Word {
			z.Print = x.Print
		}
	case e.Op == ir.And || e.Op == ir.Or || e.Op == ir.Xor: // associative and commutative, like the operator
		z.Print = x.Print + y.Print + k*x.Print*y.Print
	default: // an unknown function of its operands
		z.Print = execute.Mix(k+x.Print, y.Print)
	}
	return z
}

// Print is the fingerprint of what an instance wrote.
func (t *Trace) Print(id ID) uint64 {
	for next := ID(len(t.prints)); next <= id; next++ {
		t.prints = append(t.prints, t.Evaluator(next).Evaluate(t.At(next).Assign.Value).Print)
	}
	return t.prints[id]
}

// ValueOf is the value that a read got.
func (t *Trace) ValueOf(r Read) Value {
	switch {
	case r.From != None:
		return Value{r.Word, t.Print(r.From)}
	case t.isInput(r.Access.Var):
		return Value{r.Word, t.Key(r.Cell()) | 1} // odd, so that long products don't vanish
	}
	return constant(r.Access.T, r.Word)
}

// Evaluator evaluates parts of an instance's statement with what the instance read.
func (t *Trace) Evaluator(id ID) Evaluator {
	return Evaluator{Read: func(a *ir.Access) Value {
		for _, r := range t.Reads(id) {
			if r.Access == a {
				return t.ValueOf(r)
			}
		}
		return Value{}
	}}
}
