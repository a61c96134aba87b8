package written

import (
	"slices"
	"sort"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// The kinds of statement that hold others, and all those that start with a keyword.
var (
	controls    = []syntax.Kind{syntax.For, syntax.While, syntax.Do, syntax.If, syntax.Switch}
	withKeyword = append(slices.Clip(controls), syntax.Case, syntax.Break, syntax.Continue, syntax.Return, syntax.Goto)
)

// StartsWith reports whether a span starts with the keyword of one of some kinds of statement.
// The use of a macro does not, whatever it expands to.
func (f File) StartsWith(span source.Span, kinds ...syntax.Kind) bool {
	kind, found := f.index().keywords[startOf(span)]
	return found && slices.Contains(kinds, kind)
}

// IsControl reports whether a span starts with for, while, do, if or switch.
func (f File) IsControl(span source.Span) bool { return f.StartsWith(span, controls...) }

// Statement is a piece of text that can be moved or removed as a whole.
type Statement struct {
	Span      source.Span // with all that is nested in it
	Head      source.Span // of a for, while, if or switch, the keyword and the parentheses; otherwise Span
	HasBraces bool        // around what the Head controls
	parent    *Statement
}

// Statement finds the innermost statement that holds a span. A parameter is in none, and nor is the body of a macro.
func (f File) Statement(span source.Span) (statement Statement, found bool) {
	all := f.index().statements[span.File]
	later := sort.Search(len(all), func(i int) bool { return all[i].Span.Start > span.Start })
	if later == 0 {
		return statement, false
	}
	for s := all[later-1]; s != nil; s = s.parent {
		if s.Span.Contains(span) {
			return *s, true
		}
	}
	return statement, false
}

// addStatements adds a statement, and those that are nested in it.
func (x indexer) addStatements(n *syntax.Node, parent *Statement) {
	s := x.addStatement(n, parent)
	if n.Kind == syntax.Labeled && n.Children[len(n.Children)-1].Kind == syntax.ExpressionStatement {
		return // such a label names the assignment, and moves with it
	}
	for _, child := range n.Children {
		if isStatement(child, n) {
			x.addStatements(child, s)
		}
	}
}

func isStatement(n, parent *syntax.Node) bool {
	if n.Kind == syntax.Declaration {
		return parent.Kind != syntax.For
	}
	return slices.Contains(withKeyword, n.Kind) ||
		slices.Contains([]syntax.Kind{syntax.Compound, syntax.ExpressionStatement, syntax.Else, syntax.Labeled}, n.Kind)
}

func (x indexer) addStatement(n *syntax.Node, parent *Statement) *Statement {
	span := x.tree.Code(n.First, n.Last)
	earlier := x.statements[span.File]
	startsInMacro := x.tree.Code(n.First-1, n.First-1).Contains(x.tree.Code(n.First, n.First))
	if startsInMacro && len(earlier) > 0 && x.tree.Tokens[n.First].Expansion != nil {
		// One use of a macro cannot be taken apart, so this belongs to the statement that the use starts.
		s := earlier[len(earlier)-1]
		if s.Head == s.Span {
			s.Head.End = max(s.Head.End, span.End)
		}
		s.Span.End = max(s.Span.End, span.End)
		return s
	}
	s := &Statement{Span: span, Head: span, parent: parent}
	if slices.Contains(controls, n.Kind) && n.Kind != syntax.Do && x.tree.Tokens[n.First].Expansion == nil {
		body := n.Child(syntax.Body)
		if n.Kind == syntax.If {
			body = n.Children[1]
		}
		s.Head = x.tree.Code(n.First, body.First-1)
		s.HasBraces = body.Kind == syntax.Compound && x.tree.Tokens[body.First].Expansion == nil
	}
	x.statements[span.File] = append(earlier, s)
	return s
}
