package algebra_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra"
)

var expressionPairs = flag.Int("expressions", 2000, "how many random pairs of expressions to compare")

type form int

const (
	variable form = iota
	constant
	unary
	binary
	convert
	choice
)

// expr is a typed expression with every conversion explicit, as in the ir.
type expr struct {
	form form
	typ  ir.Type
	op   ir.Op
	word ir.Word // a constant's value, or a variable's number
	args []*expr
}

func (e *expr) String() string {
	switch {
	case e.form == variable:
		return fmt.Sprintf("%c<%s>", 'a'+e.word, e.typ)
	case e.form == constant && e.typ.IsFloat():
		return fmt.Sprintf("%g<%s>", e.word.Float(), e.typ)
	case e.form == constant:
		return fmt.Sprintf("%d<%s>", int64(e.word), e.typ)
	case e.form == unary:
		return fmt.Sprintf("%s%s", e.op, e.args[0])
	case e.form == binary:
		return fmt.Sprintf("(%s %s %s)", e.args[0], e.op, e.args[1])
	case e.form == convert:
		return fmt.Sprintf("(%s)%s", e.typ, e.args[0])
	}
	return fmt.Sprintf("(%s ? %s : %s)", e.args[0], e.args[1], e.args[2])
}

func (e *expr) evaluate(inputs []ir.Word) (result ir.Word, defined bool) {
	switch e.form {
	case variable:
		return inputs[e.word], true
	case constant:
		return e.word, true
	case unary, binary, convert, choice:
	}
	x, defined := e.args[0].evaluate(inputs)
	switch t := e.args[0].typ; {
	case !defined:
		return 0, false
	case e.form == unary:
		return ir.ApplyUnary(e.op, t, x), true
	case e.form == convert:
		return ir.Cast(t, e.typ, x)
	case e.form == binary:
		y, defined := e.args[1].evaluate(inputs)
		result, ok := ir.Apply(e.op, t, x, y)
		return result, defined && ok
	case ir.IsTrue(t, x):
		return e.args[1].evaluate(inputs)
	}
	return e.args[2].evaluate(inputs)
}

func (e *expr) term(b *algebra.Builder, symbols []*algebra.Term) *algebra.Term {
	args := make([]*algebra.Term, len(e.args))
	for i, arg := range e.args {
		args[i] = arg.term(b, symbols)
	}
	switch e.form {
	case variable:
		return symbols[e.word]
	case constant:
		return b.Const(e.typ, e.word)
	case unary:
		return b.Unary(e.op, e.args[0].typ, args[0])
	case binary:
		return b.Binary(e.op, e.args[0].typ, args[0], args[1])
	case convert:
		return b.Convert(e.args[0].typ, e.typ, args[0])
	case choice:
	}
	return b.Select(e.typ, b.Truth(e.args[0].typ, args[0]), args[1], args[2])
}

func cast(t ir.Type, e *expr) *expr {
	if e.typ == t {
		return e
	}
	return &expr{form: convert, typ: t, args: []*expr{e}}
}

func number(t ir.Type, n int64) *expr {
	w, _ := ir.Cast(ir.Int64, t, ir.Word(n))
	return &expr{form: constant, typ: t, word: w}
}

// apply follows C's usual conversions. An operator that floats lack becomes an addition.
func apply(op ir.Op, x, y *expr) *expr {
	t := max(x.typ, y.typ, ir.Int32)
	if t.IsFloat() && op > ir.Div && !op.IsComparison() {
		op = ir.Add
	}
	e := &expr{form: binary, typ: t, op: op, args: []*expr{cast(t, x), cast(t, y)}}
	if op.IsComparison() {
		e.typ = ir.Int32
	}
	return e
}

func prefix(op ir.Op, x *expr) *expr {
	t := max(x.typ, ir.Int32)
	if op == ir.Not {
		return &expr{form: unary, typ: ir.Int32, op: op, args: []*expr{x}}
	} else if t.IsFloat() {
		op = ir.Negate
	}
	return &expr{form: unary, typ: t, op: op, args: []*expr{cast(t, x)}}
}

func choose(condition, x, y *expr) *expr {
	t := max(x.typ, y.typ, ir.Int32)
	return &expr{form: choice, typ: t, args: []*expr{condition, cast(t, x), cast(t, y)}}
}

// maker makes expressions over a few variables of a few types.
type maker struct {
	*rand.Rand
	types     []ir.Type // of the variables first
	constants []ir.Word // of integer type, so far; inputs are drawn near them
}

const variables = 3

func pick[T any](m *maker, list ...T) T { return list[m.IntN(len(list))] }

