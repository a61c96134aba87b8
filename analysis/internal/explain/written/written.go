// Package written finds constructs in the C as the user wrote it, for those who quote or edit that text.
//
// The ir keeps a span on each node, but not what kind of C is there: a Loop may be a for, a macro or a
// memcpy, and a named number has been folded into its uses. A [File] answers such questions from the
// syntax tree that lowering read, so that nothing here parses C a second time. Given the span of
//
//	int i = 0
//
// in "for (int i = 0; i < n; i++) a[i] = 0;", [File.Statement] gives the whole loop and its header.
//
// The tree is indexed at the first question, so a check that finds no bug does not pay for it.
package written

import (
	"slices"
	"strings"
	"sync"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// File is a parsed file with its headers. In the zero File, nothing is found.
type File struct {
	Unit    *lower.Unit
	indexed func() *index
}

// New takes a file that has been through the front end.
func New(unit *lower.Unit, macros preprocess.Macros) File {
	return File{unit, sync.OnceValue(func() *index { return newIndex(unit, macros) })}
}

// start is where some text begins.
type start struct {
	file   *source.File
	offset int
}

func startOf(span source.Span) start { return start{span.File, span.Start} }

// index is all that one walk over the tree finds.
type index struct {
	keywords     map[start]syntax.Kind         // the statements that start with a keyword
	statements   map[*source.File][]*Statement // in the order of their starts
	operators    map[start]source.Span         // of assignments
	steps        map[source.Span]bool          // each ++ or -- whose value is not used
	calls        []Call
	functions    []source.Span
	sizeofs      []source.Span
	declarations []Declaration
	numbers      []Number
	looseMacros  []LooseMacro
}

func (f File) index() *index {
	if f.indexed == nil {
		return &index{}
	}
	return f.indexed()
}

// indexer makes an index.
type indexer struct {
	*index
	unit   *lower.Unit
	tree   *syntax.Tree
	macros preprocess.Macros
}

func newIndex(unit *lower.Unit, macros preprocess.Macros) *index {
	x := indexer{unit: unit, tree: unit.Tree(), macros: macros, index: &index{
		keywords: map[start]syntax.Kind{}, statements: map[*source.File][]*Statement{},
		operators: map[start]source.Span{}, steps: map[source.Span]bool{},
	}}
	for _, item := range x.tree.Root.Children {
		item.Walk(func(n *syntax.Node) bool {
			x.visit(n, n == item)
			return true
		})
		if item.Kind == syntax.Function {
			x.addStatements(item.Child(syntax.Body), nil)
			x.functions = append(x.functions, x.tree.Code(item.First, item.Last))
		}
	}
	x.addMacroUses()
	for name, body := range macros.Objects() {
		x.addNumber(name, body)
	}
	return x.index
}

func (x indexer) visit(n *syntax.Node, atFileScope bool) {
	if slices.Contains(withKeyword, n.Kind) {
		x.keywords[startOf(x.tree.Tokens[n.First].Span)] = n.Kind
	}
	switch {
	case n.Kind == syntax.Do: // the ir knows such a loop by its while
		x.keywords[startOf(x.tree.Tokens[n.Child(syntax.Body).Last+1].Span)] = n.Kind
	case n.Kind == syntax.Assignment:
		x.operators[startOf(x.tree.Span(n))] = x.tree.Tokens[n.Operator()].Span
	case n.Kind == syntax.ExpressionStatement && len(n.Children) > 0:
		x.addSteps(n.Children[0])
	case n.Kind == syntax.For && n.Child(syntax.Step) != nil:
		x.addSteps(n.Child(syntax.Step))
	case n.Kind == syntax.Call:
		x.addCall(n)
	case n.Kind == syntax.Sizeof:
		x.sizeofs = append(x.sizeofs, x.tree.Span(n))
	case n.Kind == syntax.Enumerator:
		x.addInitialised(x.tree.Text(n), n.Child(syntax.Value))
	case n.Kind == syntax.Declaration, n.Kind == syntax.Function:
		x.addDeclaration(n, atFileScope)
	}
}

// addSteps takes an expression whose value is not used.
func (x indexer) addSteps(n *syntax.Node) {
	if n.Kind == syntax.Comma {
		for _, operand := range n.Children {
			x.addSteps(operand)
		}
	}
	if n.IsPostfix() && n.Children[0].Kind == syntax.Name {
		x.steps[x.tree.Tokens[n.Last].Span] = true
	}
}

// IsStep reports whether an operator is the ++ or -- after a variable, and only steps it: the value is not used.
func (f File) IsStep(operator source.Span) bool { return f.index().steps[operator] }

// AssignmentOperator finds the = or += of the assignment with which a span starts.
func (f File) AssignmentOperator(span source.Span) (operator source.Span, found bool) {
	operator, found = f.index().operators[startOf(span)]
	return operator, found && span.Contains(operator)
}

// ValueIn finds what follows the = of the assignment or the declarator that a span is.
func (f File) ValueIn(span source.Span) (value source.Span, found bool) {
	before, after, found := strings.Cut(span.Text(), "=")
	span.Start = span.End - len(strings.TrimLeft(after, " \t\r\n"))
	span.End = span.Start + len(strings.TrimRight(span.Text(), "; "))
	return span, found && !strings.ContainsAny(before, "+-([")
}

// within lists those of some things that lie in a span, in the order of the text. A thing that
// a macro has copied is listed once.
func within[T any](span source.Span, all []T, where func(T) source.Span) []T {
	found := slices.DeleteFunc(slices.Clone(all), func(thing T) bool { return !span.Contains(where(thing)) })
	slices.SortStableFunc(found, func(a, b T) int { return where(a).Start - where(b).Start })
	return slices.CompactFunc(found, func(a, b T) bool { return where(a) == where(b) })
}
