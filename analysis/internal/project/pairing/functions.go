package pairing

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// ByFunctions lists the pairs of files, in or below a folder, whose functions fit patterns such as *_C=*_SSE2.
// Where several files define the original, it takes the one whose path is most like that of the other side.
func ByFunctions(folder string, patterns []string, read Read) (pairs []Pair) {
	paths := new(Survey).sourcesIn(folder)
	defined, definers := map[string][]string{}, map[string][]string{}
	for _, path := range paths {
		defined[path] = definitionsIn(path, read)
		for _, name := range defined[path] {
			definers[name] = append(definers[name], path)
		}
	}
	for _, path := range paths {
		for _, name := range defined[path] {
			for _, pattern := range patterns {
				original, fits := settings.OriginalOf(name, pattern)
				if !fits || original == name || len(definers[original]) == 0 {
					continue
				}
				nearest := slices.MaxFunc(definers[original], func(a, b string) int { return sharedStart(a, path) - sharedStart(b, path) })
				if !slices.Contains(pairs, Pair{nearest, path}) {
					pairs = append(pairs, Pair{nearest, path})
				}
			}
		}
	}
	return pairs
}

func sharedStart(a, b string) (length int) {
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	return length
}

// definitionsIn lists the names that stand before a list in brackets and a brace. Macros are not expanded,
// since it only finds files to look at.
func definitionsIn(path string, read Read) []string { return definitionsOf(decode(path, read)) }

func definitionsOf(file *source.File) (names []string) {
	if file == nil {
		return nil
	}
	tokens, _ := preprocess.Lex(file.Whole())
	var opened []int
	for i, token := range tokens {
		switch last := len(opened) - 1; {
		case token.Text == "(":
			opened = append(opened, i)
		case token.Text == ")" && last >= 0:
			if opened[last] > 0 && i+1 < len(tokens) && tokens[i+1].Text == "{" && !slices.Contains(controlWords, tokens[opened[last]-1].Text) {
				names = append(names, tokens[opened[last]-1].Text)
			}
			opened = opened[:last]
		}
	}
	return names
}

var controlWords = []string{"if", "for", "while", "switch"}
