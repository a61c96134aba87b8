package insight

import (
	"cmp"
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

// drawing is one side. It is drawn from the ir, which has each statement once and exists for any C.
type drawing struct {
	text       *strings.Builder
	prefix     string
	steering   []bool
	failing    map[source.Span]bool // accesses
	file       *source.File         // of the function
	at         source.Span          // what is being drawn
	culprit    source.Span
	hasCulprit bool              // in some part that has been drawn
	variables  map[string]string // the node for each identity
	nodes      int
	edges      int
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
	operands   []*ir.Var // the data that it reads, or that its copies do
	state      State
	mark       mark
	others     []source.Span // the copies that it stands for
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
				list = append(list, &assignment{Assign: s, conditions: conditions[s], operands: dataIn(s.Value, d.isData)})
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

func (d *drawing) assignment(a *assignment) {
	d.at = a.Span
	if a.Target.Var.IsLane {
		d.vector(a)
		return
	}
	name := a.Label
	if name == "" {
		name = fmt.Sprint("line ", a.Span.Line())
	}
	name += copiesNote(a.Span, a.others)
	from := d.variable(a.Target.Var)
	label := name + ": " + shorten(a.Target.Span)
	if a.Target.Var.Synthetic {
		label = name
	}
	if len(a.conditions) > 0 {
		test := d.node("if", "shape=diamond margin=0")
		d.edge(from, test, label, a.mark, "")
		for _, b := range a.conditions {
			d.operand(test, b.condition, b.arm, plain, " style=dashed")
		}
		from, label = test, ""
	}
	d.operand(from, a.Value, label, a.mark, "")
}

// vector draws an operation on all lanes as one node, which has its name.
func (d *drawing) vector(a *assignment) {
	from := d.variable(a.Target.Var)
	drawn := []string{from}
	for _, v := range a.operands {
		if to := d.variable(v); !slices.Contains(drawn, to) {
			drawn = append(drawn, to)
			label := ""
			if a.mark == blamed {
				label = fmt.Sprint("line ", a.Span.Line())
			}
			d.edge(from, to, label, a.mark, "")
		}
	}
}

// operand draws an edge to an expression, and all below it.
func (d *drawing) operand(from string, e ir.Expr, label string, least mark, style string) {
	if c, ok := e.(*ir.Convert); ok && c.Span == c.X.Where() {
		d.operand(from, c.X, label, least, style)
		return
	}
	to, operands := "", ir.Operands(e)
	switch a, isAccess := e.(*ir.Access); {
	case d.edges >= maxEdges && least < blamed && d.markOf(e) < blamed:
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
			d.edge(lookup, to, "", d.markOf(e), "")
			to = lookup
		}
	default:
		to = d.node(operatorLabel(e), "margin=0.02 ordering=out")
	}
	d.edge(from, to, label, max(least, d.markOf(e)), style)
	for _, operand := range operands {
		d.operand(to, operand, "", plain, "")
	}
}

// markOf says whether an expression holds the culprit, or an access on a failing path.
func (d *drawing) markOf(e ir.Expr) mark {
	isFailing := func(e ir.Expr) bool {
		_, isAccess := e.(*ir.Access)
		return isAccess && d.failing[e.Where()]
	}
	switch {
	case ir.Contains(e, func(e ir.Expr) bool { return e.Where().Contains(d.culprit) }):
		return blamed
	case ir.Contains(e, isFailing):
		return onPath
	}
	return plain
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
	identity := identityOf(v)
	if d.variables[identity] != "" {
		return d.variables[identity]
	}
	name, style := nameOf(v), `shape=box style="rounded,filled" fillcolor="#f2f2f2"`
	switch {
	case v.IsLane:
		name, _, _ = strings.Cut(cmp.Or(v.LaneOf, shorten(v.Span)), "(")
	case v.Synthetic:
		style = "shape=point width=0.08 height=0.08"
	case v.Storage != ir.Local:
		style = `shape=box style=filled fillcolor="#dbe9f6"`
	}
	statement := d.at
	d.at = v.Span
	d.variables[identity] = d.node(name, style)
	d.at = statement
	return d.variables[identity]
}

// place lets a viewer go from a part of the picture to its line.
func (d *drawing) place() string {
	if d.at.File == nil || d.at.File != d.file {
		return ""
	}
	return fmt.Sprintf(` class="line-%s-%d"`, d.prefix, d.at.Line())
}

func (d *drawing) node(label, style string) string {
	d.nodes++
	id := fmt.Sprint(d.prefix, d.nodes)
	fmt.Fprintf(d.text, "    %s [label=%s %s%s]\n", id, quote(label), style, d.place())
	return id
}

func (d *drawing) edge(from, to, label string, m mark, style string) {
	d.edges++
	d.hasCulprit = d.hasCulprit || m == blamed
	fmt.Fprintf(d.text, "    %s -> %s [label=%s%s%s%s]\n", from, to, quote("  "+strings.ReplaceAll(label, "\n", "\n  ")), style, m.style(), d.place())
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
