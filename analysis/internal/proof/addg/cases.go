package addg

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Code that is not affine for all sizes at once often is so case by case: n - 1 wraps only where n is 0,
// and i*step is i where step is 1. Extraction notes the conditions on the sizes that it meets, and
// a model that fails asks to be built again for each side of one. Any split is sound.

// Split fails a solver's scope to say that a model needs to know whether a condition on the sizes holds.
type Split struct {
	Condition affine.Constraint
	Cause     error // what stands in the way otherwise; may be nil
}

func (s *Split) Error() string {
	if s.Cause != nil {
		return s.Cause.Error()
	}
	return "too many cases of the signs of sizes"
}

func (s *Split) Unwrap() error { return s.Cause }

// urgency says how likely a split is to help. The lower comes first.
type urgency uint8

const (
	onWrap     urgency = iota // whether a value is within its type
	onEquality                // whether a size has the value that a branch asks for
	onChoice                  // any other condition by which a loop chooses the value of a scalar
	urgencies
)

func (m *Model) isOpen(condition affine.Constraint) bool {
	return !m.solver.Implies(m.Assumed.And(m.typeBounds(true)...), condition) &&
		!m.solver.IsEmpty(m.Assumed.And(m.typeBounds(true)...), affine.Conj{condition})
}

// decides reports whether a condition on the sizes holds. It asks for a split if that depends on them.
func (m *Model) decides(condition affine.Constraint) bool {
	holds := m.solver.Implies(m.Assumed, condition)
	if !holds && !m.solver.IsEmpty(m.Assumed, affine.Conj{condition}) {
		m.solver.Fail(&Split{Condition: condition})
	}
	return holds
}

// noteCases keeps the atoms of a formula that are about the pair's own sizes alone.
func (m *Model) noteCases(u urgency, f *piecewise.Formula) {
	if f == nil {
		return
	}
	for _, k := range f.Atoms() {
		isKnown := slices.ContainsFunc(m.cases[u], func(other affine.Constraint) bool { return other.Equal == k.Equal && affine.Same(other.Expr, k.Expr) })
		if !k.IsConst() && k.Width() <= m.Sizes-len(m.reading.named) && !isKnown {
			m.cases[u] = append(slices.Clip(m.cases[u]), k)
		}
	}
}

// noteEquality notes a comparison of a size with a constant.
func (m *Model) noteEquality(equal *piecewise.Formula) {
	if equal == nil || len(equal.Atoms()) != 1 {
		return
	}
	if k := equal.Atoms()[0]; k.Equal && len(k.Floors) == 0 && soleVariable(k.Expr) >= 0 {
		m.noteCases(onEquality, equal)
	}
}

// soleVariable is the one variable that an expression has outside its floors, or -1.
func soleVariable(e affine.Expr) int {
	first := slices.IndexFunc(e.Coef, func(c int64) bool { return c != 0 })
	if first != len(e.Coef)-1 {
		return -1
	}
	return first
}

// refusalCase finds a split that may lift a refusal.
func (m *Model) refusalCase() (affine.Constraint, bool) {
	for _, k := range slices.Concat(m.cases[onWrap], m.specialCases(), m.cases[onChoice]) {
		if m.isOpen(k) {
			return k, true
		}
	}
	return affine.Constraint{}, false
}

// manyCases is how many values of one size a function must tell apart to be a family of special cases, such as a switch.
const manyCases = 4

// specialCases lists the equalities under which code is simpler: those of a stride, and those of such a family.
func (m *Model) specialCases() (list []affine.Constraint) {
	counts := map[int]int{}
	for _, k := range m.cases[onEquality] {
		counts[soleVariable(k.Expr)]++
	}
	for _, k := range m.cases[onEquality] {
		if size := soleVariable(k.Expr); m.multiplied[size] || counts[size] >= manyCases {
			list = append(list, k)
		}
	}
	return list
}

// SpecialCase finds a split after which a proof that is hard on this model may be easy.
func (m *Model) SpecialCase() (affine.Constraint, bool) {
	for _, k := range slices.Concat(m.specialCases(), m.cases[onWrap]) {
		if m.isOpen(k) {
			return k, true
		}
	}
	return affine.Constraint{}, false
}

// sizeValue is a size, or the constant that the assumed case leaves it no choice but to be.
func (m *Model) sizeValue(size int) *piecewise.Value {
	v := affine.Var(size)
	boundsAbove := func(k affine.Constraint) bool { return k.Uses(size) && (k.Equal || k.At(size) <= 0) }
	if slices.ContainsFunc(m.Assumed, boundsAbove) {
		point, found := m.solver.Sample(m.Assumed, m.Sizes, 0)
		if found && m.solver.Implies(m.Assumed, affine.Equal(v, affine.Const(point[size]))) {
			return piecewise.Const(point[size])
		}
	}
	return piecewise.Affine(v)
}

// FixedSizes gives the sizes that have one value in all the cases.
func FixedSizes(solver *polyhedra.Solver, pair *ir.Pair, cases []affine.Conj) map[*ir.Port]ir.Word {
	fixed := map[*ir.Port]ir.Word{}
	for size, port := range pair.Sizes {
		valueIn := func(c affine.Conj) *piecewise.Value {
			return (&Model{Sizes: len(pair.Sizes), Assumed: c, solver: solver}).sizeValue(size)
		}
		value, isConst := valueIn(cases[0]).Const()
		if isConst && !slices.ContainsFunc(cases[1:], func(c affine.Conj) bool { return !valueIn(c).Plus(-value).IsZero() }) {
			fixed[port] = ir.Word(value)
		}
	}
	return fixed
}
