package fix

import (
	"slices"
	"strconv"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/internal/sums"
)

// maxScalars bounds the variables that a change to an index may bring in: the changes grow with their square.
const maxScalars = 12

// multiple is so many times a variable, or a number if the variable is nil.
type multiple struct {
	factor int64
	v      *ir.Var
}

// changeIndex proposes to add small sums to an integer that steers the program.
func (p *proposer) changeIndex(s site) {
	if isSum(s.parent) || p.isLeftOfComparison(s) {
		return
	}
	isFactor := hasOp(s.parent, ir.Mul, ir.Shl, ir.Shr, ir.And)
	extra := usual
	if isFactor && !isConstant(s.expr) {
		extra = plausible
	}
	if !isConstant(s.expr) && !endsInNumber(s.expr) {
		extra++
	}
	for _, n := range []int64{1, -1} {
		p.shift(s, extra, multiple{factor: n})
		p.shift(s, extra+rare, multiple{factor: 2 * n})
	}
	if isConstant(s.expr) && (isFactor || hasOp(s.parent, ir.Div, ir.Rem) || isRoundedQuotient(s.parent)) {
		return
	}
	p.fit(s)
	p.scale(s)
	p.mirror(s)
	p.addScalars(s, extra)
	p.borrow(s, p.stock.indices, rare+extra)
}

func isConstant(e ir.Expr) bool { _, ok := uncast(e).(*ir.Const); return ok }

func endsInNumber(e ir.Expr) bool { return isSum(e) && isConstant(e.(*ir.Binary).Y) }

// hasNumber reports whether a bound has a number to add to: it ends in one, or is a count of lanes, say.
func hasNumber(e ir.Expr) bool {
	if c, ok := uncast(e).(*ir.Const); ok {
		n, err := strconv.Atoi(c.Span.Text())
		return err == nil && n > 1
	}
	return endsInNumber(uncast(e)) || hasOp(uncast(e), ir.Min, ir.Max) || isRoundedQuotient(uncast(e))
}

// isLeftOfComparison spares one side of a comparison, as adding to it is the same as taking from the other.
func (p *proposer) isLeftOfComparison(s site) bool {
	b, ok := s.parent.(*ir.Binary)
	return ok && b.Op.IsComparison() && uncast(b.X) == s.expr && b.Y.Where() != b.Span
}

// scalars lists the integers in scope that steer the program, nearest first.
func (p *proposer) scalars() []*ir.Var {
	var found []*ir.Var
	for _, v := range slices.Backward(p.visible) {
		if len(v.Dims) == 0 && !v.Type.IsFloat() && len(found) < maxScalars &&
			(p.outline.UseOf(v) != outline.Data || v.Storage == ir.Value) {
			found = append(found, v)
		}
	}
	return found
}

func (p *proposer) addScalars(s site, extra int) {
	scalars := p.scalars()
	for _, v := range scalars {
		if s.faces(v) {
			continue
		}
		p.shift(s, plausible+extra, multiple{1, v})
		if a, ok := s.expr.(*ir.Access); !ok || a.Var != v {
			p.shift(s, plausible+extra, multiple{-1, v})
		}
		for _, w := range scalars {
			if v != w && s.kind != Subscript && p.outline.UseOf(v) == outline.Counter && p.outline.UseOf(w) == outline.Counter {
				p.shift(s, remote+extra, multiple{1, v}, multiple{-1, w})
			}
		}
	}
}

// fit solves for a subscript: it proposes the short sums that give the shift that the trace wants.
func (p *proposer) fit(s site) {
	for _, wanted := range p.leads.Wanted {
		for d, shift := range wanted.Shift {
			if shift != 0 && s.parent == ir.Expr(wanted.Access) && wanted.Access.Index[d].Where().Contains(s.expr.Where()) {
				p.fitShift(s, shift, wanted.Scalars)
			}
		}
	}
}

func (p *proposer) fitShift(s site, shift int64, values map[*ir.Var]int64) {
	p.shift(s, common, multiple{factor: shift})
	used := outline.Scalars(s.expr)
	for _, v := range p.scalars() {
		if value := values[v]; value != 0 && shift%value == 0 {
			p.shift(s, usual, multiple{shift / value, v})
		}
		for _, factor := range []int64{1, -1, 2, -2} {
			rest := shift - factor*values[v]
			if slices.Contains(used, v) || rest*rest <= 1 {
				p.shift(s, rare, multiple{factor, v}, multiple{factor: rest})
			}
			for _, w := range p.scalars() {
				if last := rest - values[w]; w != v && last*last <= 1 && slices.Contains(used, v) {
					p.shift(s, rare+1, multiple{1, w}, multiple{factor, v}, multiple{factor: last})
				}
			}
		}
	}
}

