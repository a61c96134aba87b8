package fix

import (
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// changePointers proposes other places for a pointer to start at.
func (p *proposer) changePointers() {
	switch s := p.suspect.Place.Stmt.(type) {
	case *ir.Assign:
		if s.Target.Var.IsOffset && !ir.Reads(s.Value, s.Target.Var) {
			p.restart(s)
		}
	case *ir.Loop:
		p.carryOn(s)
	case *ir.Declare, *ir.If, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
}

// restart proposes p = a + v, for each integer v in scope.
func (p *proposer) restart(s *ir.Assign) {
	array := p.outline.ArrayBehind(s.Target.Var)
	value, isWritten := p.outline.Text.ValueIn(s.Span)
	if array == nil || !isWritten || len(spell.Occurrences(value, array.Name)) == 0 {
		return
	}
	p.visible = p.outline.Visible(p.suspect.Place, s.Span)
	for _, v := range p.scalars() {
		start := &ir.Assign{At: s.At, Target: s.Target, Value: build.Convert(build.Read(v, nowhere), s.Target.T)}
		p.add(Subscript, value, plausible, func() *ir.Function { return p.splice([]ir.Stmt{s}, start) }, func() Wording {
			return reword(value, []source.Edit{{Span: value, Text: ir.Add.Row().Spell(array.Name, v.Name)}})
		})
	}
}

// carryOn proposes that a pointer which a loop walks should first go to where an earlier loop has left another.
func (p *proposer) carryOn(loop *ir.Loop) {
	place := p.suspect.Place
	statement, isWritten := p.outline.Text.Statement(loop.Span)
	if !isWritten || !p.outline.Text.IsControl(statement.Span) {
		return
	}
	walked, earlier := ir.Written([]ir.Stmt{loop}), ir.Written(place.List[:slices.Index(place.List, ir.Stmt(loop))])
	offsets := slices.DeleteFunc(slices.Clone(p.outline.Function.Vars), func(v *ir.Var) bool { return !v.IsOffset })
	for _, own := range offsets {
		for _, other := range offsets {
			if !walked[own] || walked[other] || !earlier[other] || !p.isWalked(other) ||
				p.outline.ArrayBehind(own) != p.outline.ArrayBehind(other) {
				continue
			}
			move := &ir.Assign{At: loop.At, Target: build.Read(own, nowhere), Value: build.Read(other, nowhere)}
			p.add(Subscript, statement.Head, plausible, func() *ir.Function { return p.splice([]ir.Stmt{loop}, move, loop) }, func() Wording {
				text := own.Span.Text() + " = " + other.Span.Text() + ";"
				return Wording{Edits: lineBefore(statement.Span, source.Span{}, text), Title: "add " + text + " before the loop",
					Advice: own.Span.Text() + " should go on from where " + other.Span.Text() + " has got to"}
			})
		}
	}
}

func (p *proposer) isWalked(offset *ir.Var) bool {
	return slices.ContainsFunc(p.outline.Writers(offset), func(w *outline.Place) bool { return len(w.Loops()) > 0 })
}
