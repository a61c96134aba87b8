// Package preprocess turns C text into tokens, as gcc 12 does for a target, and says where it had to guess.
//
// Each token remembers where it is spelt and which uses of macros gave rise to it. With
//
//	#define AT(a, i) a[i]
//	AT(x, k)
//
// the token k has its span in the second line, the token [ has its span in the first, and both
// have the Expansion AT(x, k). So a diagnostic or a fix lands on the text that the user wrote.
//
// The system's headers are never read: package target has their macros. Nothing else is dropped in
// silence. Besides the tokens, the Output lists
//
//   - each Pragma that is meant for the compiler,
//   - each Group of an #if, taken or skipped, so that a change in skipped text can be noticed, and
//   - each Doubt: a place where the tokens may not be the build's, as when an #if tests a macro
//     that a missing header might define.
//
// lex.go makes tokens, conditional.go and include.go choose which of them are read, and expand.go
// and call.go replace macros.
package preprocess

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/c/target/mode"
	"loopeq/analysis/internal/source"
)

// The limits end a runaway expansion, such as macros that double at each level, before it takes
// the machine's memory. They are round numbers, far above what real kernels need.
const (
	maxTokens       = 1_000_000 // in the expanded text, or in one macro's replacement
	maxWork         = 8_000_000 // tokens read, copied or pasted on the way
	maxMacroNesting = 500       // bounds the recursion
	maxIncludeDepth = 100       // ends a header that includes itself
	maxIncludes     = 10_000    // ends headers that each include the next twice
)

// workBetweenPolls keeps the look at the context out of the inner loop. It is under a hundredth of maxWork.
const workBetweenPolls = 1 << 16

// The codes of the errors that this package gives.
const (
	codeSyntax    = "syntax-error"
	codeDirective = "preprocessor-error"
	// CodeMissingHeader is exported so that a caller who knows of builds can add advice.
	CodeMissingHeader = "missing-header"
)

// Options are the flags of a run.
type Options struct {
	Target    target.Config
	Undefines []string // as after -U; they are obeyed before Defines
	Defines   []string // "NAME" or "NAME=VALUE", as after -D

	// The folders of -iquote, -I, -isystem and -idirafter.
	QuoteIncludes, Includes, SystemIncludes, LateIncludes []string
	// The headers of -imacros and -include. They are looked for in Folder first.
	MacroHeaders, ForcedHeaders []string
	Folder                      string

	// Read gives a header, or an error that wraps fs.ErrNotExist or is a *LastResort. With nil, no header exists.
	Read func(path string) (*source.File, error)
}

// Define adds a -D after all other flags.
func (o *Options) Define(definition string) { o.Defines = append(slices.Clip(o.Defines), definition) }

// Undefine adds a -U after all other flags.
func (o *Options) Undefine(name string) {
	o.Undefines = append(slices.Clip(o.Undefines), name)
	o.Defines = slices.DeleteFunc(slices.Clone(o.Defines), func(definition string) bool {
		return definition == name || strings.HasPrefix(definition, name+"=") || strings.HasPrefix(definition, name+"(")
	})
}

// Equal reports whether two runs have the same flags. It does not look at Read.
func (o Options) Equal(other Options) bool {
	lists := func(o Options) [][]string {
		return [][]string{o.Undefines, o.Defines, o.QuoteIncludes, o.Includes, o.SystemIncludes, o.LateIncludes, o.MacroHeaders, o.ForcedHeaders}
	}
	return o.Target.Equal(other.Target) && o.Folder == other.Folder && slices.EqualFunc(lists(o), lists(other), slices.Equal)
}

// Output is an expanded file. It is immutable.
type Output struct {
	Tokens  []Token
	Pragmas []Pragma // in the order of the text
	Groups  []Group
	Doubts  []Doubt
	Asserts []Range // a token of each assert that NDEBUG has not turned off
	Macros  Macros
	Target  *target.Target
	Files   []*source.File // those that were read, each once
	// SystemHeaders are those that were included but not read.
	SystemHeaders []string
	// MissingHeaders are those among them that are not built in either.
	MissingHeaders []MissingHeader
}

