package fix

import (
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

const (
	maxStock   = 64 // of each kind, so that generated code with thousands does not flood the search
	leastTile  = 8  // a smaller step is more likely that of an unrolled loop
	maxBorrows = 16 // for one site, so that it does not use up the search
)

// stock is the material for changes: what is wanted in one place is often written in another.
type stock struct {
	constants  []*ir.Const // the original's first
	lacking    []*ir.Const // the original's, that the transformed side does not have
	entries    []*ir.Const // of the original's tables
	indices    []ir.Expr   // of the transformed side
	elements   []ir.Expr
	strides    []int64   // the large steps and factors in the transformed side's loop headers
	types      []ir.Type // of the original's variables
	localTypes []ir.Type
}

func takeStock(o *outline.Outline, original *ir.Function) (s stock) {
	transformed := o.Function
	s.lacking = lackingConstants(transformed, original)
	for _, p := range o.Places {
		if assign, ok := p.Stmt.(*ir.Assign); ok && o.UseOf(assign.Target.Var) != outline.Data {
			s.addStrides(assign.Value, p.Header != nil && p.Header.Step == p)
		}
	}
	for _, v := range original.Vars {
		for _, c := range v.Init {
			s.entries = addConstant(s.entries, c)
		}
		if !slices.Contains(s.types, v.Type) {
			s.types = append(s.types, v.Type)
		}
		if v.Storage == ir.Local && !slices.Contains(s.localTypes, v.Type) {
			s.localTypes = append(s.localTypes, v.Type)
		}
	}
	seen := map[string]bool{}
	for _, f := range []*ir.Function{original, transformed} {
		ir.Walk(f.Body, func(stmt ir.Stmt) {
			for _, e := range ir.Expressions(stmt) {
				ir.WalkExpr(e, func(e ir.Expr) bool {
					if c, ok := e.(*ir.Const); ok {
						s.constants = addConstant(s.constants, c)
					} else if text := e.Where().Text(); f == transformed && e.Where() != stmt.Where() && !seen[text] {
						seen[text] = true
						s.addExpression(e)
					}
					return true
				})
			}
		})
	}
	return s
}

func (s *stock) addStrides(e ir.Expr, isStep bool) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		for _, operand := range ir.Operands(e) {
			if c, ok := operand.(*ir.Const); ok && int64(c.Value) >= leastTile && (isStep || hasOp(e, ir.Mul)) {
				s.strides = append(s.strides, int64(c.Value))
			}
		}
		return true
	})
}

func addConstant(list []*ir.Const, c *ir.Const) []*ir.Const {
	if c == nil || len(list) == maxStock || hasConstant(list, c) {
		return list
	}
	return append(list, c)
}

func hasConstant(list []*ir.Const, c *ir.Const) bool {
	return slices.ContainsFunc(list, func(d *ir.Const) bool { return c.Value == d.Value && c.T.IsFloat() == d.T.IsFloat() })
}

func (s *stock) addExpression(e ir.Expr) {
	switch e := uncast(e).(type) {
	case *ir.Access:
		if len(e.Index) > 0 && len(s.elements) < maxStock {
			s.elements = append(s.elements, e)
		}
	case *ir.Binary:
		if !e.T.IsFloat() && !isCondition(e) && len(s.indices) < maxStock && !ir.ReadsElement(e) {
			s.indices = append(s.indices, e)
		}
	case *ir.Const, *ir.Unary, *ir.Convert, *ir.Select, *ir.Call:
	}
}

// borrow proposes to put at a site what is written elsewhere, if all its variables are in scope.
func (p *proposer) borrow(s site, from []ir.Expr, cost int) {
	count := 0
	for _, e := range from {
		outOfScope := ir.Mentions(e, func(v *ir.Var) bool { return !slices.Contains(p.visible, v) })
		if !outOfScope && count < maxBorrows && e.Type().IsFloat() == s.expr.Type().IsFloat() && e.Where().Text() != s.expr.Where().Text() {
			count++
			p.replace(s, cost, func(ir.Expr) ir.Expr { return e }, e.Where().Text)
		}
	}
}

func (p *proposer) changeConstant(s site, c *ir.Const) {
	for _, other := range p.stock.constants[:min(len(p.stock.constants), maxBorrows)] {
		if other.T.IsFloat() == c.T.IsFloat() {
			p.setConstant(s, rare, c, other.Value)
		}
	}
	if s.kind == Operand && s.parent == nil {
		p.borrow(s, p.stock.elements, rare)
		p.startFromFirst(s)
	}
	if c.T.IsFloat() {
		for _, x := range []float64{-c.Value.Float(), 2 * c.Value.Float(), c.Value.Float() / 2} {
			p.setConstant(s, plausible, c, ir.FloatWord(c.T, x))
		}
		p.changePrecision(s, c)
		return
	}
	n := int64(c.Value)
	if assign, ok := p.suspect.Place.Stmt.(*ir.Assign); ok && s.kind == Operand && assign.Target.T.IsFloat() && hasOp(s.parent, ir.Div) {
		t := assign.Target.T
		p.changeTypeOf(s, usual, build.Integer(t, n, nowhere))
	}
	if s.kind == Operand {
		p.setConstant(s, common, c, ir.Word(n+1))
		p.setConstant(s, common, c, ir.Word(n-1))
	}
	if hasOp(s.parent, ir.And) && n&(n+1) == 0 { // a mask of one bit more, or less
		p.setConstant(s, common, c, ir.Word(2*n+1))
		p.setConstant(s, common, c, ir.Word(n/2))
	}
	for _, m := range []int64{2 * n, n / 2, -n} {
		p.setConstant(s, rare, c, ir.Word(m))
	}
}

