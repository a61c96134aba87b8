package fix

import (
	"slices"

	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// addBreak proposes that the case before a label should not fall through to it.
func (p *proposer) addBreak(list []ir.Stmt, label *ir.Block) {
	whole := &ir.Block{Body: slices.Clone(list)}
	leave, ok := list[len(list)-1].(*ir.Exit)
	if !ok {
		leave = &ir.Exit{Target: whole}
	}
	apply := func() *ir.Function {
		return rewriter{list: func(old []ir.Stmt) []ir.Stmt {
			switch {
			case len(old) > 0 && &old[0] == &list[0]:
				return []ir.Stmt{whole}
			case len(old) > 0 && &old[0] == &label.Body[0]:
				return append(slices.Clone(old), leave)
			}
			return old
		}}.function(p.outline.Function)
	}
	p.add(Guard, label.Span, usual, apply, func() Wording {
		text := "    break;" + spell.LineEnd(label.Span.File) + spell.Indent(label.Span) + label.Span.Text()
		where := "before " + spell.Quote(label.Span)
		return Wording{[]source.Edit{{Span: label.Span, Text: text}}, "add a break " + where, "there should be a break " + where}
	})
}

// continueInstead proposes continue for a break.
func (p *proposer) continueInstead(exit *ir.Exit, loop *ir.Loop) {
	if len(loop.Body) == 0 {
		return
	}
	iteration := &ir.Block{Body: slices.Clone(loop.Body)}
	apply := func() *ir.Function {
		return rewriter{list: func(old []ir.Stmt) []ir.Stmt {
			if len(old) > 0 && &old[0] == &loop.Body[0] {
				return []ir.Stmt{iteration}
			}
			if i := slices.Index(old, ir.Stmt(exit)); i >= 0 {
				return append(slices.Clone(old[:i]), &ir.Exit{Target: iteration})
			}
			return old
		}}.function(p.outline.Function)
	}
	word := exit.Span
	word.End = word.Start + len("break")
	p.add(Guard, word, usual, apply, func() Wording { return reword(word, []source.Edit{{Span: word, Text: "continue"}}) })
}
