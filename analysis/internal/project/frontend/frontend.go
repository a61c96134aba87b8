// Package frontend takes a file through the preprocessor, the parser and the lowering,
// and keeps the results for as long as its text, headers and flags stay the same.
//
// Files is what one check sees of the disk, of an editor's buffers or of a git revision. Cache.Translate
// makes a Translation of one file, whose functions are lowered when they are first asked for. It records
// every path at which a header was looked for, found or not, so a new header that hides an old one is a change too.
//
// Translation.Doubts says whether a function can be trusted to mean what it seems to: it joins the
// preprocessor's doubts, the flags that are not modelled, and the places where C++ is not C.
package frontend

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Input is all that a translation depends on.
type Input struct {
	File    *source.File
	Options preprocess.Options
	Links   []Link // other files, whose definitions it may use
	IsTwin  bool   // the file is also translated with other options, and both results are worth keeping
}

// Translation is a parsed file whose functions are lowered on demand. It is safe for concurrent use.
type Translation struct {
	*lower.Unit
	// These are as in preprocess.Output.
	Macros         preprocess.Macros
	Pragmas        []preprocess.Pragma
	Groups         []Group
	Target         *target.Target
	Files          []*source.File
	MissingHeaders []preprocess.MissingHeader

	doubts  []preprocess.Doubt
	asserts []preprocess.Range
	size    int                // in tokens
	ownSize int                // the tokens that come before those of the links
	tokens  []preprocess.Token // nil unless they are needed
	input   Input              // with no Read, which belongs to one check
	headers map[string]reading // by each path that was tried

	mu      sync.Mutex // guards lowered
	lowered map[string]func() (*ir.Function, error)
}

// reading is what a Reader gave for a path. It has no file if there is none.
type reading struct {
	file         *source.File
	isLastResort bool
}

func readingOf(file *source.File, err error) reading {
	var lastResort *preprocess.LastResort
	if errors.As(err, &lastResort) {
		return reading{lastResort.File, true}
	}
	return reading{file: file}
}

func translate(ctx context.Context, input Input, parser *syntax.Parser) (*Translation, error) {
	t := &Translation{input: input, headers: map[string]reading{}, lowered: map[string]func() (*ir.Function, error){}}
	t.input.Options.Read = nil
	read := func(path string) (*source.File, error) {
		file, err := input.Options.Read(path)
		t.headers[path] = readingOf(file, err)
		return file, err
	}
	options := input.Options
	options.Read = read
	expanded, err := preprocess.Run(ctx, input.File, options)
	if err != nil {
		return nil, err
	}
	t.ownSize = len(expanded.Tokens)
	for _, link := range input.Links {
		expanded, err = link.joinTo(ctx, expanded, read)
		if err != nil {
			return nil, err
		}
	}
	t.keep(expanded)
	tree, err := parser.Parse(ctx, expanded.Tokens, expanded.Pragmas...)
	if err != nil {
		return nil, t.excuseFile(err)
	}
	t.Unit, err = lower.NewUnit(tree, expanded.SystemHeaders)
	if err != nil {
		return nil, t.excuseFile(err)
	}
	t.Dialect = lower.Dialect{UnsignedChar: t.Target.UnsignedChar, UnsignedWideChar: t.Target.UnsignedWideChar(),
		CPlusPlus: t.Target.CPlusPlus, IsAArch64: t.Target.Arch == target.AArch64}
	return t, nil
}

// keep takes what outlives the parse from the preprocessor's output.
func (t *Translation) keep(expanded *preprocess.Output) {
	t.Macros = expanded.Macros
	t.Pragmas = expanded.Pragmas
	t.Groups = placeGroups(expanded)
	t.Target = expanded.Target
	t.Files = expanded.Files
	t.MissingHeaders = expanded.MissingHeaders
	t.doubts = expanded.Doubts
	t.asserts = expanded.Asserts
	t.size = len(expanded.Tokens)
	if needsTokensForDoubts(t.Target) {
		t.tokens = expanded.Tokens
	}
	if t.Target.CPlusPlus {
		t.doubts = slices.Concat(t.doubts, cPlusPlusDoubts(t.tokens))
	}
}

// Function lowers a function, once.
func (t *Translation) Function(name string) (*ir.Function, error) {
	return t.FunctionWith(name, lower.Options{})
}

// FunctionWith lowers a function, once for each choice of options.
func (t *Translation) FunctionWith(name string, options lower.Options) (*ir.Function, error) {
	key := fmt.Sprint(name, options)
	t.mu.Lock()
	if t.lowered[key] == nil {
		t.lowered[key] = sync.OnceValues(func() (*ir.Function, error) { return t.With(options).Lower(name) })
	}
	function := t.lowered[key]
	t.mu.Unlock()
	return function()
}

// isOf reports whether translating input would give t again.
func (t *Translation) isOf(input Input) bool {
	if !sameText(t.input.File, input.File) || !t.input.Options.Equal(input.Options) || !slices.EqualFunc(t.input.Links, input.Links, Link.equal) {
		return false
	}
	for path, old := range t.headers {
		file, err := input.Options.Read(path)
		now := readingOf(file, err)
		if old.file == nil && !errors.Is(err, fs.ErrNotExist) {
			return false
		}
		if old.file != nil && (!sameText(old.file, now.file) || old.isLastResort != now.isLastResort) {
			return false
		}
	}
	return true
}

func sameText(a, b *source.File) bool { return a.Is(b) && a.Text == b.Text && a.Encoding == b.Encoding }

// Edited translates t's input as it would be after edits, with no cache touched.
// It gives t itself if they touch none of its files.
func (t *Translation) Edited(ctx context.Context, read Reader, edits []source.Edit) (*Translation, error) {
	file, err := t.input.File.Apply(edits)
	if err != nil {
		return nil, err
	}
	input := t.input
	input.File = file
	input.Options.Read = func(path string) (*source.File, error) {
		header, err := read(path)
		found := readingOf(header, err)
		if found.file == nil {
			return nil, err
		}
		edited, err := found.file.Apply(edits)
		if err == nil && found.isLastResort {
			return nil, &preprocess.LastResort{File: edited}
		}
		return edited, err
	}
	if t.isOf(input) {
		return t, nil
	}
	var parser syntax.Parser
	defer parser.Close()
	return translate(ctx, input, &parser)
}