// startFromFirst proposes an array's first element for a constant, as the start of a minimum or maximum.
func (p *proposer) startFromFirst(s site) {
	for _, v := range p.visible {
		if len(v.Dims) == 1 && v.Field == "" && v.Storage != ir.Local {
			p.replace(s, rare, func(ir.Expr) ir.Expr { return build.Read(v, nowhere, number(0)) }, func() string { return v.Name + "[0]" })
		}
	}
}

func (p *proposer) setConstant(s site, cost int, c *ir.Const, w ir.Word) {
	if w == c.Value || isRoundedQuotient(s.parent) && int64(w) <= 0 {
		return
	}
	to := build.Const(c.T, w, c.Span)
	p.replace(s, cost, func(ir.Expr) ir.Expr { return to }, func() string { return literal(to) })
}

// changePrecision proposes 0.1 for 0.1f, and the reverse.
func (p *proposer) changePrecision(s site, c *ir.Const) {
	x, err := strconv.ParseFloat(strings.TrimRight(c.Span.Text(), "fF"), 64)
	if t := ir.Float32 + ir.Float64 - c.T; err == nil {
		p.changeTypeOf(s, common, build.Const(t, ir.FloatWord(t, x), nowhere))
	}
}

func (p *proposer) changeTypeOf(s site, cost int, to *ir.Const) {
	s.kind = Type
	p.replace(s, cost, func(ir.Expr) ir.Expr { return to }, func() string { return literal(to) })
}

func literal(c *ir.Const) string {
	text := c.T.Format(c.Value)
	if c.T.IsFloat() && !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	switch {
	case c.T == ir.Float32:
		return text + "f"
	case !c.T.Promoted().Signed():
		return text + "u"
	}
	return text
}

func (p *proposer) changeAccess(s site, a *ir.Access) {
	if len(a.Index) == 2 {
		swapped := s
		swapped.kind = Subscript
		p.exchange(swapped, a.Index[0], a.Index[1], func(old ir.Expr) ir.Expr {
			a := old.(*ir.Access)
			return build.Read(a.Var, nowhere, a.Index[1], a.Index[0])
		})
	}
	if s.target && a.Span == a.Var.Span {
		p.undeclare(s, a.Var)
		return
	}
	if s.target && p.outline.UseOf(a.Var) == outline.Counter && p.suspect.Place.Header != nil {
		return
	}
	others := p.visible
	if s.kind != Operand && len(a.Index) == 0 && p.outline.UseOf(a.Var) != outline.Data {
		others = p.scalars()
	}
	for _, v := range others {
		if v.Name != a.Var.Name && !s.faces(v) && v.Type.IsFloat() == a.T.IsFloat() && (len(v.Dims) == len(a.Index) || len(v.Dims) == 0 && !s.target) {
			p.rename(s, a, v)
		}
	}
	if (s.kind == Operand || s.kind == Guard && p.outline.UseOf(a.Var) == outline.Data) && !s.target {
		p.borrow(s, p.stock.elements, rare)
		p.replace(s, remote, func(old ir.Expr) ir.Expr { return build.Unary(ir.Negate, old, nowhere) }, func() string { return ir.Negate.Row().Spell(a.Span.Text()) })
	}
}

// rename proposes another variable or field: with the same subscripts, or with none if it is a scalar.
func (p *proposer) rename(s site, a *ir.Access, v *ir.Var) {
	text := ""
	subscripts, isNamed := strings.CutPrefix(a.Span.Text(), a.Var.Name+"[")
	switch field := strings.TrimPrefix(a.Var.Field, "."); {
	case field != "" && v.Field != "" && v.Span == a.Var.Span && strings.HasSuffix(a.Span.Text(), field):
		text = strings.TrimSuffix(a.Span.Text(), field) + v.Field[1:]
	case len(v.Dims) == 0:
		text = v.Name
	case isNamed && v.Field == "":
		text = v.Name + "[" + subscripts
	default:
		return
	}
	p.replace(s, plausible, func(old ir.Expr) ir.Expr { return build.Read(v, nowhere, old.(*ir.Access).Index[:len(v.Dims)]...) }, func() string { return text })
}

// exchange proposes that two parts of a site change places.
func (p *proposer) exchange(s site, x, y ir.Expr, rebuild func(old ir.Expr) ir.Expr) {
	first, second := x.Where(), y.Where()
	if s.expr.Where().Contains(first) && s.expr.Where().Contains(second) && first.End <= second.Start {
		p.edit(s, common, rebuild, func() []source.Edit {
			return []source.Edit{
				{Span: first, Text: spell.InPlaceOf(first, second.Text())},
				{Span: second, Text: spell.InPlaceOf(second, first.Text())},
			}
		})
	}
}
