package written

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/source"
)

// Call is a call of a function by its name, or a use of a function-like macro.
type Call struct {
	Span      source.Span
	Name      source.Span
	Arguments []source.Span
}

// Calls lists the calls that lie in a span.
func (f File) Calls(span source.Span) []Call {
	return within(span, f.index().calls, func(c Call) source.Span { return c.Span })
}

// CallAt finds the call with which a span starts.
func (f File) CallAt(span source.Span) (call Call, found bool) {
	for _, call := range f.index().calls {
		if startOf(call.Span) == startOf(span) && span.Contains(call.Span) {
			return call, true
		}
	}
	return Call{}, false
}

// IsIntrinsic reports whether a call is of one of the target's intrinsics.
func (f File) IsIntrinsic(call Call) bool {
	return vector.IsIntrinsic(call.Name.Text(), f.Unit.Dialect.IsAArch64)
}

// Intrinsics lists the calls of those that lie in a span.
func (f File) Intrinsics(span source.Span) []Call {
	return slices.DeleteFunc(f.Calls(span), func(call Call) bool { return !f.IsIntrinsic(call) })
}

// Sizeofs lists the sizeof expressions that lie in a span.
func (f File) Sizeofs(span source.Span) []source.Span {
	return within(span, f.index().sizeofs, func(s source.Span) source.Span { return s })
}

func (x indexer) addCall(n *syntax.Node) {
	callee := n.Children[0]
	call := Call{Span: x.tree.Span(n), Name: x.tree.Tokens[callee.First].Span}
	if callee.Kind != syntax.Name || startOf(call.Name) != startOf(call.Span) { // a macro made the call
		return
	}
	for _, argument := range n.Children[1].Children {
		call.Arguments = append(call.Arguments, x.tree.Span(argument))
	}
	x.calls = append(x.calls, call)
}

// addMacroUses finds the uses by the tokens that came out of them: they are no nodes of the tree.
func (x indexer) addMacroUses() {
	seen := map[source.Span]bool{}
	var previous *preprocess.Expansion
	for i := range x.tree.Tokens {
		innermost := x.tree.Tokens[i].Expansion
		for e := innermost; e != nil && e != previous; e = e.Parent {
			if !seen[e.Use] {
				seen[e.Use] = true
				x.addMacroUse(e)
			}
		}
		previous = innermost
	}
}

// addMacroUse parts the arguments as the preprocessor does, at the commas outside all parentheses.
func (x indexer) addMacroUse(e *preprocess.Expansion) {
	tokens, err := preprocess.Lex(e.Use)
	if err == nil && len(tokens) == 1 {
		x.addLooseMacro(e, nil)
	}
	if err != nil || len(tokens) < 2 || tokens[0].Text != e.Macro || tokens[1].Text != "(" {
		return
	}
	call := Call{Span: e.Use, Name: tokens[0].Span}
	first := 2
	depth := 0
	for i := first; i < len(tokens); i++ {
		switch text := tokens[i].Text; {
		case depth == 0 && (text == "," || text == ")"):
			if i > first {
				call.Arguments = append(call.Arguments, source.Span{File: e.Use.File, Start: tokens[first].Span.Start, End: tokens[i-1].Span.End})
			}
			first = i + 1
		case text == "(":
			depth++
		case text == ")":
			depth--
		}
	}
	x.calls = append(x.calls, call)
	x.addLooseMacro(e, call.Arguments)
}
