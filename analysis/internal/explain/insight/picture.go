package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// mark says how a statement or an edge stands to the fault.
type mark uint8

const (
	plain       mark = iota
	onPath           // it is on a path with no match
	counterpart      // it is what the original has in the place of the culprit
	blamed
)

const (
	red   = "#d62728"
	amber = "#c77c02"
)

func (m mark) style() string {
	switch m {
	case blamed:
		return ` color="` + red + `" fontcolor="` + red + `" penwidth=2.5`
	case onPath, counterpart:
		return ` color="` + amber + `" fontcolor="` + amber + `" penwidth=1.5`
	case plain:
	}
	return ""
}

const legend = `<<table border="0" cellspacing="0" cellpadding="2"><tr>` +
	`<td width="110"><font color="` + red + `">the culprit</font></td><td width="170"><font color="` + amber + `">a path with no match</font></td>` +
	`<td width="160" bgcolor="#dbe9f6">parameter or global</td><td width="60" bgcolor="#f2f2f2">local</td></tr>` +
	`<tr><td colspan="4">an arrow leads to what a value is made from</td></tr></table>>`

// Graph draws both ADDGs as Graphviz DOT. What the first finding blames is red, and the paths with no match are amber.
// Each part has a class such as line-t-12, for the side and the line that it comes from.
func (e *Explainer) Graph() string {
	var text strings.Builder
	text.WriteString("digraph addg {\n  graph [fontname=Helvetica fontsize=12 nodesep=0.3 ranksep=0.3 labelloc=b label=" + legend + "]\n" +
		"  node [fontname=Helvetica fontsize=12 height=0.3 width=0.3]\n  edge [fontname=Helvetica fontsize=10 arrowsize=0.7]\n")
	for i, f := range e.pair.Functions {
		fmt.Fprintf(&text, "  subgraph cluster_%d {\n    label=%s labelloc=t color=gray margin=16\n", i, quote([...]string{"original", "transformed"}[i]+": "+f.Name))
		e.draw(&text, ir.Side(i))
		text.WriteString("  }\n")
	}
	return text.String() + "}\n"
}

func (e *Explainer) draw(text *strings.Builder, side ir.Side) {
	f := e.pair.Functions[side]
	d := &drawing{text: text, prefix: "ot"[side : side+1], file: f.End.File, steering: e.pair.Steering[side], failing: map[source.Span]bool{}, variables: map[string]string{}}
	if e.model != nil {
		for _, a := range e.sides[side].failing() {
			d.failing[a.Span] = true
		}
	}
	all := d.assignments(f.Body)
	if side == ir.Transformed {
		d.culprit = e.culprit.Span
	}
	touched := e.markAll(side, d, all)
	list, runs := foldStages(foldCopies(all))
	for _, a := range list {
		d.assignment(a)
	}
	for _, run := range runs {
		d.stages(run, slices.Concat(list, slices.Concat(runs...)))
	}
	if len(all) == 0 {
		d.node("no statements", "shape=plaintext")
	}
	if d.culprit.File != nil && !d.hasCulprit {
		d.note(touched)
	}
}

// markAll gives the first statement that the culprit bears on, or nil.
func (e *Explainer) markAll(side ir.Side, d *drawing, all []*assignment) (touched *assignment) {
	partners := e.provedPartners(side)
	var counterparts []source.Span
	if side == ir.Original {
		counterparts = e.counterpartsOfCulprit()
	}
	for _, a := range all {
		a.state, _ = e.stateOf(side, a.Span, partners[a.Span])
		switch {
		case overlaps(a.Span, d.culprit):
			a.mark = blamed
		case slices.Contains(counterparts, a.Span):
			a.mark = counterpart
		case side == ir.Transformed && touched == nil && slices.Contains(e.culprit.reached, a.Span):
			a.mark, touched = counterpart, a
		case d.failing[a.Target.Span]:
			a.mark = onPath
		}
	}
	if touched != nil && slices.ContainsFunc(all, func(a *assignment) bool { return a.mark == blamed }) {
		touched.mark = plain
		if d.failing[touched.Target.Span] {
			touched.mark = onPath
		}
	}
	return touched
}

func (e *Explainer) counterpartsOfCulprit() []source.Span {
	if e.model == nil {
		return nil
	}
	s := e.sides[ir.Transformed]
	p := s.topicOfCulprit()
	if p == nil {
		return nil
	}
	spans := s.counterparts(p)
	return spans[:min(len(spans), 1)]
}

// stages draws a run of statements as one box.
func (d *drawing) stages(run stages, all []*assignment) {
	d.at = run[0].Span
	box := d.node(run.label(), `shape=box3d margin=0.2 color="#888888" fontcolor="#555555"`)
	written, read := run.ends(all)
	var edges [][2]string
	for _, v := range written {
		edges = appendNew(edges, [2]string{d.variable(v), box})
	}
	for _, v := range read {
		edges = appendNew(edges, [2]string{box, d.variable(v)})
	}
	most := slices.MaxFunc(run, func(a, b *assignment) int { return int(a.mark) - int(b.mark) }).mark
	for _, edge := range edges[:min(len(edges), maxEdges/8)] {
		d.edge(edge[0], edge[1], "", most, "")
	}
}

// note shows a culprit that is no part of any statement in the picture, such as a bound, a type or a pragma.
func (d *drawing) note(touched *assignment) {
	d.at = d.culprit
	note := d.node(fmt.Sprintf("line %d: %s", d.culprit.Line(), shorten(d.culprit)), "shape=note"+blamed.style())
	if touched != nil {
		d.edge(note, d.variable(touched.Target.Var), "", blamed, " style=dotted")
	}
}
