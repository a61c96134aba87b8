package insight

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Limits on one side of the picture, which keep it quick to lay out.
const (
	maxEdges = 240
	maxLabel = 32
)

const failingStyle = ` color="#d62728" fontcolor="#d62728" penwidth=2`

// Graph draws both ADDGs as Graphviz DOT. The paths with no match, and what the findings blame, are red.
func (e *Explainer) Graph(findings []source.Finding) string {
	var text strings.Builder
	text.WriteString("digraph addg {\n  graph [fontname=Helvetica labelloc=t nodesep=0.3 ranksep=0.3]\n" +
		"  node [fontname=Helvetica fontsize=12 height=0.3 width=0.3]\n  edge [fontname=Helvetica fontsize=10 arrowsize=0.7]\n")
	for i, f := range e.pair.Functions {
		d := &drawing{text: &text, prefix: "ot"[i : i+1], steering: e.pair.Steering[i], failing: map[source.Span]bool{}, variables: map[*ir.Var]string{}}
		if e.model != nil {
			for _, a := range e.sides[i].failing() {
				d.failing[a.Span] = true
			}
		}
		for _, finding := range findings {
			if !e.equivalent && finding.Span.File != nil && (finding.Severity == source.SeverityError || finding.Span == findings[0].Span) {
				d.blamed = append(d.blamed, finding.Span)
			}
		}
		fmt.Fprintf(&text, "  subgraph cluster_%d {\n    label=%s color=gray margin=24\n", i, quote([...]string{"original", "transformed"}[i]+": "+f.Name))
		d.function(f)
		text.WriteString("  }\n")
	}
	return text.String() + "}\n"
}

// drawing is one side. It is drawn from the ir, which has each statement once and exists for any C.
type drawing struct {
	text      *strings.Builder
	prefix    string
	steering  []bool
	failing   map[source.Span]bool // accesses
	blamed    []source.Span
	variables map[*ir.Var]string
	nodes     int
	edges     int
}

// branch is a condition on data, and the arm that a statement is in.
type branch struct {
	condition ir.Expr
	arm       string
}

// assignment is a statement with the conditions on data that it runs under.
type assignment struct {
	*ir.Assign
	conditions []branch
	red        bool
}

func (d *drawing) function(f *ir.Function) {
	list := d.assignments(f.Body)
	slices.SortStableFunc(list, func(a, b *assignment) int { return d.priority(b) - d.priority(a) })
	for i, a := range list {
		if d.edges >= maxEdges {
			d.node(fmt.Sprintf("%d more statements", len(list)-i), "shape=note")
			return
		}
		d.assignment(a)
	}
	if len(list) == 0 {
		d.node("no statements", "shape=plaintext")
	}
}

// priority puts first what must be in the picture if not all can be.
func (d *drawing) priority(a *assignment) int {
	switch {
	case d.isBlamed(a.Span):
		return 2
	case a.red:
		return 1
	}
	return 0
}

// assignments lists the statements that compute data.
func (d *drawing) assignments(body []ir.Stmt) (list []*assignment) {
	conditions := map[ir.Stmt][]branch{}
	ir.Walk(body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.If:
			if d.readsData(s.Cond) {
				ir.Walk(s.Then, func(inner ir.Stmt) { conditions[inner] = append(conditions[inner], branch{s.Cond, ""}) })
				ir.Walk(s.Else, func(inner ir.Stmt) { conditions[inner] = append(conditions[inner], branch{s.Cond, "not"}) })
			}
		case *ir.Assign:
			if d.isData(s.Target) || d.readsData(s.Value) {
				list = append(list, &assignment{s, conditions[s], d.failing[s.Target.Span] || d.isBlamed(s.Span)})
			}
		case *ir.Declare, *ir.Loop, *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
		}
	})
	return list
}

func (d *drawing) isData(a *ir.Access) bool {
	return len(a.Index) > 0 || !d.steering[a.Var.ID]
}

func (d *drawing) readsData(e ir.Expr) bool {
	return ir.Contains(e, func(e ir.Expr) bool {
		a, isAccess := e.(*ir.Access)
		return isAccess && d.isData(a)
	})
}

// isBlamed reports whether a finding lies within a span.
func (d *drawing) isBlamed(span source.Span) bool {
	return slices.ContainsFunc(d.blamed, span.Contains)
}

