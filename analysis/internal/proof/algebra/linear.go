package algebra

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/polyhedra/affine"
)

// linear is what Presburger arithmetic can say about some terms. Whatever is not linear is a variable,
// which only forgets facts.
type linear struct {
	b      *Builder
	vars   map[*Term]int
	places map[*Term]int // the variables that stand for the rank of a float
	known  affine.Conj
	// exactWraps spells out wraps to 32 bits, whose large coefficients make every question dear.
	exactWraps bool
}

// Work and coefficients beyond these are not worth trying.
const (
	linearBudget      = 20_000
	maxLinearConstant = 1 << 40
)

func (b *Builder) linearise(facts []fact, exactWraps bool) *linear {
	l := &linear{b: b, exactWraps: exactWraps, vars: map[*Term]int{}, places: map[*Term]int{}}
	l.attempt(func() bool {
		for _, f := range facts {
			switch f.says {
			case negative:
				l.add(affine.Less(l.expr(f.term), affine.Const(0)))
			case zero:
				l.add(affine.Equal(l.expr(f.term), affine.Const(0)))
			default:
			}
		}
		l.orderFloats(facts)
		return true
	})
	return l
}

// attempt is false where the question is too hard or its numbers too large.
func (l *linear) attempt(question func() bool) (answer bool) {
	err := l.b.solver.Try(linearBudget, func() { answer = question() })
	return answer && err == nil
}

func (l *linear) add(constraints ...affine.Constraint) { l.known = l.known.And(constraints...) }

func (l *linear) contradictory() bool {
	return len(l.known) > 0 && l.attempt(func() bool { return l.b.solver.IsEmpty(l.known) })
}

func (l *linear) equal(x, y *Term) bool {
	if !x.integer || !y.integer {
		return l.b.real && l.sameRank(x, y)
	}
	return l.attempt(func() bool {
		p, width := l.b.Difference(x, y)
		difference := l.expr(l.b.Sum(p))
		if 0 < width && l.spellsOut(width) {
			difference = difference.Mod(1 << width)
		}
		return l.b.solver.Implies(l.known, affine.Equal(difference, affine.Const(0)))
	})
}

func (l *linear) spellsOut(width int) bool { return width <= 16 || l.exactWraps && width <= 32 }

func (l *linear) sameRank(x, y *Term) bool {
	i, xRanked := l.places[x]
	j, yRanked := l.places[y]
	return xRanked && yRanked &&
		l.attempt(func() bool { return l.b.solver.Implies(l.known, affine.Equal(affine.Var(i), affine.Var(j))) })
}

func (l *linear) expr(t *Term) affine.Expr {
	switch {
	case t == l.b.unit:
		return affine.Const(1)
	case t.kind == sum && !slices.ContainsFunc(t.poly, func(m Monomial) bool { return m.Coef.big != nil }):
		var total affine.Expr
		for _, m := range t.poly {
			total = total.AddScaled(m.Coef.small, l.expr(m.Product))
		}
		return total
	case t.kind == floor:
		return l.expr(t.args[0]).Div(t.value)
	case t.kind == modulo:
		return l.expr(t.args[0]).Mod(t.value)
	case t.kind == chain && len(t.args) == 2 && (t.op == ir.Or || t.op == ir.Xor):
		// The sum counts the common bits twice, where | counts them once and ^ not at all.
		common := l.expr(l.b.chain(ir.And, t.args...))
		return l.expr(t.args[0]).Add(l.expr(t.args[1])).AddScaled(-1-truth(t.op == ir.Xor), common)
	case t.kind == chain && len(t.args) == 2 && t.op == ir.And:
		for i, arg := range t.args {
			if mask, known := arg.number(); known && mask.big == nil && l.spellsOut(mask.length()) {
				if masked, ok := l.expr(t.args[1-i]).And(mask.small); ok {
					return masked
				}
			}
		}
	case t.kind == wrap && l.spellsOut(int(t.value)):
		low := int64(t.interval.low)
		return l.expr(t.args[0]).Plus(-low).Mod(1 << t.value).Plus(low)
	}
	v, seen := l.vars[t]
	if !seen {
		v = len(l.vars) + len(l.places)
		l.vars[t] = v
		if math.Abs(t.interval.low) < maxLinearConstant {
			l.add(affine.AtLeast(affine.Var(v), affine.Const(int64(t.interval.low))))
		}
		if math.Abs(t.interval.limit) < maxLinearConstant {
			l.add(affine.Less(affine.Var(v), affine.Const(int64(t.interval.limit))))
		}
	}
	return affine.Var(v)
}

// orderFloats states the comparisons of floats as comparisons of their ranks. One that is true shows that
// its operands are not NaN; one that is false says something only about such operands.
func (l *linear) orderFloats(facts []fact) {
	ordered := map[*Term]bool{}
	for _, f := range facts {
		if n, known := f.term.number(); known && f.says == compare && n.Is(0) == f.true {
			l.known = affine.False()
		}
		if f.says == compare && f.term.kind == compare && f.true {
			ordered[f.term.args[0]], ordered[f.term.args[1]] = true, true
		}
	}
	isOrdered := func(t *Term) bool {
		value, known := t.float()
		return l.b.real || ordered[t] || known && !math.IsNaN(value)
	}
	var constants []*Term
	rank := func(t *Term) affine.Expr {
		if _, seen := l.places[t]; !seen {
			l.places[t] = len(l.vars) + len(l.places)
			if _, known := t.float(); known {
				constants = append(constants, t)
			} else if _, known := t.number(); known {
				constants = append(constants, t)
			}
		}
		return affine.Var(l.places[t])
	}
	for _, f := range facts {
		if t := f.term; f.says == compare && t.kind == compare && isOrdered(t.args[0]) && isOrdered(t.args[1]) {
			l.addOrder(t.op, rank(t.args[0]), rank(t.args[1]), f.true)
		}
	}
	for _, x := range constants {
		for _, y := range constants {
			if l.b.compareFloats(ir.Less, x, y).Within(1, 2) {
				l.add(affine.Less(rank(x), rank(y)))
			}
		}
	}
}

func (l *linear) addOrder(op ir.Op, x, y affine.Expr, holds bool) {
	switch {
	case op == ir.Equal && holds:
		l.add(affine.Equal(x, y))
	case op == ir.Less && holds:
		l.add(affine.Less(x, y))
	case op == ir.Less:
		l.add(affine.AtLeast(x, y))
	case op == ir.LessEqual && holds:
		l.add(affine.AtLeast(y, x))
	case op == ir.LessEqual:
		l.add(affine.Less(y, x))
	}
}
