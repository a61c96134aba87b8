package fix

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// mistakenFor lists what each operator may have been meant as, likeliest first.
var mistakenFor = map[ir.Op][]ir.Op{
	ir.Add: {ir.Sub, ir.Mul, ir.Or}, ir.Sub: {ir.Add, ir.Mul}, ir.Mul: {ir.Add, ir.Div}, ir.Div: {ir.Mul, ir.Rem}, ir.Rem: {ir.Div, ir.And},
	ir.Shl: {ir.Shr}, ir.Shr: {ir.Shl}, ir.And: {ir.Or, ir.Xor, ir.Rem}, ir.Or: {ir.And, ir.Xor, ir.Add}, ir.Xor: {ir.Or, ir.And, ir.Add},
	ir.Less: {ir.LessEqual, ir.Greater}, ir.LessEqual: {ir.Less, ir.GreaterEqual, ir.Equal},
	ir.Greater: {ir.GreaterEqual, ir.Less}, ir.GreaterEqual: {ir.Greater, ir.LessEqual, ir.Equal},
	ir.Equal: {ir.NotEqual, ir.GreaterEqual, ir.LessEqual}, ir.NotEqual: {ir.Equal, ir.Less, ir.Greater},
	ir.LogicalAnd: {ir.LogicalOr}, ir.LogicalOr: {ir.LogicalAnd}, ir.Min: {ir.Max}, ir.Max: {ir.Min},
}

// opposites turns the name of a function or a macro into that of its opposite. It goes by the habits
// of naming, since the user's own MIN and fast_sin are in no table.
var opposites = strings.NewReplacer("min", "max", "max", "min", "MIN", "MAX", "MAX", "MIN", "Min", "Max", "Max", "Min",
	"floor", "ceil", "ceil", "floor", "FLOOR", "CEIL", "CEIL", "FLOOR", "sin", "cos", "cos", "sin")

func asOperator(s site) site {
	if s.kind == Operand {
		s.kind = Operator
	}
	return s
}

func (p *proposer) changeOperator(s site, b *ir.Binary) {
	for rank, op := range mistakenFor[b.Op] {
		if b.X.Type().IsFloat() && !op.Row().TakesFloats() || rank > 0 && s.kind == Subscript && !isConstant(b.X) {
			continue
		}
		cost := common + rank*plausible
		if rank == 0 && b.Op.IsComparison() && s.kind != Operand && !hasNumber(b.Y) {
			cost = usual // i <= n reads better than i < n + 1
		}
		p.edit(asOperator(s), cost, func(old ir.Expr) ir.Expr {
			return build.Binary(op, old.(*ir.Binary).X, old.(*ir.Binary).Y, nowhere)
		}, func() []source.Edit { return p.spellOperator(b, op) })
	}
}

func (p *proposer) spellOperator(b *ir.Binary, op ir.Op) []source.Edit {
	old := b.OpSpan.Text()
	switch {
	case op == ir.Min || op == ir.Max:
		if edits := p.spellOpposite(b.Span); edits != nil || len(old) > len("<=") {
			return edits
		}
		return []source.Edit{{Span: b.OpSpan, Text: strings.NewReplacer("<", ">", ">", "<").Replace(old)}}
	case old == b.Op.String() || old == b.Op.String()+"=" || old == "++" || old == "--":
		return []source.Edit{{Span: b.OpSpan, Text: strings.ReplaceAll(old, b.Op.String(), op.String())}}
	}
	return nil
}

// spellOpposite edits a call such as min(a, b) into max(a, b).
func (p *proposer) spellOpposite(span source.Span) []source.Edit {
	call, isCall := p.outline.Text.CallAt(span)
	if opposite := opposites.Replace(call.Name.Text()); isCall && opposite != call.Name.Text() {
		return []source.Edit{{Span: call.Name, Text: opposite}}
	}
	return nil
}

func (p *proposer) changeOperands(s site, b *ir.Binary) {
	if b.Op.IsComparison() {
		return
	}
	s = asOperator(s)
	p.keepOnly(s, plausible, b.X)
	if (b.Op == ir.Sub || b.Op == ir.Div) && s.kind != Bound {
		p.exchange(s, b.X, b.Y, func(old ir.Expr) ir.Expr { return build.Binary(b.Op, old.(*ir.Binary).Y, old.(*ir.Binary).X, nowhere) })
	} else if b.Op.Row().Has(ir.Commutes) || b.Op.ShortCircuits() {
		p.keepOnly(s, plausible, b.Y)
	}
	if s.kind == Operator && (b.Op == ir.Mul || b.Op == ir.Add || b.Op == ir.Shl || b.Op == ir.Div) {
		p.widen(s, b)
	}
}

// keepOnly proposes to replace a site by one of its operands.
func (p *proposer) keepOnly(s site, cost int, operand ir.Expr) {
	if i := slices.Index(ir.Operands(s.expr), operand); operand.Where() != s.expr.Where() && s.expr.Where().Contains(operand.Where()) {
		p.replace(s, cost, func(old ir.Expr) ir.Expr { return uncast(ir.Operands(old)[i]) }, operand.Where().Text)
	}
}

