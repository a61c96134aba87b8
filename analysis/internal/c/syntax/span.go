package syntax

import (
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// Span is what the user typed for a node.
func (t *Tree) Span(n *Node) source.Span { return t.Range(n.First, n.Last) }

// Range is what the user typed for the tokens from first to last: always one coherent piece of text.
// It lies in a macro's argument or body if the tokens do, and otherwise covers whole macro uses.
func (t *Tree) Range(first, last int32) source.Span {
	a, b := &t.Tokens[first], &t.Tokens[last]
	if a.Expansion == nil && b.Expansion == nil || t.isPartOfBody(first, last) {
		return hull(a.Span, b.Span)
	}
	span := typed(a)
	for i := first + 1; i <= last; i++ {
		span = hull(span, typed(&t.Tokens[i]))
	}
	return widen(widen(span, a), b)
}

func hull(a, b source.Span) source.Span {
	if a.File == b.File {
		a.Start = min(a.Start, b.Start)
		a.End = max(a.End, b.End)
	}
	return a
}

func outermostUse(e *preprocess.Expansion) source.Span {
	for e.Parent != nil {
		e = e.Parent
	}
	return e.Use
}

// typed is the smallest piece of code, outside every macro definition, that gave rise to the token.
func typed(token *preprocess.Token) source.Span {
	if token.Expansion == nil {
		return token.Span
	}
	span, code := token.Span, outermostUse(token.Expansion)
	for e := token.Expansion; !code.Contains(span); e = e.Parent {
		span = e.Use
	}
	return span
}

// widen takes in each macro use that the span leaves half way.
func widen(span source.Span, end *preprocess.Token) source.Span {
	for e := end.Expansion; e != nil; e = e.Parent {
		if e.Use.Contains(typed(end)) && !e.Use.Contains(span) {
			span = hull(span, e.Use)
		}
	}
	return span
}

// isPartOfBody reports whether the tokens are a proper part of the body of a function-like macro
// that is defined in the file that uses it.
func (t *Tree) isPartOfBody(first, last int32) bool {
	a, b := &t.Tokens[first], &t.Tokens[last]
	e := a.Expansion
	if e == nil || e != b.Expansion || !strings.HasSuffix(e.Use.Text(), ")") {
		return false
	}
	code := outermostUse(e)
	if a.Span.File != code.File || a.Span.Start > b.Span.Start || b.Span.End > min(code.Start, e.Use.Start) {
		return false
	}
	if !isOneLogicalLine(hull(a.Span, b.Span).Text()) {
		return false
	}
	for t.comesFrom(first-1, e) && t.comesFrom(last+1, e) && t.Tokens[first-1].Text == "(" && t.Tokens[last+1].Text == ")" {
		first, last = first-1, last+1
	}
	return t.comesFrom(first-1, e) || t.comesFrom(last+1, e)
}

// isOneLogicalLine tells one macro's body from a stretch over several definitions.
func isOneLogicalLine(text string) bool {
	return strings.Count(text, "\n") == strings.Count(text, "\\\n")+strings.Count(text, "\\\r\n")
}

func (t *Tree) comesFrom(i int32, use *preprocess.Expansion) bool {
	if i < 0 || int(i) >= len(t.Tokens) {
		return false
	}
	e := t.Tokens[i].Expansion
	for e != nil && e != use {
		e = e.Parent
	}
	return e != nil
}
