package lower

import (
	"math"
	"strings"

	"loopeq/analysis/internal/c/syntax"
)

// usage says how each name is used in some code. It ignores scopes, which errs on the safe side.
type usage map[string]use

// use counts the subscripts, dereferences and fields that are applied to a name.
type use struct {
	written int // the fewest before an assignment or &
	escapes int // the fewest before any other use that could lead to a write
}

// isNeverWritten reports whether nothing changes a variable whose scalars lie rank levels down.
func (u usage) isNeverWritten(name string, rank int) bool {
	found, mentioned := u[name]
	return !mentioned || found.written > rank && found.escapes >= rank
}

type usageScanner struct {
	*Unit
	found usage
	depth int // of calls, from the code whose usage was asked for
}

func (u *Unit) scanUsage(n *syntax.Node) usage {
	s := usageScanner{u, usage{}, 0}
	s.scan(n)
	for _, e := range u.extensionsIn(n) {
		for word := range strings.FieldsSeq(e.Text) {
			if e.Bearing == syntax.Unmodelled {
				s.found[word] = use{}
			}
		}
	}
	return s.found
}

func (s usageScanner) scan(n *syntax.Node) {
	n.Walk(func(n *syntax.Node) bool {
		switch {
		case n.Kind == syntax.Name && (n.Role == syntax.Declarator || n.Role == syntax.Tag):
		case n.Kind == syntax.Assignment, n.Kind == syntax.Update, n.Kind == syntax.Unary && s.tree.Text(n) == "&":
			s.path(n.Children[0], 0, true)
			if n.Kind == syntax.Assignment {
				s.scan(n.Children[1])
			}
		case n.Kind == syntax.Name, n.Kind == syntax.Subscript, n.Kind == syntax.Member,
			n.Kind == syntax.Unary && s.tree.Text(n) == "*":
			s.path(n, 0, false)
		case n.Kind == syntax.Call:
			s.scan(n.Children[0])
			for i, argument := range n.Children[1].Children {
				s.scanUnless(s.onlyReads(s.tree.Text(n.Children[0].Bare()), i, s.depth), argument)
			}
		case n.Kind == syntax.Sizeof:
			s.scanUnless(true, n.Children[0])
		default:
			return true
		}
		return false
	})
}

// scanUnless scans an expression, whose own value does not count as a use if it is harmless.
func (s usageScanner) scanUnless(harmless bool, n *syntax.Node) {
	if harmless {
		s.path(n, math.MaxInt32, false)
	} else {
		s.scan(n)
	}
}

func (s usageScanner) path(n *syntax.Node, depth int, written bool) {
	switch bare := n.Bare(); {
	case bare.Kind == syntax.Name:
		found, mentioned := s.found[s.tree.Text(bare)]
		if !mentioned {
			found = use{math.MaxInt32, math.MaxInt32}
		}
		found.escapes = min(found.escapes, depth)
		if written {
			found.written = min(found.written, depth)
		}
		s.found[s.tree.Text(bare)] = found
	case bare.Kind == syntax.Subscript:
		s.path(bare.Children[0], depth+1, written)
		s.scan(bare.Children[1])
	case bare.Kind == syntax.Member, bare.Kind == syntax.Unary && s.tree.Text(bare) == "*":
		s.path(bare.Children[0], depth+1, written)
	case written && depth == 0: // an lvalue of a kind that is not read, so any name in it may be the one
		s.walkUses(n, func(name string) { s.found[name] = use{} })
	default:
		s.scan(n)
	}
}

// maxHandingOn bounds how many calls deep a pointer is followed.
const maxHandingOn = 4

// onlyReads reports whether a function surely writes nothing through one of its parameters, and keeps no copy
// of it. A const does not say so: it may be cast away, or qualify something deeper.
func (u *Unit) onlyReads(function string, position, depth int) bool {
	it := u.definition(function)
	if it == nil {
		return position == 1 && (function == "memcpy" || function == "memmove")
	}
	list := parameterList(it.node.Child(syntax.Declarator))
	if depth == maxHandingOn || list == nil || position >= len(list.Children) {
		return false
	}
	parameter := list.Children[position]
	levels := 0
	for d := parameter.Child(syntax.Declarator); d != nil; d = innerDeclarator(d) {
		if d.Kind == syntax.PointerDeclarator || d.Kind == syntax.ArrayDeclarator {
			levels++
		}
	}
	name := declaredName(parameter.Child(syntax.Declarator))
	if name == nil || levels == 0 || !u.isArithmetic(parameter) {
		return false
	}
	inner := usageScanner{u, usage{}, depth + 1}
	inner.scan(it.node)
	return withBearing(u.extensionsIn(it.node), syntax.Unmodelled) == nil && inner.found.isNeverWritten(u.tree.Text(name), levels)
}

// isArithmetic reports whether the specifiers of a declaration plainly name a type of numbers.
func (u *Unit) isArithmetic(declaration *syntax.Node) bool {
	for _, child := range declaration.Children {
		word := u.tree.Text(child)
		switch {
		case isTagged(child) && child.Kind != syntax.Enum, child.Kind == syntax.Typeof, word == "__auto_type":
			return false
		case child.Role != syntax.Type && child.Kind != syntax.Word, word == "", syntax.IsKeyword(word):
		case len(u.names[word]) > 0: // a typedef
			d := u.names[word][0]
			if d.part.Kind != syntax.Name || d.node == declaration || !u.isArithmetic(d.node) {
				return false
			}
		case syntax.StandardType(word) == "":
			return false
		}
	}
	return true
}
