// Package irtest makes ir from C text, for tests.
package irtest

import (
	"context"
	"errors"
	"testing"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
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
	unit, first, err := Lower("original.c", original, defines)
	if err != nil {
		return nil, err
	}
	_, second, err := Lower("transformed.c", transformed, defines)
	if err != nil {
		return nil, err
	}
	conditions := make([]ir.Expr, len(assumes))
	for i, assume := range assumes {
		tokens, err := Tokens("assume", assume, defines)
		if err != nil {
			return nil, err
		}
		conditions[i], err = unit.Condition(first, tokens)
		if err != nil {
			return nil, err
		}
	}
	return ir.NewPair(first, second, conditions)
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

// Unit parses a text.
func Unit(path, text string, defines []string) (*lower.Unit, error) {
	output, err := expand(path, text, defines)
	if err != nil {
		return nil, err
	}
	var parser syntax.Parser
	defer parser.Close()
	tree, err := parser.Parse(context.Background(), output.Tokens)
	if err != nil {
		return nil, err
	}
	return lower.NewUnit(tree, output.SystemHeaders)
}

// Lower parses a text and lowers its last function.
func Lower(path, text string, defines []string) (*lower.Unit, *ir.Function, error) {
	unit, err := Unit(path, text, defines)
	if err != nil {
		return nil, nil, err
	}
	functions := unit.Functions()
	if len(functions) == 0 {
		return nil, nil, errors.New(path + " defines no function")
	}
	function, err := unit.Lower(functions[len(functions)-1].Name)
	return unit, function, err
}