func newMaker(seed uint64) *maker {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 0))}
	limit := pick(m, ir.Uint64, ir.Uint64, ir.Uint64, ir.Float64)
	for i := range variables + 2 {
		m.types = append(m.types, ir.Type(m.IntN(int(limit)+1)))
		if i > 0 && m.IntN(2) == 0 {
			m.types[i] = m.types[0]
		} else if i == 0 && limit.IsFloat() {
			m.types[0] = pick(m, ir.Float32, ir.Float64, m.types[0])
		}
	}
	return m
}

func (m *maker) value(t ir.Type) ir.Word {
	if t.IsFloat() {
		return ir.FloatWord(t, pick(m, 1.0, -1)*pick(m, 0, 0, 1, 2, 0.5, 0.1, 3, m.Float64(), 1<<24+1, 1<<63, math.Inf(1), math.NaN(),
			math.MaxFloat32, math.MaxFloat64, 1e-45, 5e-324))
	}
	power := ir.Word(1) << pick(m, m.IntN(4), m.IntN(64), 7, 8, 16, 31, 32, 63, t.Bits()-1)
	w := pick(m, 0, 1, ir.Word(m.IntN(9)-4), power, power, power-1, -power, -power-1, ^ir.Word(0), ir.Word(m.Uint64()))
	w, _ = ir.Cast(ir.Int64, t, w)
	return w
}

func (m *maker) input(t ir.Type) ir.Word {
	if len(m.constants) == 0 || m.IntN(3) > 0 {
		return m.value(t)
	}
	w, _ := ir.Cast(ir.Int64, t, pick(m, m.constants...)+ir.Word(m.IntN(3)-1))
	return w
}

func (m *maker) constant(t ir.Type) *expr {
	e := &expr{form: constant, typ: t, word: m.value(t)}
	if !t.IsFloat() {
		m.constants = append(m.constants, e.word)
	}
	return e
}

func (m *maker) operator() ir.Op {
	return pick(m, ir.Add, ir.Add, ir.Sub, ir.Sub, ir.Mul, ir.Mul, ir.And, ir.Or, ir.Xor, ir.Min, ir.Max, ir.Div, ir.Rem, m.comparison())
}

func (m *maker) comparison() ir.Op { return ir.Less + ir.Op(m.IntN(6)) }

func (m *maker) expr(depth int) *expr {
	if depth <= 0 {
		v := m.IntN(variables)
		return &expr{form: variable, typ: m.types[v], word: ir.Word(v)}
	}
	x, other := m.expr(depth-1-m.IntN(2)), func() *expr { return m.expr(m.IntN(depth)) }
	switch m.IntN(12) {
	case 0:
		return prefix(pick(m, ir.Negate, ir.Complement, ir.Not), x)
	case 1, 2:
		return cast(pick(m, m.types...), x)
	case 3:
		y := pick(m, other(), m.constant(x.typ))
		return choose(apply(m.comparison(), x, y), pick(m, x, y, other()), pick(m, x, y, other()))
	case 4, 5:
		return apply(m.operator(), x, m.constant(x.typ))
	case 6:
		return apply(pick(m, ir.Shl, ir.Shr, ir.Shr), x, number(ir.Int32, int64(pick(m, 1, 2, 7, 8, 31, max(x.typ.Bits(), 32)-1))))
	case 7:
		return apply(pick(m, ir.Div, ir.Rem, ir.And, ir.Mul), x, number(ir.Int32, pick[int64](m, 2, 3, 4, 7, 255, 256)))
	}
	return apply(m.operator(), x, other())
}

// identities lists forms that equal e for some types, operators or values, or that nearly do.
func (m *maker) identities(e *expr) []*expr {
	z, k, op := m.expr(0), m.constant(e.typ), m.operator()
	list := []*expr{
		z, k, number(e.typ, 0), number(e.typ, 1), cast(pick(m, m.types...), e), apply(op, e, k), apply(op, e, e),
		apply(ir.Sub, apply(ir.Add, e, z), z), apply(ir.Xor, apply(ir.Xor, e, z), z), apply(ir.Div, apply(ir.Mul, e, k), k),
		apply(ir.Add, apply(ir.Mul, apply(ir.Div, e, k), k), apply(ir.Rem, e, k)), prefix(ir.Negate, apply(ir.Sub, number(e.typ, 0), e)),
		choose(apply(m.comparison(), z, k), e, e), choose(apply(m.comparison(), e, k), k, e), choose(apply(ir.Equal, z, k), m.mutated(e), e),
	}
	if e.form == constant && !e.typ.IsFloat() {
		list = append(list, number(e.typ, int64(e.word)+1), number(e.typ, int64(e.word)-1))
	}
	if len(e.args) == 0 {
		return list
	}
	x, y := e.args[0], e.args[len(e.args)-1]
	list = append(list, x, y)
	switch e.form {
	case convert:
		if x.form == binary {
			list = append(list, slices.Repeat([]*expr{apply(x.op, cast(e.typ, x.args[0]), cast(e.typ, x.args[1]))}, 8)...)
		}
	case choice:
		truth, then := prefix(ir.Not, prefix(ir.Not, x)), e.args[1]
		list = append(list, choose(prefix(ir.Not, x), y, then), choose(x, y, then), apply(ir.Min, then, y), apply(ir.Max, then, y),
			apply(ir.Add, y, apply(ir.Mul, truth, apply(ir.Sub, then, y))),
			apply(ir.Xor, y, apply(ir.And, apply(ir.Xor, then, y), prefix(ir.Negate, truth))))
	case binary:
		list = append(list, m.binaryIdentities(e.op, x, y)...)
	case variable, constant, unary:
	}
	return list
}

