// Package irtest makes ir from C text, for tests.
package irtest

import (
	"context"
	"errors"
	"slices"
	"testing"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Pair compares the last function of each text, as the files original.c and transformed.c.
func Pair(t testing.TB, original, transformed string, assumes ...string) *ir.Pair {
	t.Helper()
	pair, err := Build(original, transformed, nil, assumes)
	if err != nil {
		t.Fatal(err)
	}
	return pair
}

// Function lowers the last function of a text.
func Function(t testing.TB, text string) *ir.Function {
	t.Helper()
	_, function, err := Lower("original.c", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return function
}

// Build is Pair with defines such as "N=4", and with errors returned.
func Build(original, transformed string, defines, assumes []string) (*ir.Pair, error) {
	pair, _, err := BuildWithTexts(original, transformed, defines, assumes)
	return pair, err
}

// BuildWithTexts is Build that also gives the two files as they were parsed.
func BuildWithTexts(original, transformed string, defines, assumes []string) (pair *ir.Pair, texts [2]written.File, err error) {
	var functions [2]*ir.Function
	for side, file := range [2]struct{ path, text string }{{"original.c", original}, {"transformed.c", transformed}} {
		texts[side], err = Text(file.path, file.text, defines)
		if err != nil {
			return nil, texts, err
		}
		functions[side], err = lowerLast(file.path, texts[side].Unit.With(lower.Options{Asserts: side == int(ir.Original)}))
		if err != nil {
			return nil, texts, err
		}
	}
	conditions := make([]ir.Expr, len(assumes))
	for i, assume := range assumes {
		tokens, err := Tokens("assume", assume, defines)
		if err != nil {
			return nil, texts, err
		}
		conditions[i], err = texts[ir.Original].Unit.Condition(functions[ir.Original], tokens)
		if err != nil {
			return nil, texts, err
		}
	}
	pair, err = ir.NewPair(functions[ir.Original], functions[ir.Transformed], conditions)
	return pair, texts, err
}

// Tokens preprocesses a text that includes only system headers.
func Tokens(path, text string, defines []string) ([]preprocess.Token, error) {
	output, err := expand(path, text, defines)
	if err != nil {
		return nil, err
	}
	return output.Tokens, nil
}

func expand(path, text string, defines []string) (*preprocess.Output, error) {
	return preprocess.Run(context.Background(), source.NewFile(path, text), preprocess.Options{Defines: defines})
}

// Text parses a text, and keeps its macros.
func Text(path, text string, defines []string) (written.File, error) {
	output, err := expand(path, text, defines)
	if err != nil {
		return written.File{}, err
	}
	var parser syntax.Parser
	defer parser.Close()
	tree, err := parser.Parse(context.Background(), output.Tokens, output.Pragmas...)
	if err != nil {
		return written.File{}, err
	}
	unit, err := lower.NewUnit(tree, output.SystemHeaders)
	return written.New(unit, output.Macros), err
}

// Unit parses a text.
func Unit(path, text string, defines []string) (*lower.Unit, error) {
	file, err := Text(path, text, defines)
	return file.Unit, err
}

// Lower parses a text and lowers its last function.
func Lower(path, text string, defines []string) (*lower.Unit, *ir.Function, error) {
	unit, err := Unit(path, text, defines)
	if err != nil {
		return nil, nil, err
	}
	function, err := lowerLast(path, unit)
	return unit, function, err
}

func lowerLast(path string, unit *lower.Unit) (*ir.Function, error) {
	functions := unit.Functions()
	if len(functions) == 0 {
		return nil, errors.New(path + " defines no function")
	}
	return unit.Lower(functions[len(functions)-1].Name)
}

// HasConstructor reports whether a function runs unasked. The executor cannot then stand for the whole program.
func HasConstructor(unit *lower.Unit) bool {
	return slices.ContainsFunc(unit.Functions(), func(d lower.Definition) bool { return d.Runs })
}
