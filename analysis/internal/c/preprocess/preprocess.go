package preprocess

import (
	"context"
	"fmt"
	"maps"
	"strings"

	"loopeq/analysis/internal/source"
)

// The limits, far above what real kernels need.
const (
	maxTokens       = 1_000_000 // in the expanded text, or in one macro's replacement
	maxWork         = 8_000_000 // tokens read, copied or pasted on the way
	maxMacroNesting = 500
	maxIncludeDepth = 100
	maxIncludes     = 10_000
)

// The codes of the errors that this package gives.
const (
	codeSyntax        = "syntax-error"
	codeDirective     = "preprocessor-error"
	codeMissingHeader = "missing-header"
)

// Options are the flags of a run.
type Options struct {
	Defines  []string // "NAME" or "NAME=VALUE", as after -D
	Includes []string // folders, as after -I
	// Read gives a header, or an error that wraps fs.ErrNotExist. With nil, no header exists.
	Read func(path string) (*source.File, error)
}

// Output is an expanded file. It is immutable.
type Output struct {
	Tokens  []Token
	Pragmas []Pragma // in the order of the text
	Macros  Macros
	// SystemHeaders are those that were included but not read.
	SystemHeaders []string
}

// Macros are the definitions as they stand at the end of a file.
type Macros struct{ byName map[string]*macro }

// Run expands a file. Its error is a *source.Error, a *source.Unsupported or that of ctx.
func Run(ctx context.Context, file *source.File, options Options) (*Output, error) {
	p := newPreprocessor(ctx, maps.Clone(predefinedMacros()))
	p.options = options
	for _, define := range options.Defines {
		p.defineFlag(define)
		if p.err != nil {
			message := fmt.Sprintf("cannot define %q: write NAME or NAME=VALUE", define)
			return nil, &source.Error{Span: source.Span{File: file}, Code: codeDirective, Message: message}
		}
	}
	p.open(file)
	p.output = make([]Token, 0, min(len(file.Text)/2, maxTokens))
	p.expandFiles()
	if p.err != nil {
		return nil, p.err
	}
	return &Output{Tokens: p.output, Pragmas: p.pragmas, Macros: Macros{p.macros}, SystemHeaders: p.unread}, nil
}

// Expand expands other text, such as an assume, with the macros of files.
// Where several define a name, the last wins.
func Expand(ctx context.Context, span source.Span, files ...Macros) ([]Token, error) {
	tokens, err := Lex(span)
	if err != nil {
		return nil, err
	}
	p := newPreprocessor(ctx, map[string]*macro{})
	for _, file := range files {
		maps.Copy(p.macros, file.byName)
	}
	tokens = p.expandAlone(nil, tokens)
	return tokens, p.err
}

// preprocessor is the state of one run. After its first error, it reads as if the input had ended.
type preprocessor struct {
	ctx     context.Context
	options Options
	err     error

	output  []Token
	pragmas []Pragma

	macros  map[string]*macro
	pushed  map[string][]*macro // by #pragma push_macro
	counter int                 // the next __COUNTER__

	files    []*openFile     // the innermost last
	finished map[string]bool // headers never to be read again
	includes int
	unread   []string // the system headers that were included

	frames      []frame         // replacements being rescanned, the innermost last
	replacing   map[string]bool // the macros of the frames
	spare       [][]Token       // buffers to reuse
	inCondition bool

	work, nextPoll int
}

func newPreprocessor(ctx context.Context, macros map[string]*macro) *preprocessor {
	return &preprocessor{
		ctx: ctx, macros: macros,
		pushed: map[string][]*macro{}, finished: map[string]bool{}, replacing: map[string]bool{},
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
	p.defineBuiltIn(name + " " + value)
}

func (p *preprocessor) stop(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *preprocessor) fail(at *Token, code, format string, args ...any) {
	p.stop(&source.Error{Span: at.outermost(), Code: code, Message: fmt.Sprintf(format, args...)})
}

// spend counts work against the limit, and now and then looks whether the run is cancelled.
func (p *preprocessor) spend(at *Token, work int) {
	p.work += work
	if p.work < p.nextPoll {
		return
	}
	p.nextPoll = p.work + 1<<16
	if p.work > maxWork {
		p.fail(at, source.CodeLimit, "preprocessing takes more than the limit of %d steps", maxWork)
	}
	p.stop(p.ctx.Err())
}