func (m *maker) binaryIdentities(op ir.Op, x, y *expr) []*expr {
	wide, one := pick(m, ir.Int64, ir.Uint32, ir.Uint64, pick(m, m.types...)), number(x.typ, 1)
	list := []*expr{
		apply(op, y, x), apply(m.operator(), x, y), apply(op, cast(wide, x), cast(wide, y)), prefix(ir.Negate, apply(op, y, x)),
		prefix(ir.Negate, apply(op, prefix(ir.Negate, x), y)), prefix(ir.Not, apply(m.comparison(), x, y)),
		apply(op, apply(ir.Sub, x, y), number(x.typ, 0)), apply(m.operator(), x, apply(ir.Sub, y, one)), apply(ir.Mul, x, apply(ir.Div, one, y)),
		prefix(ir.Complement, apply(m.operator(), prefix(ir.Complement, x), prefix(ir.Complement, y))),
		apply(pick(m, ir.Add, ir.Sub, ir.Xor), apply(pick(m, ir.Or, ir.Xor), x, y), apply(ir.And, x, y)),
		choose(apply(m.comparison(), x, y), x, y), apply(pick(m, ir.Mul, ir.Div), x, apply(ir.Shl, one, y)),
	}
	if x.form == binary {
		a, b := x.args[0], x.args[1]
		list = append(list, slices.Repeat([]*expr{apply(x.op, a, apply(op, b, y)), apply(x.op, apply(op, a, y), b),
			apply(x.op, apply(op, a, y), apply(op, b, y)), apply(op, a, apply(m.operator(), y, b))}, 3)...)
	}
	return list
}

// mutated replaces one subexpression by one of its identities.
func (m *maker) mutated(e *expr) *expr {
	if len(e.args) == 0 && m.IntN(2) == 0 {
		return cast(e.typ, pick(m, m.expr(0), m.constant(e.typ)))
	}
	if len(e.args) == 0 || m.IntN(3) == 0 {
		return cast(e.typ, pick(m, m.identities(e)...))
	}
	changed, at := *e, m.IntN(len(e.args))
	changed.args = slices.Clone(e.args)
	changed.args[at] = m.mutated(e.args[at])
	return &changed
}

// counterexample finds inputs on which both are defined and differ.
func (m *maker) counterexample(x, y *expr) []ir.Word {
	inputs := make([]ir.Word, variables)
	for range 300 {
		for v := range inputs {
			inputs[v] = m.input(m.types[v])
		}
		a, aDefined := x.evaluate(inputs)
		if b, bDefined := y.evaluate(inputs); aDefined && bDefined && !ir.Same(x.typ, a, b) {
			return inputs
		}
	}
	return nil
}

func TestWhatIsProvedEqualEvaluatesEqually(t *testing.T) {
	proved := 0
	for seed := range uint64(*expressionPairs) {
		m := newMaker(seed)
		x := m.expr(1 + m.IntN(4))
		y, equal := m.mutated(x), false
		// Running out of budget leaves the pair unproved.
		_ = polyhedra.Scope(t.Context(), 50_000, func(solver *polyhedra.Solver) {
			b, symbols := algebra.NewBuilder(solver, algebra.IEEE), make([]*algebra.Term, variables)
			for v := range symbols {
				symbols[v] = b.Symbol(m.types[v])
			}
			equal = b.Refines(x.term(b, symbols), y.term(b, symbols))
		})
		if !equal {
			continue
		}
		proved++
		if inputs := m.counterexample(x, y); inputs != nil {
			t.Errorf("seed %d: proved equal, but they differ on %#x:\n%s\n%s", seed, inputs, x, y)
		}
	}
	if t.Logf("%d of %d pairs were proved equal", proved, *expressionPairs); proved < *expressionPairs/10 {
		t.Error("too few pairs were proved for the test to show anything")
	}
}
