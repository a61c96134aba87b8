package fix

import (
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

// addTerm proposes to add what a sum may have lost: a local, or a constant, above all one that only the original has.
func (p *proposer) addTerm(s site) {
	isShifted := hasOp(s.parent, ir.Shr, ir.Div) && uncast(s.parent.(*ir.Binary).X) == s.expr
	if s.target || s.parent != nil && !isShifted || isConstant(s.expr) {
		return
	}
	add := func(cost int, term ir.Expr, text string) {
		p.replace(asOperator(s), cost, func(old ir.Expr) ir.Expr { return build.Binary(ir.Add, old, term, nowhere) },
			func() string { return ir.Add.Row().Spell(spell.Summand(s.expr.Where().Text()), text) })
	}
	for i, c := range p.stock.constants {
		if c.T.IsFloat() != s.expr.Type().IsFloat() || c.Value == 0 {
			continue
		}
		if hasConstant(p.stock.lacking, c) {
			add(plausible, c, literal(c))
		} else if i < maxBorrows/2 {
			add(remote, c, literal(c))
		}
	}
	if next, text := nextTerm(s.expr); next != nil {
		add(plausible, next, text)
	}
	for _, v := range p.visible {
		if v.Storage == ir.Local && len(v.Dims) == 0 && p.outline.UseOf(v) == outline.Data && !ir.Reads(s.expr, v) {
			add(rare, build.Read(v, nowhere), v.Name)
		}
	}
}

// nextTerm continues a sum that ends with an element: x[i + 2] after x[i + 1]. It gives nil for other expressions.
func nextTerm(sum ir.Expr) (term ir.Expr, text string) {
	if !hasOp(sum, ir.Add) {
		return nil, ""
	}
	last, ok := uncast(sum.(*ir.Binary).Y).(*ir.Access)
	if !ok || len(last.Index) == 0 {
		return nil, ""
	}
	index := slices.Clone(last.Index)
	subscript := index[len(index)-1].Where()
	if subscript == last.Span || !last.Span.Contains(subscript) {
		return nil, ""
	}
	index[len(index)-1] = build.Binary(ir.Add, index[len(index)-1], number(1), nowhere)
	edit := source.Edit{Span: subscript, Text: spell.StyleAt(subscript).Add(subscript.Text(), sums.Term{Coef: 1})}
	return build.Read(last.Var, nowhere, index...), reword(last.Span, []source.Edit{edit}).Edits[0].Text
}
