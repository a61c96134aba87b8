package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Limits on a hover over a vector.
const (
	maxLaneWidth = 72 // of a line, which holds as many lanes as fit
	maxLaneSteps = 60 // nodes that the text of one lane goes through
)

// lanes words what the vectors of one side hold.
type lanes struct {
	side        *side // nil if there are no graphs
	definitions map[*ir.Var]ir.Expr
	left        int // of maxLaneSteps
}

// laneInsights describes each vector in the text. A helper's is described as at its first call.
func (e *Explainer) laneInsights(of ir.Side) (insights []Insight) {
	f := e.pair.Functions[of]
	if len(f.Vectors) == 0 {
		return nil
	}
	l := &lanes{side: e.sides[of], definitions: map[*ir.Var]ir.Expr{}}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && a.Target.Var.IsLane {
			l.definitions[a.Target.Var] = a.Value
		}
	})
	seen := map[source.Span]bool{}
	for _, v := range f.Vectors {
		if !seen[v.Span] && v.Span.File != nil {
			seen[v.Span] = true
			heading := fmt.Sprintf("%d lanes of %s", len(v.Lanes), v.Lanes[0].Type())
			insights = append(insights, Insight{Span: v.Span, Title: excerpt(v.Span), Sections: []Section{{heading, l.lines(v.Lanes)}}})
		}
	}
	return insights
}

func (l *lanes) lines(all []ir.Expr) (lines []string) {
	for k := 0; k < len(all) && len(lines) <= maxLines; k++ {
		text := fmt.Sprintf("[%d] %s", k, l.lane(all[k]))
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(text)+2 <= maxLaneWidth {
			lines[last] += "  " + text
		} else {
			lines = append(lines, text)
		}
	}
	return capped(lines)
}

// lane gives its formula, or else what it is computed from.
func (l *lanes) lane(e ir.Expr) string {
	l.left = maxLaneSteps
	if text, _ := l.formula(e, nil); l.left >= 0 && len(text) < maxLaneWidth {
		return text
	}
	return "from " + enumerate(l.sources(e, nil, map[*ir.Var]bool{}), maxNames)
}

// formula writes a value that is part of the definition of a lane, which may be nil. It leaves out conversions
// that change nothing, and says whether the text needs brackets to be an operand.
func (l *lanes) formula(e ir.Expr, of *ir.Var) (text string, isLoose bool) {
	l.left--
	if l.left < 0 {
		return "", false
	}
	operand := func(x ir.Expr) string {
		text, isLoose := l.formula(x, of)
		if isLoose {
			return "(" + text + ")"
		}
		return text
	}
	arguments := func() (list []string) {
		for _, x := range ir.Operands(e) {
			text, _ := l.formula(x, of)
			list = append(list, text)
		}
		return list
	}
	switch e := e.(type) {
	case *ir.Const:
		return e.T.Format(e.Value), false
	case *ir.Access:
		if l.definitions[e.Var] != nil {
			return l.formula(l.definitions[e.Var], e.Var)
		}
		return l.element(e, of), false
	case *ir.Convert:
		if e.T.Holds(e.X.Type()) {
			return l.formula(e.X, of)
		}
		return fmt.Sprintf("(%s)%s", e.T, operand(e.X)), false
	case *ir.Unary:
		return e.Op.Row().Spell(operand(e.X)), false
	case *ir.Binary:
		if e.Op.Row().Form == ir.Infix {
			return e.Op.Row().Spell(operand(e.X), operand(e.Y)), true
		}
		return e.Op.Row().Spell(arguments()...), false
	case *ir.Select:
		return fmt.Sprintf("%s ? %s : %s", operand(e.Cond), operand(e.Then), operand(e.Else)), true
	case *ir.Call:
		return e.Name + "(" + strings.Join(arguments(), ", ") + ")", false
	}
	panic(ir.Unknown(e))
}

func (l *lanes) sources(e ir.Expr, of *ir.Var, seen map[*ir.Var]bool) (names []string) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		a, isAccess := e.(*ir.Access)
		switch {
		case !isAccess:
			return true
		case l.definitions[a.Var] == nil:
			names = appendNew(names, l.element(a, of))
		case !seen[a.Var]:
			seen[a.Var] = true
			names = appendNew(names, l.sources(l.definitions[a.Var], a.Var, seen)...)
		}
		return false
	})
	return names
}

// element names what a lane reads, in the user's counters if the graph has it.
func (l *lanes) element(a *ir.Access, reader *ir.Var) (text string) {
	text = strings.ReplaceAll(ir.DumpExpr(a), "~", "")
	if offset, isFixed := a.Offset(); isFixed && len(a.Index) == 1 {
		return fmt.Sprintf("%s[%d]", a.Var.Name, offset)
	}
	if l.side == nil || reader == nil || len(a.Index) == 0 || l.side.graph.Arrays[reader.ID] == nil {
		return text
	}
	for _, statement := range slices.Backward(l.side.graph.Arrays[reader.ID].Writers) {
		if len(statement.Reads) == 1 && statement.Reads[0].Array.Var == a.Var {
			l.side.step(func() {
				c := l.side.counters(statement)
				text = c.accessed(statement.Reads[0], c.set(statement.Domain))
			})
			break
		}
	}
	return text
}
