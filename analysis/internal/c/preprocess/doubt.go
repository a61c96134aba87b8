package preprocess

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// The codes of doubts.
const (
	CodeUnreadHeader   = "unread-header"
	CodeUnmodelledFlag = "unmodelled-flag"
	codeUnsupported    = "unsupported"
)

// Reason says why some code may not mean to the build what it means to loopeq.
type Reason struct {
	Code            string
	Message, Advice string
}

// Doubt is a Reason at a place. It stands in the way of a verdict on the functions that reach its tokens.
// As an error, it says that the file could not be read on the guess that was made.
type Doubt struct {
	Reason
	Span   source.Span
	Tokens Range
}

func (d *Doubt) Error() string { return fmt.Sprintf("line %d: %s", d.Span.Line(), d.Message) }

// Range is the tokens whose Index is at least Start and less than End. An empty one is a place between two.
type Range struct{ Start, End int }

// Everywhere holds every token.
var Everywhere = Range{-1, math.MaxInt}

// Meets reports whether two ranges share a token, or one is a place inside the other.
func (r Range) Meets(other Range) bool { return r.Start < other.End && other.Start < r.End }

// MissingHeader is a <header> that is neither in the user's folders nor built in.
type MissingHeader struct {
	Name string
	Span source.Span
}

func (p *preprocessor) addDoubt(reason *Reason, span source.Span, tokens Range) {
	if n := len(p.doubts); n > 0 {
		if last := &p.doubts[n-1]; last.Reason == *reason && last.Span == span && last.Tokens.End >= tokens.Start {
			last.Tokens = Range{min(last.Tokens.Start, tokens.Start), max(last.Tokens.End, tokens.End)}
			return
		}
	}
	p.doubts = append(p.doubts, Doubt{*reason, span, tokens})
}

// nextToken is the range of the token that will be put out next.
func (p *preprocessor) nextToken() Range { return Range{len(p.output), len(p.output) + 1} }

// IsFileName reports whether a token is the string that __FILE__ gave. It casts no doubt, since one file has one name
// on both sides. But no reader may rest on its characters, which the build chooses.
func (t *Token) IsFileName() bool {
	return t.Kind == String && t.Expansion != nil && t.Expansion.isFileName
}

// doubt is the reason to doubt the macro that a token came out of, or nil.
func (t *Token) doubt() *Reason {
	if t.Expansion == nil {
		return nil
	}
	return t.Expansion.doubt
}

// castDoubt marks a name that stays as it is here, although the build may replace it.
func (t *Token) castDoubt(reason *Reason) {
	t.marks |= painted
	t.Expansion = &Expansion{Macro: t.Text, Use: t.Span, Parent: t.Expansion, doubt: reason}
}

// doubtAbout gives the reason why a test of a name in an #if may go another way in the build, or nil.
func (p *preprocessor) doubtAbout(name string) *Reason {
	if reason := p.unsure[name]; reason != nil {
		return reason
	}
	if len(p.missing) == 0 || p.isDefined(name) || p.undefined[name] || belongsToCompilers(name) {
		return nil
	}
	var headers []string
	for _, header := range p.missing {
		headers = append(headers, "<"+header.Name+">")
	}
	return &Reason{
		Code:    CodeUnreadHeader,
		Message: fmt.Sprintf("the code depends on %s, which may be defined by %s, a header that was not found", name, strings.Join(headers, " or ")),
		Advice:  fmt.Sprintf("name the header's folder with -I, or settle the macro with -D%s or -U%[1]s", name),
	}
}

// compilerPrefixes start the names by which compilers and systems announce themselves.
var compilerPrefixes = strings.Fields(`__cplusplus _OPENMP _OPENACC _MSC_ _MSVC_ _M_ _WIN32 _WIN64 __ARM_ __INTEL_ __CUDA __has_
	__is_ __STDC_ __riscv __mips __sun __hpux __sparc __i386 __x86_64 __ia64 __powerpc __loongarch __wasm _AIX _ARCH_`)

// belongsToCompilers reports whether a name is one that only a compiler defines, such as __AVX2__ or _WIN32.
func belongsToCompilers(name string) bool {
	return strings.HasPrefix(name, "__") && strings.HasSuffix(name, "__") ||
		slices.ContainsFunc(compilerPrefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// doubtfulConditional is an open conditional whose choice of group is a guess, or nil.
func (p *preprocessor) doubtfulConditional() *conditional {
	for _, f := range p.files {
		for i := range f.conditionals {
			if f.conditionals[i].doubt != nil {
				return &f.conditionals[i]
			}
		}
	}
	return nil
}

// closeDoubt puts a conditional's doubt on the code that it holds, or would have held.
func (p *preprocessor) closeDoubt(c *conditional) {
	tokens := Range{c.doubtStart, len(p.output)}
	if c.endsMidway {
		tokens.End++
	}
	if c.skipsCode || tokens.End > tokens.Start {
		p.addDoubt(c.doubt, c.doubtSpan, tokens)
	}
}

// suspectDirective spreads the doubt of a conditional to what a directive within it does, or would have done.
// A #define that is obeyed is left to settle.
func (p *preprocessor) suspectDirective(c *conditional, directive *Token, line []Token, isSkipped bool) {
	if len(line) == 0 {
		return
	}
	switch directive.Text {
	case "define", "undef":
		p.unsure[line[0].Text] = c.doubt
	case "pragma":
		if !isLocalPragma(line) {
			p.addDoubt(c.doubt, c.doubtSpan, Everywhere)
		}
	case "include", "include_next":
		h, ok := parseHeader(line)
		groups, isBuiltIn := p.target.Header(h.name, p.systemModes())
		switch {
		case ok && isBuiltIn:
			p.suspectSystemMacros(c, groups)
		case ok && p.target.NeedsAArch64(h.name): // a build for this target cannot take it
		case isSkipped:
			p.addDoubt(c.doubt, c.doubtSpan, Everywhere)
		}
	}
}

// suspectSystemMacros makes unsure those macros of a header that would replace a call, or a macro of the user's.
// Other constants are left alone, since code that needs one would not compile without the header.
func (p *preprocessor) suspectSystemMacros(c *conditional, groups []target.Group) {
	for _, group := range groups {
		if p.defined[group.Title] {
			continue
		}
		for m := range group.Macros() {
			if m.IsFunction || p.parsed[m.Name] != nil {
				p.unsure[m.Name] = c.doubt
			}
		}
	}
}

// isLocalPragma reports whether a pragma bears on no more than the statement that follows it.
func isLocalPragma(words []Token) bool {
	if len(words) > 1 && (words[0].Text == "GCC" || words[0].Text == "clang") {
		words = words[1:]
	}
	return slices.Contains([]string{"omp", "ivdep", "unroll", "loop", "diagnostic", "message", "warning", "comment", "once"}, words[0].Text)
}
