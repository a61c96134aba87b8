package preprocess

import (
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// Pragma is a #pragma or a _Pragma that is meant for the compiler proper.
// Those that steer the preprocessor, such as once and push_macro, are obeyed and not listed.
type Pragma struct {
	// Words follow "pragma", and are never empty. As in gcc on Linux, macros are expanded
	// after omp, acc, message and redefine_extname, and not after pack or any other word.
	Words []Token
	Span  source.Span // the directive, or the _Pragma or the use of a macro that gave it
	// Before is the index in Output.Tokens of the token that follows, or their count at the end.
	Before int
}

// String is the pragma as written after "#pragma", with its blanks made single spaces.
func (p Pragma) String() string { return spell(p.Words, plain) }

// pragma obeys a pragma of the preprocessor, or lists one for the compiler.
func (p *preprocessor) pragma(words []Token, span source.Span) {
	if len(words) == 0 {
		return
	}
	switch words[0].Text {
	case "once":
		p.once = append(p.once, p.file().span.File)
		return
	case "GCC":
		if len(words) > 1 && p.obeyGCCPragma(words) {
			return
		}
	case "push_macro", "pop_macro":
		p.pushOrPop(words)
		return
	case "omp", "acc", "message", "redefine_extname":
		words = p.expandAlone(words[:1:1], words[1:])
	}
	p.pragmas = append(p.pragmas, Pragma{Words: words, Span: span, Before: len(p.output)})
}

func (p *preprocessor) pushOrPop(words []Token) {
	if len(words) < 4 || words[1].Text != "(" || words[2].Kind != String || words[3].Text != ")" {
		p.fail(&words[0], codeDirective, `#pragma %s needs ("NAME")`, words[0].Text)
		return
	}
	name := unquote(words[2].Text)
	pushed := p.pushed[name]
	if words[0].Text == "push_macro" {
		p.pushed[name] = append(pushed, pushedMacro{p.lookup(name), p.doubtAbout(name)})
		return
	}
	if len(pushed) == 0 {
		return
	}
	last := pushed[len(pushed)-1]
	p.pushed[name] = pushed[:len(pushed)-1]
	p.undefine(name)
	if last.macro != nil {
		p.define(last.macro)
	}
	if last.doubt != nil {
		p.unsure[name] = last.doubt
	}
}

// pushedMacro is the state of a name at a push_macro.
type pushedMacro struct {
	macro *macro // nil if it was not defined
	doubt *Reason
}

// obeyGCCPragma does the preprocessor's part of a pragma, and reports whether that is all of it.
func (p *preprocessor) obeyGCCPragma(words []Token) bool {
	var affected []string
	switch words[1].Text {
	case "system_header", "poison", "dependency", "warning": // they bear only on what gcc complains of
		return true
	case "error":
		p.fail(&words[0], codeDirective, "#pragma %s", spell(words, plain))
		return true
	case "optimize":
		affected = target.OptimisationMacros()
	case "target":
		affected = p.target.ExtensionMacros()
	}
	text := spell(words, plain)
	for _, name := range affected {
		if words[1].Text == "optimize" || !p.isDefined(name) || strings.Contains(text, "no") || strings.Contains(text, "arch=") {
			p.unsure[name] = &Reason{Code: codeUnsupported, Advice: "give the option as a flag of the build",
				Message: "the code depends on " + name + ", which #pragma " + text + " may change"}
		}
	}
	return false
}

const pragmaOperator = "_Pragma"

// obeyPragmaOperator obeys _Pragma("..."), whose name has been read.
func (p *preprocessor) obeyPragmaOperator(name *Token) {
	var opening, text, closing Token
	complete := p.next(&opening) && p.next(&text) && p.next(&closing)
	if !complete || opening.Text != "(" || text.Kind != String || closing.Text != ")" {
		p.fail(name, codeDirective, "_Pragma needs a string in parentheses")
		return
	}
	span := name.Outermost()
	if end := closing.Outermost(); end.File == span.File && end.End > span.End {
		span.End = end.End
	}
	words, err := Lex(source.NewFile("", unquote(text.Text)).Whole())
	if err != nil {
		p.fail(name, codeDirective, "this _Pragma has a comment that is never closed")
		return
	}
	for i := range words {
		words[i].Span = span
	}
	if c := p.doubtfulConditional(); c != nil && len(words) > 0 && !isLocalPragma(words) {
		p.addDoubt(c.doubt, c.doubtSpan, Everywhere)
	}
	p.pragma(words, span)
}

// unquote takes the prefix and the quotes from a string, and undoes what escape does.
func unquote(literal string) string {
	_, text, _ := strings.Cut(literal, `"`)
	text = strings.TrimSuffix(text, `"`)
	return strings.NewReplacer(`\\`, `\`, `\"`, `"`).Replace(text)
}
