package analysis

import (
	"context"
	"os"
	"strings"

	"loopeq/analysis/internal/project/pairing"
	"loopeq/analysis/internal/project/revision"
)

// FindPairs lists every pair in which a file takes part, as either side, by comment or by name.
// A comment that names it as the original is found only within its own folder.
// For a folder, it lists the pairs whose transformed file lies in or below it.
func FindPairs(path string, files Files) []Pair {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return pairsOf(pairing.InFolder(path, filesOf(files).Bytes).Pairs)
	}
	return pairsOf(pairing.OfFile(path, filesOf(files).Bytes))
}

// FindPairsOfFunctions lists the pairs of files in or below a folder that define functions which fit
// a pattern of Settings.Functions, such as "*_C=*_SSE2".
func FindPairsOfFunctions(folder string, patterns []string, files Files) []Pair {
	return pairsOf(pairing.ByFunctions(folder, patterns, filesOf(files).Bytes))
}

// Survey lists the pairs of a folder on the disk, and says what it had to leave out. Original is empty for the pairs that
// FindPairs finds; another folder, whose files pair with these by path; or "git:REV", for all that a change may bear on.
func Survey(ctx context.Context, original, folder string) (pairs []Pair, leftOut []Diagnostic) {
	var survey pairing.Survey
	switch read := filesOf(nil).Bytes; {
	case original == "":
		survey = pairing.InFolder(folder, read)
	case strings.HasPrefix(original, revision.Prefix):
		survey = pairing.ChangedSince(ctx, original, folder, read)
	default:
		survey = pairing.InTwoFolders(original, folder, read)
	}
	a := assembler{Report: &Report{}}
	a.addFindings(survey.Findings)
	return pairsOf(survey.Pairs), a.Diagnostics
}

func pairsOf(found []pairing.Pair) (pairs []Pair) {
	for _, pair := range found {
		pairs = append(pairs, Pair(pair))
	}
	return pairs
}
