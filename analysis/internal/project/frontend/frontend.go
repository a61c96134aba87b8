// Package frontend takes a file through the preprocessor, the parser and the lowering,
// and keeps the results for as long as its text, headers and flags stay the same.
package frontend

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"sync"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Input is all that a translation depends on.
type Input struct {
	File              *source.File
	Defines, Includes []string
	Read              Reader
	// KeepTokens gives each function its Tokens. Only a reproducer needs them, and they double the memory.
	KeepTokens bool
}

// Translation is a parsed file whose functions are lowered on demand. It is safe for concurrent use.
type Translation struct {
	*lower.Unit
	Macros  preprocess.Macros
	Pragmas []preprocess.Pragma

	size    int                     // in tokens
	tokens  []preprocess.Token      // nil unless they are to be kept
	input   Input                   // with no Read, which belongs to one check
	headers map[string]*source.File // nil for a path that was tried in vain

	mu      sync.Mutex // guards lowered
	lowered map[string]func() (*ir.Function, error)
}

func translate(ctx context.Context, input Input, parser *syntax.Parser) (*Translation, error) {
	t := &Translation{input: input, headers: map[string]*source.File{}, lowered: map[string]func() (*ir.Function, error){}}
	t.input.Read = nil
	read := func(path string) (*source.File, error) {
		file, err := input.Read(path)
		t.headers[path] = file
		return file, err
	}
	expanded, err := preprocess.Run(ctx, input.File, preprocess.Options{Defines: input.Defines, Includes: input.Includes, Read: read})
	if err != nil {
		return nil, err
	}
	t.Macros = expanded.Macros
	t.Pragmas = expanded.Pragmas
	t.size = len(expanded.Tokens)
	if input.KeepTokens {
		t.tokens = expanded.Tokens
	}
	tree, err := parser.Parse(ctx, expanded.Tokens)
	if err != nil {
		return nil, err
	}
	t.Unit, err = lower.NewUnit(tree, expanded.SystemHeaders)
	if err != nil {
		return nil, err
	}
	return t, nil
}

// Function lowers a function, once.
func (t *Translation) Function(name string) (*ir.Function, error) {
	t.mu.Lock()
	if t.lowered[name] == nil {
		t.lowered[name] = sync.OnceValues(func() (*ir.Function, error) {
			function, err := t.Lower(name)
			if err == nil {
				function.Tokens = t.tokens
			}
			return function, err
		})
	}
	function := t.lowered[name]
	t.mu.Unlock()
	return function()
}

// Centred is t with the lowering of lower.Unit.Centred.
func (t *Translation) Centred() *Translation {
	return &Translation{Unit: t.Unit.Centred(), Macros: t.Macros, Pragmas: t.Pragmas, lowered: map[string]func() (*ir.Function, error){}}
}

// isOf reports whether translating input would give t again.
func (t *Translation) isOf(input Input) bool {
	if !sameText(t.input.File, input.File) || t.input.KeepTokens != input.KeepTokens ||
		!slices.Equal(t.input.Defines, input.Defines) || !slices.Equal(t.input.Includes, input.Includes) {
		return false
	}
	for path, old := range t.headers {
		now, err := input.Read(path)
		if old == nil && !errors.Is(err, fs.ErrNotExist) || old != nil && !sameText(old, now) {
			return false
		}
	}
	return true
}

func sameText(a, b *source.File) bool { return a.Is(b) && a.Text == b.Text }

// Edited translates t's input as it would be after edits, with no cache touched.
// It gives t itself if they touch none of its files.
func (t *Translation) Edited(ctx context.Context, read Reader, edits []source.Edit) (*Translation, error) {
	file, err := t.input.File.Apply(edits)
	if err != nil {
		return nil, err
	}
	input := t.input
	input.File, input.Read = file, func(path string) (*source.File, error) {
		header, err := read(path)
		if err != nil {
			return nil, err
		}
		return header.Apply(edits)
	}
	if t.isOf(input) {
		return t, nil
	}
	var parser syntax.Parser
	defer parser.Close()
	return translate(ctx, input, &parser)
}
