package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"loopeq/analysis"
)

func oneOrTwoPaths(_ *cobra.Command, paths []string) error {
	if len(paths) < 1 || len(paths) > 2 {
		return fmt.Errorf("give the original and the transformed file, or one file or folder; got %d paths", len(paths))
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isRevision(path string) bool { return strings.HasPrefix(path, "git:") }

// pairs turns the arguments of a command into pairs, and tells of the files that it leaves out.
// Only a folder in which nothing has changed since a revision may have no pair.
func (f *checkFlags) pairs(ctx context.Context, paths []string) (pairs []analysis.Pair, leftOut []analysis.Diagnostic, err error) {
	if len(paths) == 1 {
		return f.pairsIn(ctx, paths[0])
	}
	original, transformed := paths[0], paths[1]
	if !isFolder(transformed) || !isFolder(original) && !isRevision(original) {
		return []analysis.Pair{{Original: original, Transformed: transformed}}, nil, nil
	}
	pairs, leftOut = analysis.Survey(ctx, original, transformed)
	if len(pairs) == 0 && !isRevision(original) {
		err = fmt.Errorf("%s and %s have no C file at the same path", original, transformed)
	}
	return pairs, leftOut, err
}

func (f *checkFlags) pairsIn(ctx context.Context, path string) (pairs []analysis.Pair, leftOut []analysis.Diagnostic, err error) {
	if _, err := os.Stat(path); err != nil {
		return nil, nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	namesFunctions := func(with string) bool {
		return slices.ContainsFunc(f.settings.Functions, func(names string) bool { return strings.Contains(names, with) })
	}
	if isFolder(path) && namesFunctions("*") {
		pairs = analysis.FindPairsOfFunctions(path, f.settings.Functions, nil)
	}
	switch {
	case len(pairs) > 0:
	case isFolder(path):
		pairs, leftOut = analysis.Survey(ctx, "", path)
	default:
		pairs = analysis.FindPairs(path, nil)
		if len(pairs) == 0 && (namesFunctions("=") || len(f.settings.OriginalDefines)+len(f.settings.TransformedDefines) > 0) {
			pairs = []analysis.Pair{{Original: path, Transformed: path}}
		}
	}
	if len(pairs) == 0 {
		err = fmt.Errorf("%s: no pair found; give both files, or put a comment `// loopeq: original OTHER.c` in the transformed one", path)
	}
	return pairs, leftOut, err
}
