package preprocess

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/source"
)

// This file judges from tokens alone whether an expression may have an effect. It errs towards yes.

var (
	assignments = strings.Fields("= += -= *= /= %= <<= >>= &= |= ^=")
	// effectWords start assembly, or a variable whose reads count or that outlives the call.
	effectWords = strings.Fields("asm __asm __asm__ volatile static extern errno")
	typeWords   = strings.Fields(`void char short int long float double signed unsigned size_t ssize_t ptrdiff_t intptr_t uintptr_t
		int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t`)
	// pureWords may stand before a parenthesis with no effect, also after __builtin_ or with a final f or l.
	pureWords = strings.Fields(`sizeof _Alignof __alignof__ typeof __typeof__ return if while for switch
		abs labs llabs fabs sqrt floor ceil round trunc fmod fmin fmax pow exp log log2 log10 sin cos isnan isinf isfinite isnormal signbit
		strlen strcmp strncmp strchr memcmp memchr isalpha isdigit isalnum isspace isupper islower
		expect constant_p offsetof popcount popcountll clz clzll ctz ctzll`)
)

// mayHaveEffect follows calls into the functions that are defined so far.
// In the body of one, isLocal says which names the function may change unseen.
func (p *preprocessor) mayHaveEffect(tokens []Token, isLocal func(name string) bool) bool {
	for i := range tokens {
		text := tokens[i].Text
		switch {
		case slices.Contains(effectWords, text):
			return true
		case slices.Contains(assignments, text), text == "++", text == "--":
			if name := changedName(tokens, i); name == "" || !isLocal(name) {
				return true
			}
		case text == "(":
			if i > 0 && p.mayCallWithEffect(tokens[:i]) {
				return true
			}
		}
	}
	return false
}

// changedName gives the variable that the operator at an index changes, or "" if it may change anything else.
func changedName(tokens []Token, i int) string {
	at := func(distance int) Token {
		if j := i + distance; 0 <= j && j < len(tokens) {
			return tokens[j]
		}
		return Token{Kind: Punctuator}
	}
	isStep := !slices.Contains(assignments, tokens[i].Text)
	isName := func(t Token) bool {
		return t.Kind == Identifier && !slices.Contains([]string{"else", "do", "return"}, t.Text)
	}
	if isName(at(-1)) {
		isMember := at(-2).Text == "." || at(-2).Text == "->"
		isPointee := at(-2).Text == "*" && !isStep && !slices.Contains(typeWords, at(-3).Text) // but "char *p =" declares p
		if isMember || isPointee {
			return ""
		}
		return at(-1).Text
	}
	if isStep && at(1).Kind == Identifier && !slices.Contains([]string{"[", ".", "->", "("}, at(2).Text) {
		return at(1).Text
	}
	return ""
}

// mayCallWithEffect judges a parenthesis by the tokens before it.
func (p *preprocessor) mayCallWithEffect(before []Token) bool {
	last := &before[len(before)-1]
	previous := ""
	if len(before) > 1 {
		previous = before[len(before)-2].Text
	}
	switch {
	case last.Text == ")":
		return previous != "*" && !slices.Contains(typeWords, previous) // unless it closes a cast
	case last.Text == "]", previous == ".", previous == "->":
		return true
	case last.Kind != Identifier, slices.Contains(typeWords, last.Text):
		return false
	}
	hasEffect, isKnown := p.effects[last.Text]
	if !isKnown {
		p.effects[last.Text] = true // for a function that calls itself
		hasEffect = p.functionMayHaveEffect(last.Text)
		p.effects[last.Text] = hasEffect
	}
	return hasEffect
}

func (p *preprocessor) functionMayHaveEffect(name string) bool {
	outer := p.fileScope()
	isDeclared := func(name string) bool { return len(outer[name]) > 0 }
	for _, i := range outer[name] {
		rest := p.output[i+1:]
		rest = rest[closer(rest, "(", ")"):]
		if len(rest) < 2 || rest[1].Text != "{" {
			continue
		}
		// A parameter may be a pointer to a function, which hides one of the same name.
		parameters := p.output[i+1 : len(p.output)-len(rest)]
		body := rest[1:]
		end := closer(body, "{", "}")
		return end == len(body) || callsAny(body[:end], parameters) ||
			p.mayHaveEffect(body[:end], func(name string) bool { return !isDeclared(name) })
	}
	stem := strings.TrimPrefix(name, "__builtin_")
	return isDeclared(name) || !slices.Contains(pureWords, stem) &&
		!slices.Contains(pureWords, strings.TrimSuffix(stem, "f")) && !slices.Contains(pureWords, strings.TrimSuffix(stem, "l"))
}

// callsAny reports whether a body calls one of some names.
func callsAny(body, names []Token) bool {
	for i := 1; i < len(body); i++ {
		callee := &body[i-1]
		if body[i].Text == "(" && callee.Kind == Identifier && slices.ContainsFunc(names, func(t Token) bool { return t.Text == callee.Text }) {
			return true
		}
	}
	return false
}

// scansPerStep is a guess at how many tokens can be looked at in the time that it takes to expand one.
const scansPerStep = 16

// fileScope gives the places in the output so far at which each name may be declared at file scope.
func (p *preprocessor) fileScope() map[string][]int {
	p.spend(&Token{Span: source.Span{File: p.mainFile}}, len(p.output)/scansPerStep)
	places := map[string][]int{}
	braces, parentheses := 0, 0
	for i := range p.output {
		token := &p.output[i]
		switch {
		case token.Text == "{" && (i == 0 || p.output[i-1].Kind != String): // not that of extern "C"
			braces++
		case token.Text == "}":
			braces = max(braces-1, 0)
		case token.Kind == Identifier && braces == 0 && (parentheses == 0 || i+2 < len(p.output) && !endsParameter(p.output[i+1:])):
			places[token.Text] = append(places[token.Text], i)
		}
		parentheses += nesting(token)
	}
	return places
}

// endsParameter reports whether the tokens after a name in parentheses show that it is no declarator such as (*name)(int).
func endsParameter(after []Token) bool {
	return after[0].Text != ")" || after[1].Text != "(" && after[1].Text != "["
}

// closer is the index of the bracket that closes the one at the start, or the count of the tokens.
func closer(tokens []Token, opening, closing string) int {
	depth := 0
	for i := range tokens {
		switch tokens[i].Text {
		case opening:
			depth++
		case closing:
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return len(tokens)
}