func (d *drawing) assignment(a *assignment) {
	name := a.Label
	if name == "" {
		name = fmt.Sprint("line ", a.Span.Line())
	}
	from := d.variable(a.Target.Var)
	label := name + ": " + shorten(a.Target.Span)
	if a.Target.Var.Synthetic {
		label = name
	}
	if len(a.conditions) > 0 {
		test := d.node("if", "shape=diamond margin=0")
		d.edge(from, test, label, a.red, "")
		for _, b := range a.conditions {
			d.operand(test, b.condition, b.arm, false, " style=dashed")
		}
		from, label = test, ""
	}
	d.operand(from, a.Value, label, a.red, "")
}

// operand draws an edge to an expression, and all below it.
func (d *drawing) operand(from string, e ir.Expr, label string, red bool, style string) {
	if c, ok := e.(*ir.Convert); ok && c.Span == c.X.Where() {
		d.operand(from, c.X, label, red, style)
		return
	}
	to, operands := "", ir.Operands(e)
	switch a, isAccess := e.(*ir.Access); {
	case d.edges >= 2*maxEdges:
		return
	case !d.readsData(e):
		to = d.node(constantLabel(e), "shape=plaintext margin=0.02")
		operands = nil
	case isAccess:
		to = d.variable(a.Var)
		if len(a.Index) > 0 && !a.Var.Synthetic {
			label = strings.TrimPrefix(label+"\n"+shorten(a.Span), "\n")
		}
		operands = slices.DeleteFunc(slices.Clone(operands), func(e ir.Expr) bool { return !d.readsData(e) })
		if len(operands) > 0 {
			lookup := d.node("[ ]", "margin=0.02")
			d.edge(lookup, to, "", d.isRed(e), "")
			to = lookup
		}
	default:
		to = d.node(operatorLabel(e), "margin=0.02 ordering=out")
	}
	d.edge(from, to, label, red || d.isRed(e), style)
	for _, operand := range operands {
		d.operand(to, operand, "", false, "")
	}
}

// isRed reports whether an expression holds an access on a failing path, or what a finding blames.
func (d *drawing) isRed(e ir.Expr) bool {
	return ir.Contains(e, func(e ir.Expr) bool {
		_, isAccess := e.(*ir.Access)
		return isAccess && d.failing[e.Where()] || d.isBlamed(e.Where())
	})
}

func constantLabel(e ir.Expr) string {
	if c, isConst := e.(*ir.Const); isConst {
		return c.T.Format(c.Value)
	}
	return shorten(e.Where())
}

func operatorLabel(e ir.Expr) string {
	switch e := e.(type) {
	case *ir.Unary, *ir.Binary:
		return ir.OperationOf(e).Name
	case *ir.Call:
		return e.Name + "()"
	case *ir.Select:
		return "?:"
	case *ir.Convert:
		return "(" + e.T.String() + ")"
	case *ir.Const, *ir.Access: // these are leaves
	}
	panic(ir.Unknown(e))
}

func (d *drawing) variable(v *ir.Var) string {
	if d.variables[v] == "" {
		style := `shape=box style="rounded,filled" fillcolor="#f2f2f2"`
		switch {
		case v.Synthetic:
			style = "shape=point width=0.08 height=0.08"
		case v.Storage != ir.Local:
			style = `shape=box style=filled fillcolor="#dbe9f6"`
		}
		d.variables[v] = d.node(nameOf(v), style)
	}
	return d.variables[v]
}

func (d *drawing) node(label, style string) string {
	d.nodes++
	id := fmt.Sprint(d.prefix, d.nodes)
	fmt.Fprintf(d.text, "    %s [label=%s %s]\n", id, quote(label), style)
	return id
}

func (d *drawing) edge(from, to, label string, red bool, style string) {
	d.edges++
	if red {
		style += failingStyle
	}
	fmt.Fprintf(d.text, "    %s -> %s [label=%s%s]\n", from, to, quote(" "+label), style)
}

func shorten(span source.Span) string {
	if runes := []rune(excerpt(span)); len(runes) > maxLabel {
		return string(runes[:maxLabel-len(ellipsis)]) + ellipsis
	}
	return excerpt(span)
}

// Graphviz reads escapes and HTML entities in any label.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

// quote makes text a DOT string that shows as it is.
func quote(text string) string {
	return `"` + strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, escaper.Replace(text)) + `"`
}