// shift proposes to add terms to a site.
func (p *proposer) shift(s site, cost int, terms ...multiple) {
	s.takesAny = true
	p.replace(s, cost, func(e ir.Expr) ir.Expr {
		for _, t := range terms {
			addend := number(t.factor)
			if t.v != nil {
				addend = build.Binary(ir.Mul, addend, build.Read(t.v, nowhere), nowhere)
			}
			e = build.Binary(ir.Add, e, addend, nowhere)
		}
		return e
	}, func() string {
		spelt := make([]sums.Term, len(terms))
		for i, t := range terms {
			spelt[i].Coef = t.factor
			if t.v != nil {
				spelt[i].Text = t.v.Name
			}
		}
		return spell.StyleAt(s.expr.Where()).Add(s.expr.Where().Text(), spelt...)
	})
}

// endsTile reports whether a bound is exactly where a tile ends, as 32*t + 31 is. Such a bound is
// seldom wrong, though stretching it often hides the loss of a tile.
func (p *proposer) endsTile(e ir.Expr) bool {
	e = outline.Bare(e)
	if last, isConst := ir.IntegerOf(e); isConst {
		return slices.Contains(p.stock.strides, last+1)
	}
	b, ok := e.(*ir.Binary)
	return ok && (b.Op == ir.Min && p.endsTile(b.X) || hasOp(b, ir.Min, ir.Add, ir.LessEqual) && p.endsTile(b.Y))
}

// scale proposes a multiple of a variable that stands alone, by a small constant of either side.
func (p *proposer) scale(s site) {
	if a, ok := s.expr.(*ir.Access); ok && len(a.Index) == 0 && !a.Var.Synthetic {
		for _, c := range p.stock.constants[:min(len(p.stock.constants), maxBorrows)] {
			if !c.T.IsFloat() && int64(c.Value) > 2 {
				p.shift(s, rare, multiple{int64(c.Value) - 1, a.Var})
			}
		}
	}
}

// mirror proposes to count a subscript from the other end of a loop: x[n - 1 - k] for x[k].
func (p *proposer) mirror(s site) {
	for _, loop := range p.suspect.Place.Loops() {
		test, ok := loop.Stmt.(*ir.Loop).Cond.(*ir.Binary)
		if !ok || s.kind != Subscript || test.Op != ir.Less || !ir.Reads(s.expr, loop.Counter) || loop.Counter.Synthetic {
			continue
		}
		p.replace(s, rare, func(e ir.Expr) ir.Expr {
			twice := build.Binary(ir.Mul, number(2), build.Read(loop.Counter, nowhere), nowhere)
			return build.Binary(ir.Sub, build.Binary(ir.Add, e, test.Y, nowhere), build.Binary(ir.Add, twice, number(1), nowhere), nowhere)
		}, func() string {
			return spell.StyleAt(s.expr.Where()).Add(s.expr.Where().Text()+" + "+spell.Summand(test.Y.Where().Text()),
				sums.Term{Coef: -1}, sums.Term{Coef: -2, Text: loop.Counter.Name})
		})
	}
}

// clamp proposes that a loop should also stop at a size, as the last tile must.
func (p *proposer) clamp(test ir.Expr) {
	place := p.suspect.Place
	if place.Counter == nil || place.Counter.Synthetic || !p.outline.Text.IsControl(place.Stmt.Where()) {
		return
	}
	for _, v := range p.outline.Visible(place, test.Where()) {
		if v.Storage == ir.Value && !v.Type.IsFloat() && !ir.Reads(test, v) {
			p.replace(site{expr: test, kind: Bound}, rare, func(old ir.Expr) ir.Expr {
				return build.Binary(ir.LogicalAnd, old, build.Binary(ir.Less, build.Read(place.Counter, nowhere), build.Read(v, nowhere), nowhere), nowhere)
			}, func() string {
				return ir.LogicalAnd.Row().Spell(test.Where().Text(), ir.Less.Row().Spell(place.Counter.Name, v.Name))
			})
		}
	}
}