// Run expands a file. Its error is a *source.Error, a *source.Unsupported, a *Doubt, ErrNeedsAArch64 or that of ctx.
func Run(ctx context.Context, file *source.File, options Options) (*Output, error) {
	p := newPreprocessor(ctx, target.New(options.Target))
	p.options = options
	p.mainFile = file
	p.opened = []*source.File{file}
	p.folders = searchPath(options)
	p.predefine()
	for _, name := range options.Undefines {
		p.undefine(name)
	}
	for _, define := range options.Defines {
		p.defineFlag(define)
		if p.err != nil {
			message := fmt.Sprintf("cannot define %q: write NAME or NAME=VALUE", define)
			return nil, &source.Error{Span: source.Span{File: file}, Code: codeDirective, Message: message}
		}
	}
	p.includeForcedHeaders()
	p.output = slices.Grow(p.output, min(len(file.Text)/2, maxTokens-len(p.output))) // few tokens are shorter, with their blank
	p.files = nil
	p.open(file, notSearched)
	p.expandFiles()
	if p.err != nil {
		return nil, p.err
	}
	return &Output{
		Tokens: p.output, Pragmas: p.pragmas, Groups: p.listGroups(), Doubts: p.doubts, Asserts: p.asserts,
		Macros: p.Macros, Target: p.target, Files: p.opened, SystemHeaders: p.unread, MissingHeaders: p.missing,
	}, nil
}

// Expand expands other text, such as an assume, with the macros of files.
// Where several define a name, the last wins.
func Expand(ctx context.Context, span source.Span, files ...Macros) ([]Token, error) {
	tokens, err := Lex(span)
	if err != nil {
		return nil, err
	}
	p := newPreprocessor(ctx, target.New(target.Config{}))
	p.mainFile = span.File
	for _, file := range files {
		maps.DeleteFunc(p.parsed, func(name string, _ *macro) bool { return file.unparsed[name].Name != "" })
		maps.Copy(p.parsed, file.parsed)
		maps.Copy(p.unparsed, file.unparsed)
		maps.Copy(p.unsure, file.unsure)
		p.target = cmp.Or(file.target, p.target)
	}
	tokens = p.expandAlone(nil, tokens)
	for i := range tokens {
		if reason := tokens[i].doubt(); reason != nil {
			p.stop(&Doubt{Reason: *reason, Span: tokens[i].Outermost()})
		}
	}
	return tokens, p.err
}

// preprocessor is the state of one run. After its first error, it reads as if the input had ended.
type preprocessor struct {
	ctx      context.Context
	options  Options
	mainFile *source.File
	err      error

	output  []Token
	pragmas []Pragma
	groups  []Group
	taken   map[source.Span]bool // the directives of the groups that were kept
	doubts  []Doubt
	asserts []Range

	Macros
	undefined map[string]bool          // by #undef or -U, so that no missing header is suspected of them
	pushed    map[string][]pushedMacro // by #pragma push_macro
	counter   int                      // the next __COUNTER__
	effects   map[string]bool          // for each function that an assert has called, whether it may have effects

	folders  []string    // see searchPath
	files    []*openFile // the innermost last
	opened   []*source.File
	once     []*source.File // those with #pragma once
	includes int
	unread   []string // the system headers that were included
	missing  []MissingHeader
	modes    mode.Set        // of the system headers
	defined  map[string]bool // the titles of the system headers' groups so far

	frames      []frame         // replacements being rescanned, the innermost last
	replacing   map[string]bool // the macros of the frames
	spare       [][]Token       // buffers to reuse
	inCondition bool

	work, nextPoll int
}

func newPreprocessor(ctx context.Context, t *target.Target) *preprocessor {
	return &preprocessor{
		ctx:    ctx,
		Macros: Macros{target: t, parsed: map[string]*macro{}, unparsed: make(map[string]target.Macro, predefinedRoom), unsure: map[string]*Reason{}},
		taken:  map[source.Span]bool{}, undefined: map[string]bool{}, pushed: map[string][]pushedMacro{}, effects: map[string]bool{},
		defined: map[string]bool{}, replacing: map[string]bool{},
	}
}

func (p *preprocessor) defineFlag(define string) {
	name, value, hasValue := strings.Cut(define, "=")
	if !hasValue {
		value = "1"
	}
	if name == "" {
		value = ""
	}
	if m := p.parseBuiltIn(name + " " + value); m != nil {
		p.define(m)
	}
}

func (p *preprocessor) stop(err error) {
	if p.err == nil {
		p.err = err
	}
}

// fail reports bad input. In a group that the build may not take, the input may be good.
func (p *preprocessor) fail(at *Token, code, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if c := p.doubtfulConditional(); c != nil && code != source.CodeLimit {
		doubt := &Doubt{Reason: *c.doubt, Span: c.doubtSpan}
		doubt.Message += "; the branch that was taken fails: " + message
		p.stop(doubt)
	}
	p.stop(&source.Error{Span: at.Outermost(), Code: code, Message: message})
}

// spend counts work against the limit, and now and then looks whether the run is cancelled.
func (p *preprocessor) spend(at *Token, work int) {
	p.work += work
	if p.work < p.nextPoll {
		return
	}
	p.nextPoll = p.work + workBetweenPolls
	if p.work > maxWork {
		p.fail(at, source.CodeLimit, "preprocessing takes more than the limit of %d steps", maxWork)
	}
	p.stop(p.ctx.Err())
}
