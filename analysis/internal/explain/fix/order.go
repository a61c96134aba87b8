package fix

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// unit is one statement of C, with the statements of the ir that it became.
type unit struct {
	span  source.Span
	stmts []ir.Stmt
}

// units groups a list by the C statements that it came from. An inlined call goes with the statement after it.
func (p *proposer) units(list []ir.Stmt) []unit {
	var units []unit
	from := 0
	for i, s := range list {
		if !p.outline.Owns(s.Where()) {
			continue
		}
		if last := len(units) - 1; last >= 0 && units[last].span.Contains(s.Where()) {
			units[last].stmts = append(slices.Clip(units[last].stmts), list[from:i+1]...)
		} else {
			units = append(units, unit{spell.Statement(spell.FromStatementStart(s.Where())), list[from : i+1]})
		}
		from = i + 1
	}
	return units
}

// loop is the loop that a unit ends with, or nil.
func (u unit) loop() *ir.Loop {
	loop, _ := u.stmts[len(u.stmts)-1].(*ir.Loop)
	if word := spell.Keyword(u.span); word != "for" && word != "while" {
		return nil
	}
	return loop
}

// around gives the unit's loop another body.
func (u unit) around(body ...ir.Stmt) []ir.Stmt {
	loop := *u.loop()
	loop.Body = body
	return append(slices.Clone(u.stmts[:len(u.stmts)-1]), &loop)
}

// head is what a message points at: a statement, or only the header of one that holds others.
func (u unit) head() source.Span {
	if word := spell.Keyword(u.span); word != "" && word != "do" {
		return spell.Header(u.span)
	}
	return u.span
}

func (u unit) name() string {
	if u.loop() != nil {
		return fmt.Sprintf("the loop on line %d", u.span.Line())
	}
	return fmt.Sprintf("the statement on line %d", u.span.Line())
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
	if exit, ok := place.Stmt.(*ir.Exit); ok && strings.HasPrefix(exit.Span.Text(), "break") && len(place.Loops()) > 0 {
		p.continueInstead(exit, place.Loops()[0].Stmt.(*ir.Loop))
	}
	units, known := p.unitsOf[&place.List[0]]
	if !known {
		units = p.units(place.List)
		p.unitsOf[&place.List[0]] = units
	}
	i := slices.IndexFunc(units, func(u unit) bool { return u.stmts[len(u.stmts)-1] == place.Stmt })
	if i < 0 {
		return
	}
	u := units[i]
	for j := i + 1; j < min(i+4, len(units)); j++ {
		p.moveAfter(units[i : j+1])
	}
	if i > 0 {
		p.moveAfter(units[i-1 : i+1])
	}
	if _, ok := place.Stmt.(*ir.Assign); ok {
		p.reorder(Removal, u.span, remote, u.stmts, nil, func() Wording {
			return Wording{[]source.Edit{{Span: spell.WithLine(u.span)}}, "remove " + spell.Quote(u.span), spell.Quote(u.span) + " should not be there"}
		})
	}
	if u.loop() != nil {
		p.reverse(u, place)
		p.changeBody(u, units[:i], units[i+1:])
	}
}

func (p *proposer) reorder(kind Kind, span source.Span, cost int, old, replacement []ir.Stmt, wording func() Wording) {
	p.add(kind, span, cost, func() *ir.Function { return p.splice(old, replacement...) }, wording)
}

func flatten(units []unit) (list []ir.Stmt) {
	for _, u := range units {
		list = append(list, u.stmts...)
	}
	return list
}

