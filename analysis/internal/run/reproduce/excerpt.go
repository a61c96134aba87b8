package reproduce

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
)

// The user's code comes before every header, so no macro or declaration of the library can clash with it.
// What it defines at file scope gets its side's prefix, and what it takes from outside is one of:
// an uninterpreted function, a standard typedef, or a function that gcc has built in.

const (
	builtinPrefix = "__builtin_"
	opaquePrefix  = "opaque_"
)

// builtIn are functions that gcc has under builtinPrefix, beside those in the table of operations.
var builtIn = strings.Fields(`malloc calloc aligned_alloc posix_memalign alloca free memcpy memmove memset isnan isfinite
	expect expect_with_probability assume_aligned prefetch unreachable bswap16 bswap32 bswap64
	popcount popcountl popcountll parity parityl parityll clz clzl clzll ctz ctzl ctzll`)

// standsAlone reports whether the program can supply all that an excerpt takes from outside.
func (p *program) standsAlone(e *lower.Excerpt) bool {
	for _, call := range p.opaque {
		if e.Defined[call.Name] { // declared through a typedef, or defined on this side only
			return false
		}
	}
	return !slices.ContainsFunc(e.Free, func(name string) bool { return e.Defined[name] || p.supplied(name) == "" })
}

// supplied is the program's name for something from outside, or empty if it has no such thing.
func (p *program) supplied(name string) string {
	for _, call := range p.opaque {
		if call.Name == name {
			return opaquePrefix + name
		}
	}
	function := strings.TrimPrefix(name, builtinPrefix)
	switch {
	case syntax.StandardType(name) != "":
		return name
	case ir.LibraryFunction(function) != nil || slices.Contains(builtIn, function):
		return builtinPrefix + function
	}
	return ""
}

func (p *program) writeUserCode(excerpts [2]*lower.Excerpt) {
	free := slices.Concat(excerpts[ir.Original].Free, excerpts[ir.Transformed].Free)
	slices.Sort(free)
	for _, name := range slices.Compact(free) {
		if p.supplied(name) == name && syntax.StandardType(name) != "" {
			p.printf("typedef %s %s;\n", syntax.StandardType(name), name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.opaque)) {
		heading, _ := opaqueHeading(p.opaque[name])
		p.printf("%s;\n", heading)
	}
	for side, e := range excerpts {
		p.printf("\n/* The %s side. */\n\n", sideNames[side])
		for _, item := range e.Items {
			p.writeItem(item, func(name string) string { return p.rename(name, e, ir.Side(side)) })
		}
	}
}

// rename gives no two names the same one: a local that starts with one of the prefixes gets another.
func (p *program) rename(name string, e *lower.Excerpt, side ir.Side) string {
	prefix := sideNames[side] + "_"
	switch {
	case slices.Contains(e.Free, name):
		return p.supplied(name)
	case e.Defined[name] || strings.HasPrefix(name, prefix) || strings.HasPrefix(name, opaquePrefix):
		return prefix + name
	}
	return name
}

// opaqueHeading is the start of an uninterpreted function's definition.
func opaqueHeading(call *ir.Call) (heading string, parameters []string) {
	var declarations []string
	for i, arg := range call.Args {
		parameters = append(parameters, fmt.Sprintf("x%d", i))
		declarations = append(declarations, fmt.Sprintf("%s x%d", arg.Type(), i))
	}
	return fmt.Sprintf("static %s %s%s(%s)", call.T, opaquePrefix, call.Name, strings.Join(declarations, ", ")), parameters
}

// writeItem prints a declaration or a function, a statement a line.
func (p *program) writeItem(tokens []preprocess.Token, rename func(string) string) {
	indent := 0
	parentheses := 0
	startsLine := true
	for i, token := range tokens {
		if token.Text == "}" {
			indent--
		}
		if startsLine {
			p.WriteString(strings.Repeat("    ", indent))
		} else if !touch(tokens[i-1], token) {
			p.WriteByte(' ')
		}
		if token.Kind == preprocess.Identifier {
			p.WriteString(rename(token.Text))
		} else {
			p.WriteString(token.Text)
		}
		switch token.Text {
		case "(":
			parentheses++
		case ")":
			parentheses--
		case "{":
			indent++
		}
		endsDeclaration := i+1 < len(tokens) && tokens[i+1].Text == ";"
		startsLine = parentheses == 0 && (token.Text == ";" || token.Text == "{" || token.Text == "}" && !endsDeclaration)
		if startsLine {
			p.WriteByte('\n')
		}
	}
	p.WriteByte('\n')
}

// touch reports whether two tokens were typed with nothing between them, and so need no space.
func touch(a, b preprocess.Token) bool {
	return a.Expansion == b.Expansion && a.Span.File == b.Span.File && a.Span.End == b.Span.Start &&
		a.Span.Text() == a.Text && b.Span.Text() == b.Text
}
