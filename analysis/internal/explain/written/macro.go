package written

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/source"
)

// LooseMacro is a use of a macro whose definition lacks brackets, so that operators may bind across its seams.
type LooseMacro struct {
	Name  string
	Split source.Span   // the argument, or else the whole use, that may be torn apart
	Bare  []source.Span // what has no brackets in the definition: the uses of one parameter, or the body
}

// LooseMacros lists the first such use in a span for each parameter and each body.
func (f File) LooseMacros(span source.Span) (list []LooseMacro) {
	for _, loose := range within(span, f.index().looseMacros, func(m LooseMacro) source.Span { return m.Split }) {
		if !slices.ContainsFunc(list, func(other LooseMacro) bool { return other.Bare[0] == loose.Bare[0] }) {
			list = append(list, loose)
		}
	}
	return list
}

func (x indexer) addLooseMacro(e *preprocess.Expansion, arguments []source.Span) {
	d, found := x.macros.Definition(e.Macro)
	if !found || len(d.Body) == 0 || len(arguments) != len(d.Parameters) {
		return
	}
	for parameter, argument := range arguments {
		if bare := bareUses(d, parameter); len(bare) > 0 && hasOperator(argument.Text()) {
			x.looseMacros = append(x.looseMacros, LooseMacro{e.Macro, argument, bare})
		}
	}
	body := source.Span{File: d.Body[0].Span.File, Start: d.Body[0].Span.Start, End: d.Body[len(d.Body)-1].Span.End}
	if hasOperator(body.Text()) && !strings.ContainsAny(body.Text(), ";{") && spell.InPlaceOf(e.Use, body.Text()) != body.Text() {
		x.looseMacros = append(x.looseMacros, LooseMacro{e.Macro, e.Use, []source.Span{body}})
	}
}

// hasOperator leaves out a sign or a star at the start, which binds tightly enough.
func hasOperator(text string) bool {
	text = strings.TrimLeft(text, "-*&")
	return spell.Factor(text) != text
}

func bareUses(d preprocess.Definition, parameter int) (bare []source.Span) {
	isAmong := func(i int, texts ...string) bool {
		return i >= 0 && i < len(d.Body) && slices.Contains(texts, d.Body[i].Text)
	}
	for i, token := range d.Body {
		isEnclosed := isAmong(i-1, "(", "[", ",", "=") && isAmong(i+1, ")", "]", ",", ";")
		if number, isParameter := d.Substituted[i]; isParameter && number == parameter && !isEnclosed {
			bare = append(bare, token.Span)
		}
	}
	return bare
}
