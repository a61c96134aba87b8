package fix

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

// changeDeclaration proposes another type for a local that the suspect sets, or other extents for one that it declares.
func (p *proposer) changeDeclaration() {
	switch s := p.suspect.Place.Stmt.(type) {
	case *ir.Assign:
		if v := s.Target.Var; v.Storage == ir.Local && !v.Synthetic && !p.retyped[v] {
			p.retyped[v] = true
			p.changeType(v)
		}
	case *ir.Declare:
		if v := s.Var; len(v.Dims) == 0 && !v.Synthetic && v.Field == "" {
			p.initialise(s)
		}
		for d, extent := range s.Var.Dims {
			if extent != nil && !s.Var.Synthetic {
				p.changeExtent(s.Var, d)
			}
		}
	case *ir.If, *ir.Loop, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
}

// widenOddLocals proposes wider types for the narrow locals whose type no local of the original has.
// These come first, whatever the trace says: a value that wraps shows as any kind of symptom.
func (p *proposer) widenOddLocals() {
	for _, v := range p.outline.Function.Vars {
		if v.Storage != ir.Local || v.Synthetic || v.Type.Bits() >= 32 && v.Type != ir.Float32 || slices.Contains(p.stock.localTypes, v.Type) {
			continue
		}
		for _, t := range p.otherTypes(v) {
			if t.IsFloat() == v.Type.IsFloat() && t.Bits() >= v.Type.Bits() && slices.Contains(p.stock.types, t) {
				apply, spell := p.retype(v, t)
				p.enqueue(usual, &Change{Kind: Type, Span: v.TypeSpan, apply: apply, spell: spell})
			}
		}
	}
}

// otherTypes lists the types of the original, narrowest first, and then the common ones.
func (p *proposer) otherTypes(v *ir.Var) []ir.Type {
	types := slices.Clone(p.stock.types)
	rank := func(t ir.Type) int {
		if t.Signed() == v.Type.Signed() {
			return t.Bits()
		}
		return t.Bits() + 1
	}
	slices.SortStableFunc(types, func(a, b ir.Type) int { return rank(a) - rank(b) })
	for _, t := range []ir.Type{ir.Int32, ir.Uint32, ir.Int64, ir.Float64} {
		if !slices.Contains(types, t) && t.IsFloat() == v.Type.IsFloat() {
			types = append(types, t)
		}
	}
	return slices.DeleteFunc(types, func(t ir.Type) bool { return t == v.Type })
}

func (p *proposer) changeType(v *ir.Var) {
	for _, t := range p.otherTypes(v) {
		cost := common
		if t.IsFloat() != v.Type.IsFloat() || t.Bits() < v.Type.Bits() {
			cost = rare
		}
		apply, spell := p.retype(v, t)
		p.add(Type, v.TypeSpan, cost, apply, spell)
	}
}

func (p *proposer) retype(v *ir.Var, t ir.Type) (func() *ir.Function, func() Wording) {
	changed := *v
	changed.Type = t
	return p.redeclare(v, &changed), func() Wording { return retypeWording(v.Name, v.TypeSpan, typeName(p.outline, t)) }
}

func retypeWording(name string, old source.Span, text string) Wording {
	return Wording{[]source.Edit{{Span: old, Text: text}}, fmt.Sprintf("declare %s as %s", name, text),
		fmt.Sprintf("%s should be %s, not %s", name, text, spell.Quote(old))}
}

// typeName spells a type as the transformed file does, if it has a variable of that type.
func typeName(o *outline.Outline, t ir.Type) string {
	for _, v := range o.Function.Vars {
		if v.Type == t && v.TypeSpan.File != nil && v.Field == "" && !v.Synthetic {
			return spell.Unqualified(v.TypeSpan.Text())
		}
	}
	return t.String()
}

// changeExtent proposes a little more room, and for a fixed extent, one that grows as an argument's does.
func (p *proposer) changeExtent(v *ir.Var, d int) {
	span := v.Dims[d].Where()
	propose := func(extent ir.Expr, text func() string) {
		changed := *v
		changed.Dims = slices.Clone(v.Dims)
		changed.Dims[d] = extent
		p.add(Extent, span, common, p.redeclare(v, &changed), func() Wording {
			wording := reword(span, []source.Edit{{Span: span, Text: spell.InPlaceOf(span, text())}})
			wording.Advice = "the extent " + wording.Advice
			return wording
		})
	}
	for _, n := range []int64{1, 2} {
		propose(build.Binary(ir.Add, v.Dims[d], number(n), nowhere), func() string { return spell.StyleAt(span).Add(span.Text(), sums.Term{Coef: n}) })
	}
	if !isConstant(v.Dims[d]) {
		return
	}
	seen := map[string]bool{}
	for _, argument := range p.outline.Function.Interface {
		for _, extent := range argument.Dims {
			if extent != nil && !isConstant(extent) && !seen[extent.Where().Text()] {
				seen[extent.Where().Text()] = true
				propose(extent, extent.Where().Text)
			}
		}
	}
}

// changeEntries proposes the values of the original's tables for the entries that feed a wrong value.
func (p *proposer) changeEntries() {
	for _, entry := range p.leads.Entries {
		if entry.Offset >= int64(len(entry.Table.Init)) || entry.Table.Init[entry.Offset] == nil {
			continue
		}
		old := entry.Table.Init[entry.Offset]
		for _, c := range slices.Concat(p.stock.entries, p.stock.constants) {
			w, defined := ir.Cast(c.T, old.T, c.Value)
			if !defined || w == old.Value {
				continue
			}
			to := build.Const(old.T, w, old.Span)
			p.add(Operand, old.Span, plausible, func() *ir.Function {
				changed := *entry.Table
				changed.Init = slices.Clone(changed.Init)
				changed.Init[entry.Offset] = to
				return p.redeclare(entry.Table, &changed)()
			}, func() Wording {
				wording := reword(old.Span, []source.Edit{{Span: old.Span, Text: literal(to)}})
				wording.Advice = fmt.Sprintf("this entry of %s is %s and should be %s", entry.Table.Name, old.T.Format(old.Value), wording.Title)
				return wording
			})
		}
	}
}

func (p *proposer) redeclare(old, changed *ir.Var) func() *ir.Function {
	return func() *ir.Function { return rewriter{old: old, new: changed}.function(p.outline.Function) }
}

// undeclare proposes to assign to an outer variable, where a declaration makes a new one of the same name.
func (p *proposer) undeclare(s site, v *ir.Var) {
	for _, outer := range p.suspect.Place.Scope {
		if outer != v && outer.Name == v.Name && len(outer.Dims) == 0 && v.TypeSpan.File == v.Span.File {
			declaration := source.Span{File: v.Span.File, Start: v.TypeSpan.Start, End: v.Span.End}
			p.add(Operand, declaration, common, p.rebuilder(func(ir.Expr) ir.Expr { return build.Read(outer, nowhere) }, s.expr), func() Wording {
				return Wording{[]source.Edit{{Span: declaration, Text: v.Name}}, "assign to the outer " + v.Name, v.Name + " should not be declared again here"}
			})
		}
	}
}

// initialise proposes that a scalar should start at zero.
func (p *proposer) initialise(s *ir.Declare) {
	v := s.Var
	if slices.ContainsFunc(p.outline.Writers(v), func(w *outline.Place) bool { return w.Stmt.(*ir.Assign).Target.Span == v.Span }) {
		return
	}
	zero := &ir.Assign{Target: build.Read(v, nowhere), Value: build.Convert(number(0), v.Type)}
	p.add(Operand, v.Span, usual, func() *ir.Function { return p.splice([]ir.Stmt{s}, s, zero) }, func() Wording {
		return Wording{[]source.Edit{{Span: v.Span, Text: v.Name + " = 0"}}, v.Name + " = 0", v.Name + " should start at 0"}
	})
}
