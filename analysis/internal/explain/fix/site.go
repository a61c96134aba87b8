package fix

import (
	"reflect"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// longAdvice is the length of text past which advice quotes only the part that changes.
const longAdvice = 40

// site is an expression that the user typed, and so can edit.
type site struct {
	expr     ir.Expr
	parent   ir.Expr     // nil at the top of a statement
	kind     Kind        // Subscript, Bound or Guard for control; Operand for data
	whole    source.Span // the access or the condition that a message names; the zero span means expr
	target   bool        // it is assigned to
	takesAny bool        // the change at hand suits any expression, whatever its form
	opposite ir.Expr     // the other side of the comparison that it is in, if any
}

// faces reports whether a site is compared with a variable. Bringing that in would make the test constant,
// as in n < n + 1, which may switch the faulty code off but does not fix it.
func (s site) faces(v *ir.Var) bool {
	return ir.Reads(s.opposite, v)
}

// changeExpressions proposes changes to each expression of the suspect.
func (p *proposer) changeExpressions() {
	switch s := p.suspect.Place.Stmt.(type) {
	case *ir.Assign:
		value := site{expr: s.Value, kind: p.kindOfValue(s)}
		if (isConstant(s.Value) || value.kind != Operand) && s.Span.Contains(s.Value.Where()) {
			value.whole = s.Span
		}
		if strings.HasPrefix(s.Span.Text(), "*") && s.Target.Var.Synthetic { // the star of a pointer's declaration
			value.whole = source.Span{}
		}
		if !s.Span.Contains(s.Target.Span) { // the statement is an argument, bound to a helper's parameter
			p.visit(value, source.Span{})
			return
		}
		if s.Value.Where().Contains(s.Target.Span) { // a compound assignment, whose value has no text of its own
			p.visit(value, s.Value.Where())
		} else {
			p.visit(value, s.Span)
		}
		p.visit(site{expr: s.Target, kind: Operand, target: true}, s.Span)
		p.changeAssignment(s)
	case *ir.If:
		p.visit(site{expr: s.Cond, kind: Guard}, s.Span)
	case *ir.Loop:
		if s.Cond != nil {
			p.clamp(s.Cond)
			p.visit(site{expr: s.Cond, kind: Bound, whole: s.Cond.Where()}, s.Span)
		}
	case *ir.Declare, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
}

func (p *proposer) kindOfValue(s *ir.Assign) Kind {
	use := p.outline.UseOf(s.Target.Var)
	switch use {
	case outline.Data:
		return Operand
	case outline.Subscript:
		return Subscript
	case outline.Bound, outline.Counter:
		return Bound
	}
	panic(ir.Unknown(use))
}

// visit goes down an expression. A node that has the span of one above it was made by lowering
// or by a macro, and is no site, though what lies below it may be.
func (p *proposer) visit(s site, above source.Span) {
	s.expr = uncast(s.expr)
	span := s.expr.Where()
	typed := span.File != nil && !span.Contains(above)
	if a, ok := s.expr.(*ir.Access); ok && a.Var.Synthetic && !strings.HasSuffix(span.Text(), ")") {
		typed = false
	}
	if typed {
		if s.whole.File == nil && s.kind != Operand && !isLogical(s.expr) {
			s.whole = span
		}
		p.changeSite(s)
		above = span
	} else if b, ok := s.expr.(*ir.Binary); ok && span == above && b.OpSpan.File != nil && b.OpSpan != span {
		p.changeOperator(s, b) // of a compound assignment
	}
	for i, operand := range ir.Operands(s.expr) {
		below := site{expr: operand, parent: s.expr, kind: s.kind, whole: s.whole, opposite: s.opposite}
		switch e := s.expr.(type) {
		case *ir.Access:
			below.kind = Subscript
			below.whole = span
			below.opposite = nil
		case *ir.Binary:
			if e.Op.IsComparison() {
				below.opposite = ir.Operands(e)[1-i]
			}
		case *ir.Select:
			if i == 0 && s.kind == Operand {
				below.kind = Guard
			}
		case *ir.Const, *ir.Unary, *ir.Convert, *ir.Call:
		}
		if !typed && s.parent != nil && isSum(s.expr) {
			below.parent = s.parent
		}
		if !below.whole.Contains(operand.Where()) {
			below.whole = source.Span{}
		}
		p.visit(below, above)
	}
}

func (p *proposer) changeSite(s site) {
	p.visible = p.outline.Visible(p.suspect.Place, s.expr.Where())
	if s.kind != Operand && p.allows(s.kind) && !s.expr.Type().IsFloat() && !isCondition(s.expr) {
		p.changeIndex(s)
	}
	switch e := s.expr.(type) {
	case *ir.Const:
		p.changeConstant(s, e)
	case *ir.Access:
		p.changeAccess(s, e)
	case *ir.Binary:
		p.changeOperator(s, e)
		p.changeOperands(s, e)
	case *ir.Unary:
		p.keepOnly(s, common, e.X)
	case *ir.Convert:
		s.kind = Type
		p.keepOnly(s, common, e.X)
	case *ir.Select:
		p.exchange(s, e.Then, e.Else, func(old ir.Expr) ir.Expr {
			e := old.(*ir.Select)
			return build.Choose(e.Cond, e.Else, e.Then, nowhere)
		})
	case *ir.Call:
		p.changeCall(s, e)
	}
	p.changeRounding(s)
	if s.kind == Operand {
		p.addTerm(s)
	}
}

func hasOp(e ir.Expr, ops ...ir.Op) bool {
	b, ok := e.(*ir.Binary)
	return ok && slices.Contains(ops, b.Op)
}

func isSum(e ir.Expr) bool { return hasOp(e, ir.Add, ir.Sub) }

func isLogical(e ir.Expr) bool {
	b, ok := e.(*ir.Binary)
	return ok && b.Op.ShortCircuits()
}

func isCondition(e ir.Expr) bool {
	row := ir.OperationOf(e)
	return row != nil && (row.Typing == ir.Comparison || row.Typing == ir.Logical)
}

// isRoundedQuotient reports whether e is a division that rounds down or up, whose divisor must stay positive.
func isRoundedQuotient(e ir.Expr) bool { return hasOp(e, ir.FloorDiv, ir.CeilDiv) }

// edit proposes to rebuild a site.
func (p *proposer) edit(s site, cost int, rebuild func(old ir.Expr) ir.Expr, edits func() []source.Edit) {
	span, whole := s.expr.Where(), s.whole
	if whole.File == nil && isConstant(s.expr) && s.parent != nil && s.parent.Where().Contains(span) {
		whole = s.parent.Where()
	} else if whole.File == nil {
		whole = span
	}
	if focus := p.leads.Focus; s.kind == Subscript && focus.File != nil && focus != whole && strings.HasSuffix(whole.Text(), "]") {
		cost += plausible
	}
	if s.kind == Bound && p.endsTile(s.expr) {
		cost += rare
	}
	change := &Change{Kind: s.kind, Span: whole, site: s, rebuild: rebuild, apply: p.rebuilder(rebuild, s.expr)}
	change.spell = func() Wording { return reword(whole, edits()) }
	p.propose(cost, change)
	p.repeatInTwins(cost, change)
}

// rebuilder rebuilds every copy of some sites, as a macro or a helper may make several.
func (p *proposer) rebuilder(rebuild func(old ir.Expr) ir.Expr, sites ...ir.Expr) func() *ir.Function {
	return func() *ir.Function {
		return rewriter{expr: func(e ir.Expr) ir.Expr {
			if slices.ContainsFunc(sites, func(s ir.Expr) bool { return e.Where() == s.Where() && alike(e, s) }) {
				return rebuild(e)
			}
			return nil
		}}.function(p.outline.Function)
	}
}

func alike(a, b ir.Expr) bool {
	if x, ok := a.(*ir.Binary); ok {
		return hasOp(b, x.Op)
	}
	return reflect.TypeOf(a) == reflect.TypeOf(b) && len(ir.Operands(a)) == len(ir.Operands(b))
}

// replace is edit for a change whose text takes the place of the site's.
func (p *proposer) replace(s site, cost int, rebuild func(old ir.Expr) ir.Expr, text func() string) {
	if hasOp(s.parent, ir.Min, ir.Max) && s.whole.File == nil && s.parent.Where().Contains(s.expr.Where()) {
		s.whole = s.parent.Where()
	}
	p.edit(s, cost, rebuild, func() []source.Edit {
		if old := s.expr.Where(); old.Text() == "++" || old.Text() == "--" {
			return p.spellStride(old, text())
		}
		var edits []source.Edit
		for _, span := range s.spellings() {
			edits = append(edits, source.Edit{Span: span, Text: spell.InPlaceOf(span, text())})
		}
		return edits
	})
}

// spellStride edits x++ into x += 2, unless its value is used.
func (p *proposer) spellStride(operator source.Span, stride string) []source.Edit {
	if !p.outline.Text.IsStep(operator) {
		return nil
	}
	return []source.Edit{{Span: operator, Text: " " + operator.Text()[:1] + "= " + stride}}
}

// spellings lists where the text of a site stands. That is twice for an operand of x < y ? x : y,
// which the ir has as a minimum.
func (s site) spellings() []source.Span {
	span := s.expr.Where()
	if hasOp(s.parent, ir.Min, ir.Max) && s.parent.Where().Contains(span) && strings.Contains(s.parent.Where().Text(), "?") {
		if all := spell.Occurrences(s.parent.Where(), span.Text()); len(all) == 2 {
			return all
		}
	}
	return []source.Span{span}
}

// reword says what a span becomes under edits that lie within it, in order.
func reword(whole source.Span, edits []source.Edit) Wording {
	text, at := "", whole.Start
	for _, edit := range edits {
		if !whole.Contains(edit.Span) || edit.Span.Start < at {
			return Wording{}
		}
		text, at = text+whole.File.Text[at:edit.Span.Start]+edit.Text, edit.Span.End
	}
	if edits == nil {
		return Wording{}
	}
	text += whole.File.Text[at:whole.End]
	old, title := spell.Quote(whole), spell.Brief(text)
	if part := spell.Quote(edits[0].Span); len(edits) == 1 && (old == title || len(old) > longAdvice && len(part) > len("<= 0")) {
		old = part
		title = spell.Brief(edits[0].Text)
	}
	return Wording{Edits: []source.Edit{{Span: whole, Text: text}}, Title: title, Advice: old + " should be " + title}
}
