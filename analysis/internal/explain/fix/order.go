package fix

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
	"loopeq/internal/sums"
)

// furthestMove is how many statements one may move past. A slip seldom puts it further from its place.
const furthestMove = 3

// passage is one statement of C, with the statements of the ir that it became.
type passage struct {
	written.Statement
	isLoop bool // a for or a while
	stmts  []ir.Stmt
}

// passages groups a list by the C statements that it came from. An inlined call goes with the statement after it.
func (p *proposer) passages(list []ir.Stmt) []passage {
	var passages []passage
	from := 0
	for i, s := range list {
		if !p.outline.Owns(s.Where()) {
			continue
		}
		if last := len(passages) - 1; last >= 0 && passages[last].Span.Contains(s.Where()) {
			passages[last].stmts = append(slices.Clip(passages[last].stmts), list[from:i+1]...)
		} else if statement, found := p.outline.Text.Statement(s.Where()); found {
			passages = append(passages, passage{statement, p.outline.Text.StartsWith(statement.Span, syntax.For, syntax.While), list[from : i+1]})
		}
		from = i + 1
	}
	return passages
}

// loop is the loop that a passage ends with, or nil.
func (part passage) loop() *ir.Loop {
	loop, _ := part.stmts[len(part.stmts)-1].(*ir.Loop)
	if !part.isLoop {
		return nil
	}
	return loop
}

// around gives the passage's loop another body.
func (part passage) around(body ...ir.Stmt) []ir.Stmt {
	loop := *part.loop()
	loop.Body = body
	return append(slices.Clone(part.stmts[:len(part.stmts)-1]), &loop)
}

func (part passage) name() string {
	if part.loop() != nil {
		return fmt.Sprintf("the loop on line %d", part.Span.Line())
	}
	return fmt.Sprintf("the statement on line %d", part.Span.Line())
}

// splice gives the function with a run of statements replaced.
func (p *proposer) splice(old []ir.Stmt, replacement ...ir.Stmt) *ir.Function {
	done := false
	return rewriter{list: func(list []ir.Stmt) []ir.Stmt {
		i := slices.Index(list, old[0])
		if i < 0 || done {
			return list
		}
		done = true
		return slices.Concat(list[:i], replacement, list[i+len(old):])
	}}.function(p.outline.Function)
}

// changeOrder proposes to move or remove the suspect, or to turn its loop round.
func (p *proposer) changeOrder() {
	place := p.suspect.Place
	if place.Header != nil {
		return
	}
	if place.Label != nil {
		p.addBreak(place.List, place.Label)
	}
	if exit, ok := place.Stmt.(*ir.Exit); ok && p.outline.Text.StartsWith(exit.Span, syntax.Break) && len(place.Loops()) > 0 {
		p.continueInstead(exit, place.Loops()[0].Stmt.(*ir.Loop))
	}
	passages, known := p.passagesOf[&place.List[0]]
	if !known {
		passages = p.passages(place.List)
		p.passagesOf[&place.List[0]] = passages
	}
	i := slices.IndexFunc(passages, func(part passage) bool { return part.stmts[len(part.stmts)-1] == place.Stmt })
	if i < 0 {
		return
	}
	part := passages[i]
	for j := i + 1; j < min(i+1+furthestMove, len(passages)); j++ {
		p.moveAfter(passages[i : j+1])
	}
	if i > 0 {
		p.moveAfter(passages[i-1 : i+1])
	}
	if _, ok := place.Stmt.(*ir.Assign); ok {
		p.reorder(Removal, part.Span, remote, part.stmts, nil, func() Wording {
			return Wording{[]source.Edit{{Span: spell.WithLine(part.Span)}}, "remove " + spell.Quote(part.Span), spell.Quote(part.Span) + " should not be there"}
		})
	}
	if part.loop() != nil {
		p.reverse(part, place)
		p.changeBody(part, passages[:i], passages[i+1:])
	}
}

func (p *proposer) reorder(kind Kind, span source.Span, cost int, old, replacement []ir.Stmt, wording func() Wording) {
	p.add(kind, span, cost, func() *ir.Function { return p.splice(old, replacement...) }, wording)
}

func flatten(passages []passage) (list []ir.Stmt) {
	for _, part := range passages {
		list = append(list, part.stmts...)
	}
	return list
}