// move spells the move of a unit to the start or the end of another's text.
func move(u unit, beside source.Span, after bool, destination string) Wording {
	gap := spell.LineEnd(beside.File) + spell.Indent(beside)
	insertion := source.Edit{Span: beside, Text: u.span.Text() + gap}
	insertion.Span.End = beside.Start
	if after {
		insertion = source.Edit{Span: source.Span{File: beside.File, Start: beside.End, End: beside.End}, Text: gap + u.span.Text()}
	}
	edits := []source.Edit{{Span: spell.WithLine(u.span)}, insertion}
	slices.SortFunc(edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	return Wording{edits, "move " + u.name() + " " + destination, u.name() + " should move " + destination}
}

// moveAfter proposes to run the first of some units last.
func (p *proposer) moveAfter(units []unit) {
	first, last := units[0], units[len(units)-1]
	p.reorder(Order, first.head(), len(units)-2, flatten(units), append(flatten(units[1:]), first.stmts...), func() Wording {
		return move(first, last.span, true, "after "+last.name())
	})
}

// changeBody proposes an interchange, and moves of a statement across either end of a loop.
func (p *proposer) changeBody(u unit, before, after []unit) {
	body := u.loop().Body
	inner := p.units(body)
	if len(inner) == 0 || len(flatten(inner)) != len(body) {
		return
	}
	first, last := inner[0], inner[len(inner)-1]
	if len(inner) == 1 && first.loop() != nil {
		p.interchange(u, first)
	}
	if len(inner) > 1 {
		p.reorder(Move, first.head(), plausible, u.stmts, slices.Concat(first.stmts, u.around(flatten(inner[1:])...)), func() Wording {
			return move(first, u.span, false, "before "+u.name())
		})
		p.reorder(Move, last.head(), plausible, u.stmts, slices.Concat(u.around(flatten(inner[:len(inner)-1])...), last.stmts), func() Wording {
			return move(last, u.span, true, "after "+u.name())
		})
	}
	for i := len(before) - 1; i >= max(len(before)-3, 0); i-- {
		moved := before[i]
		p.reorder(Move, moved.head(), common, append(flatten(before[i:]), u.stmts...),
			append(flatten(before[i+1:]), u.around(slices.Concat(moved.stmts, body)...)...), func() Wording {
				return withBraces(u, move(moved, first.span, false, "into "+u.name()))
			})
	}
	if len(after) > 0 {
		p.reorder(Move, after[0].head(), plausible, slices.Concat(u.stmts, after[0].stmts), u.around(slices.Concat(body, after[0].stmts)...), func() Wording {
			return withBraces(u, move(after[0], last.span, true, "into "+u.name()))
		})
	}
}

// withBraces adds braces to a move into a loop that has none.
func withBraces(u unit, wording Wording) Wording {
	if strings.HasPrefix(spell.Body(u.span).Text(), "{") {
		return wording
	}
	at := func(offset int) source.Span { return source.Span{File: u.span.File, Start: offset, End: offset} }
	closing := spell.LineEnd(u.span.File) + spell.Indent(u.span) + "}"
	if first := &wording.Edits[0]; first.Span == at(u.span.End) {
		first.Text += closing
	} else {
		wording.Edits = append(wording.Edits, source.Edit{Span: at(u.span.End), Text: closing})
	}
	wording.Edits = append(wording.Edits, source.Edit{Span: at(u.head().End), Text: " {"})
	slices.SortFunc(wording.Edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	return wording
}

func (p *proposer) interchange(outer, inner unit) {
	p.reorder(Order, outer.head(), usual, outer.stmts, inner.around(outer.around(inner.loop().Body...)...), func() Wording {
		a, b := outer.head(), inner.head()
		both := fmt.Sprintf("the loops on lines %d and %d", a.Line(), b.Line())
		return Wording{[]source.Edit{{Span: a, Text: b.Text()}, {Span: b, Text: a.Text()}}, "interchange " + both, both + " should be interchanged"}
	})
}

// reverse proposes to run a loop of the form for (i = first; i < bound; i++), or the like downward, the other way.
func (p *proposer) reverse(u unit, place *outline.Place) {
	test, ok := u.loop().Cond.(*ir.Binary)
	if !ok || place.Start == nil || len(u.loop().Step) != 1 || !test.Op.IsOrder() ||
		test.X.Where().Text() != place.Counter.Name || !slices.Contains(u.stmts, place.Start.Stmt) {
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
	loop := *u.loop()
	loop.Cond = build.Binary(op, counter, first, nowhere)
	loop.Step = []ir.Stmt{&step}
	p.reorder(Order, u.head(), common, u.stmts, append(slices.Clone(u.stmts[:len(u.stmts)-1]), &start, &loop), func() Wording {
		name := place.Counter.Name
		wording := reword(u.head(), []source.Edit{
			{Span: first.Where(), Text: spell.StyleAt(u.span).Add(test.Y.Where().Text(), spell.Term{Factor: inward})},
			{Span: test.Span, Text: fmt.Sprintf("%s %s %s", name, op, first.Where().Text())},
			{Span: step.Span, Text: name + stepText},
		})
		wording.Advice = "the loop over " + name + " should run the other way"
		return wording
	})
}
