package fix

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// A line that is copied to unroll a loop takes its slip along, and then no change to one line mends the run.

// maxTwins is as many as a loop is often unrolled by.
const maxTwins = 16

// twinsOf lists the other assignments that are written like one, but for their subscripts, operators and names of locals.
func (p *proposer) twinsOf(place *outline.Place) (twins []*outline.Place) {
	own, isAssign := place.Stmt.(*ir.Assign)
	if !isAssign || place.Header != nil {
		return nil
	}
	lines := map[int]bool{own.Span.Line(): true}
	for _, other := range p.outline.Places {
		a, isAssign := other.Stmt.(*ir.Assign)
		if isAssign && other.Header == nil && len(twins) < maxTwins && a.Span.File == own.Span.File && isLike(a.Target, own.Target) && isLike(a.Value, own.Value) && !lines[a.Span.Line()] {
			lines[a.Span.Line()] = true
			twins = append(twins, other)
		}
	}
	return twins
}

func isLike(a, b ir.Expr) bool {
	a, b = uncast(a), uncast(b)
	x, isAccess := a.(*ir.Access)
	y, isAlsoAccess := b.(*ir.Access)
	if isAccess && isAlsoAccess {
		return x.Var == y.Var || len(x.Index)+len(y.Index) == 0 && x.Var.Storage == ir.Local && y.Var.Storage == ir.Local && x.Var.Synthetic == y.Var.Synthetic
	}
	return isAccess == isAlsoAccess && slices.EqualFunc(ir.Operands(a), ir.Operands(b), isLike)
}

// counterpart finds what stands in a twin's expression where a site stands in the suspect's. It may give nil.
func counterpart(site, own, twin ir.Expr) ir.Expr {
	own, twin = uncast(own), uncast(twin)
	if own == site {
		return twin
	}
	ours, theirs := ir.Operands(own), ir.Operands(twin)
	for i := 0; i < len(ours) && len(ours) == len(theirs); i++ {
		if found := counterpart(site, ours[i], theirs[i]); found != nil {
			return found
		}
	}
	return nil
}

// sharesSlip reports whether a twin's expression is what the site is: the same operator, constant or variable.
// Whole subscripts differ from copy to copy, so any will do.
func sharesSlip(s site, e ir.Expr) bool {
	if _, isWholeSubscript := s.parent.(*ir.Access); isWholeSubscript {
		return true
	}
	if a, isAccess := s.expr.(*ir.Access); isAccess {
		b, isAlsoAccess := e.(*ir.Access)
		return isAlsoAccess && a.Var == b.Var
	}
	return alike(s.expr, e) && (!isConstant(e) || ir.SameExpr(s.expr, e))
}

// repeatInTwins proposes a change again, for all the twins that share its slip at once.
func (p *proposer) repeatInTwins(cost int, change *Change) {
	if len(p.twins) == 0 || cost > plausible {
		return
	}
	own := p.suspect.Place.Stmt.(*ir.Assign)
	sites, places := []ir.Expr{change.site.expr}, []*outline.Place{p.suspect.Place}
	for _, twin := range p.twins {
		a := twin.Stmt.(*ir.Assign)
		e := counterpart(change.site.expr, own.Value, a.Value)
		if e == nil {
			e = counterpart(change.site.expr, own.Target, a.Target)
		}
		if e != nil && e.Where().File != nil && sharesSlip(change.site, e) && (alike(e, change.site.expr) || change.Kind == Subscript && change.site.takesAny) {
			sites, places = append(sites, e), append(places, twin)
		}
	}
	if len(sites) > 1 {
		p.propose(cost+common, &Change{Kind: change.Kind, Span: change.Span, apply: p.rebuilder(change.rebuild, sites...),
			spell: func() Wording { return p.spellRepeated(change, sites[1:], places[1:]) }})
	}
}

// spellRepeated takes the text for each twin from that change of its own which has the same outcome.
func (p *proposer) spellRepeated(change *Change, sites []ir.Expr, places []*outline.Place) Wording {
	wording := change.Wording()
	var lines []string
	for i, place := range places {
		alone := &proposer{outline: p.outline, stock: p.stock, suspect: Suspect{Place: place}, leads: Leads{Likely: []Kind{change.Kind}}}
		alone.changeExpressions()
		all, wanted := slices.Concat(alone.changes[:]...), change.rebuild(sites[i])
		at := slices.IndexFunc(all, func(c *Change) bool { return c.site.expr == sites[i] && ir.SameExpr(c.rebuild(sites[i]), wanted) })
		if at < 0 || wording.Edits == nil || all[at].Wording().Edits == nil {
			return Wording{}
		}
		wording.Edits = append(wording.Edits, all[at].Wording().Edits...)
		lines = append(lines, strconv.Itoa(place.Stmt.Where().Line()))
	}
	slices.SortFunc(wording.Edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	likewise := ", and likewise on line " + lines[0]
	if len(lines) > 1 {
		likewise = fmt.Sprint(", and likewise on lines ", source.Enumerate(lines))
	}
	wording.Title += likewise
	wording.Advice += likewise
	return wording
}