// move spells the move of a passage to the start or the end of another's text.
func move(part passage, beside source.Span, after bool, destination string) Wording {
	gap := spell.LineEnd(beside.File) + spell.Indent(beside)
	insertion := source.Edit{Span: beside, Text: part.Span.Text() + gap}
	insertion.Span.End = beside.Start
	if after {
		insertion = source.Edit{Span: source.Span{File: beside.File, Start: beside.End, End: beside.End}, Text: gap + part.Span.Text()}
	}
	edits := []source.Edit{{Span: spell.WithLine(part.Span)}, insertion}
	slices.SortFunc(edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	return Wording{edits, "move " + part.name() + " " + destination, part.name() + " should move " + destination}
}

// moveAfter proposes to run the first of some passages last.
func (p *proposer) moveAfter(passages []passage) {
	first, last := passages[0], passages[len(passages)-1]
	p.reorder(Order, first.Head, len(passages)-2, flatten(passages), append(flatten(passages[1:]), first.stmts...), func() Wording {
		return move(first, last.Span, true, "after "+last.name())
	})
}

// changeBody proposes an interchange, and moves of a statement across either end of a loop.
func (p *proposer) changeBody(part passage, before, after []passage) {
	body := part.loop().Body
	inner := p.passages(body)
	if len(inner) == 0 || len(flatten(inner)) != len(body) {
		return
	}
	first, last := inner[0], inner[len(inner)-1]
	if len(inner) == 1 && first.loop() != nil {
		p.interchange(part, first)
	}
	if len(inner) > 1 {
		p.reorder(Move, first.Head, plausible, part.stmts, slices.Concat(first.stmts, part.around(flatten(inner[1:])...)), func() Wording {
			return move(first, part.Span, false, "before "+part.name())
		})
		p.reorder(Move, last.Head, plausible, part.stmts, slices.Concat(part.around(flatten(inner[:len(inner)-1])...), last.stmts), func() Wording {
			return move(last, part.Span, true, "after "+part.name())
		})
	}
	for i := len(before) - 1; i >= max(len(before)-furthestMove, 0); i-- {
		moved := before[i]
		p.reorder(Move, moved.Head, common, append(flatten(before[i:]), part.stmts...),
			append(flatten(before[i+1:]), part.around(slices.Concat(moved.stmts, body)...)...), func() Wording {
				return withBraces(part, move(moved, first.Span, false, "into "+part.name()))
			})
	}
	if len(after) > 0 {
		p.reorder(Move, after[0].Head, plausible, slices.Concat(part.stmts, after[0].stmts), part.around(slices.Concat(body, after[0].stmts)...), func() Wording {
			return withBraces(part, move(after[0], last.Span, true, "into "+part.name()))
		})
	}
}

// withBraces adds braces to a move into a loop that has none.
func withBraces(part passage, wording Wording) Wording {
	if part.HasBraces {
		return wording
	}
	at := func(offset int) source.Span { return source.Span{File: part.Span.File, Start: offset, End: offset} }
	closing := spell.LineEnd(part.Span.File) + spell.Indent(part.Span) + "}"
	if first := &wording.Edits[0]; first.Span == at(part.Span.End) {
		first.Text += closing
	} else {
		wording.Edits = append(wording.Edits, source.Edit{Span: at(part.Span.End), Text: closing})
	}
	wording.Edits = append(wording.Edits, source.Edit{Span: at(part.Head.End), Text: " {"})
	slices.SortFunc(wording.Edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	return wording
}

func (p *proposer) interchange(outer, inner passage) {
	p.reorder(Order, outer.Head, usual, outer.stmts, inner.around(outer.around(inner.loop().Body...)...), func() Wording {
		a, b := outer.Head, inner.Head
		both := fmt.Sprintf("the loops on lines %d and %d", a.Line(), b.Line())
		return Wording{[]source.Edit{{Span: a, Text: b.Text()}, {Span: b, Text: a.Text()}}, "interchange " + both, both + " should be interchanged"}
	})
}

// reverse proposes to run a loop of the form for (i = first; i < bound; i++), or the like downward, the other way.
func (p *proposer) reverse(part passage, place *outline.Place) {
	test, ok := part.loop().Cond.(*ir.Binary)
	if !ok || place.Start == nil || len(part.loop().Step) != 1 || !test.Op.IsOrder() ||
		test.X.Where().Text() != place.Counter.Name || !slices.Contains(part.stmts, place.Start.Stmt) {
		return
	}
	start, step := *place.Start.Stmt.(*ir.Assign), *place.Step.Stmt.(*ir.Assign)
	first, counter := start.Value, start.Target
	back := int64(-1)
	op := ir.GreaterEqual
	stepText := "--"
	if test.Op == ir.Greater || test.Op == ir.GreaterEqual {
		back = 1
		op = ir.LessEqual
		stepText = "++"
	}
	inward := back
	if test.Op == ir.LessEqual || test.Op == ir.GreaterEqual {
		inward = 0
	}
	start.Value = build.Convert(build.Binary(ir.Add, test.Y, number(inward), nowhere), counter.T)
	step.Value = build.Convert(build.Binary(ir.Add, counter, number(back), nowhere), counter.T)
	loop := *part.loop()
	loop.Cond = build.Binary(op, counter, first, nowhere)
	loop.Step = []ir.Stmt{&step}
	p.reorder(Order, part.Head, common, part.stmts, append(slices.Clone(part.stmts[:len(part.stmts)-1]), &start, &loop), func() Wording {
		name := place.Counter.Name
		wording := reword(part.Head, []source.Edit{
			{Span: first.Where(), Text: spell.StyleAt(part.Span).Add(test.Y.Where().Text(), sums.Term{Coef: inward})},
			{Span: test.Span, Text: op.Row().Spell(name, first.Where().Text())},
			{Span: step.Span, Text: name + stepText},
		})
		wording.Advice = "the loop over " + name + " should run the other way"
		return wording
	})
}