// widen proposes to compute in a wider type that the original has, by a cast of the left operand.
func (p *proposer) widen(s site, b *ir.Binary) {
	s.kind = Type
	for _, t := range p.stock.types {
		isTaken := !t.IsFloat() || b.Op.Row().TakesFloats()
		if t > b.T && t >= ir.Int64 && isTaken && b.X.Where() != b.Span {
			p.edit(s, plausible, func(old ir.Expr) ir.Expr {
				return build.Binary(b.Op, build.Convert(old.(*ir.Binary).X, t), old.(*ir.Binary).Y, nowhere)
			}, func() []source.Edit {
				return []source.Edit{{Span: b.X.Where(), Text: "(" + typeName(p.outline, t) + ")" + spell.Factor(b.X.Where().Text())}}
			})
		}
	}
}

// changeRounding proposes other ways to divide by a constant: up for down, and / for >>.
func (p *proposer) changeRounding(s site) {
	b, ok := s.expr.(*ir.Binary)
	if !ok || b.T.IsFloat() {
		return
	}
	n, isConst := ir.IntegerOf(outline.Bare(b.Y))
	if !isConst || n < 1 {
		return
	}
	x := b.X.Where()
	redo := func(op ir.Op, addend, by int64) func(ir.Expr) ir.Expr {
		return func(old ir.Expr) ir.Expr {
			return build.Binary(op, build.Binary(ir.Add, old.(*ir.Binary).X, number(addend), nowhere), number(by), nowhere)
		}
	}
	retype := func(op ir.Op, by int64) {
		p.replace(asOperator(s), plausible, redo(op, 0, by), func() string {
			return op.Row().Spell(spell.Factor(x.Text()), strconv.FormatInt(by, 10))
		})
	}
	switch {
	case b.Op == ir.FloorDiv:
		p.edit(asOperator(s), common, redo(ir.CeilDiv, 0, n), func() []source.Edit { return p.spellOpposite(b.Span) })
	case b.Op == ir.CeilDiv:
		p.edit(asOperator(s), common, redo(ir.FloorDiv, 0, n), func() []source.Edit { return p.spellOpposite(b.Span) })
	case b.Op == ir.Shr && n < 31:
		retype(ir.Div, 1<<n)
	case b.Op == ir.And:
		retype(ir.Rem, n+1)
	case b.Op == ir.Div && n&(n-1) == 0:
		retype(ir.Shr, int64(bits.TrailingZeros64(uint64(n))))
	}
	if dividend := (site{expr: uncast(b.X), parent: b, kind: s.kind, whole: s.whole}); b.Op == ir.Div && x != b.Span {
		for _, addend := range []int64{n - 1, 1 - n, n / 2} {
			p.shift(dividend, plausible, multiple{factor: addend})
		}
	}
}

func (p *proposer) changeCall(s site, c *ir.Call) {
	for i := 1; i < len(c.Args); i++ {
		p.exchange(s, c.Args[i-1], c.Args[i], func(old ir.Expr) ir.Expr {
			args := slices.Clone(old.(*ir.Call).Args)
			args[i-1], args[i] = args[i], args[i-1]
			return build.Rebuilt(c, uncastAll(args))
		})
	}
	if c.Library != nil && c.T == ir.Float32 {
		p.inDouble(s, c)
	}
	if name := opposites.Replace(c.Name); name != c.Name && (c.Library == nil || ir.LibraryFunction(name) != nil) {
		opposite := *c
		opposite.Name = name
		if c.Library != nil {
			opposite.Library = ir.LibraryFunction(name)
		}
		p.edit(asOperator(s), common, func(old ir.Expr) ir.Expr { return build.Rebuilt(&opposite, uncastAll(ir.Operands(old))) },
			func() []source.Edit { return p.spellOpposite(c.Span) })
	}
}

// inDouble proposes sqrt for sqrtf, and the like.
func (p *proposer) inDouble(s site, c *ir.Call) {
	double := c.Library.Double
	s.kind = Type
	p.replace(s, common, func(old ir.Expr) ir.Expr { return build.Library(double, nowhere, uncastAll(ir.Operands(old))...) },
		func() string { return strings.Replace(c.Span.Text(), c.Name, double.Name, 1) })
}

// changeAssignment proposes += for =, and = for any compound assignment.
func (p *proposer) changeAssignment(s *ir.Assign) {
	target := s.Target.Span
	if target.File == nil || !s.Span.Contains(target) || s.Target.Var.Synthetic || s.Target.Span == s.Target.Var.Span || p.suspect.Place.Header != nil {
		return
	}
	op, found := p.outline.Text.AssignmentOperator(s.Span)
	changed, text := *s, "+="
	switch b, isBinary := outline.Bare(s.Value).(*ir.Binary); {
	case found && op.Text() == "=":
		changed.Value = build.Convert(build.Binary(ir.Add, s.Target, uncast(s.Value), nowhere), s.Target.T)
	case found && isBinary:
		changed.Value = build.Convert(uncast(b.Y), s.Target.T)
		text = "="
	default:
		return
	}
	p.add(Operator, s.Span, common, func() *ir.Function { return p.splice([]ir.Stmt{s}, &changed) },
		func() Wording { return reword(s.Span, []source.Edit{{Span: op, Text: text}}) })
}
