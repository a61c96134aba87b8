package frontend

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// A linked file is preprocessed by itself, and its tokens are put after the pair's own. What both have alike from
// their headers is kept once. Any other name that both define is changed in the linked file, so each keeps its own.

// Link is another file of the program, with its own flags.
type Link struct {
	Path    string
	Options preprocess.Options // with no Read
}

func (l Link) equal(other Link) bool { return l.Path == other.Path && l.Options.Equal(other.Options) }

// IsLinked reports whether a function or a variable is defined in a linked file.
func (t *Translation) IsLinked(name string) bool {
	return len(t.input.Links) > 0 && t.DefinitionAt(name) >= t.ownSize
}

// parsed is the tokens of a file with its items.
type parsed struct {
	*preprocess.Output
	unit  *lower.Unit
	items []lower.Item
}

func parse(ctx context.Context, expanded *preprocess.Output) (parsed, error) {
	var parser syntax.Parser
	defer parser.Close()
	tree, err := parser.Parse(ctx, expanded.Tokens, expanded.Pragmas...)
	if err != nil {
		return parsed{}, err
	}
	unit, err := lower.NewUnit(tree, expanded.SystemHeaders)
	if err != nil {
		return parsed{}, err
	}
	return parsed{expanded, unit, unit.Items()}, nil
}

func (l Link) joinTo(ctx context.Context, own *preprocess.Output, read Reader) (*preprocess.Output, error) {
	file, err := read(l.Path)
	if err != nil {
		return nil, err
	}
	l.Options.Read = read
	other, err := preprocess.Run(ctx, file, l.Options)
	if err != nil {
		return nil, err
	}
	if err := checkLinkable(own, other, file); err != nil {
		return nil, err
	}
	var files [2]parsed
	for i, expanded := range []*preprocess.Output{own, other} {
		files[i], err = parse(ctx, expanded)
		if err != nil {
			return nil, err
		}
	}
	tokens, isShared := separate(files[0], files[1])
	other = new(*other)
	other.Tokens = tokens
	return own.Followed(other, isShared), nil
}

// checkLinkable refuses files whose tokens would mean something else side by side.
func checkLinkable(own, other *preprocess.Output, file *source.File) error {
	a, b := own.Target, other.Target
	if a.CPlusPlus || b.CPlusPlus || a.UnsignedChar != b.UnsignedChar || a.MayFuse != b.MayFuse || !slices.Equal(a.Unmodelled, b.Unmodelled) {
		return &source.Unsupported{Span: source.Span{File: file}, Construct: "a link to a file that is C++, or whose flags give C another meaning,"}
	}
	for _, pragma := range slices.Concat(own.Pragmas, other.Pragmas) {
		if syntax.Lasts(pragma) {
			return &source.Unsupported{Span: pragma.Span, Construct: "a link between files with #pragma " + pragma.String()}
		}
	}
	return nil
}

// separate gives the linked file's tokens with the names changed that clash, and marks those that own has too.
func separate(own, other parsed) (tokens []preprocess.Token, isShared []bool) {
	texts := map[string]bool{}
	taken := map[string]bool{} // by name: whether it is own's alone
	for _, it := range own.items {
		texts[textOf(own.Tokens, it)] = true
		for _, name := range it.Defines {
			taken[name] = taken[name] || !it.IsPublic
		}
	}
	tokens = slices.Clone(other.Tokens)
	for {
		isShared = make([]bool, len(tokens))
		sharedNames := map[string]bool{}
		var clashes []string
		for _, it := range other.items {
			isDoubted := slices.ContainsFunc(other.Doubts, func(d preprocess.Doubt) bool { return d.Tokens.Meets(it.Tokens) })
			isTwin := texts[textOf(tokens, it)] && !it.HasState && !isDoubted
			for i := it.Tokens.Start; i < it.Tokens.End; i++ {
				isShared[i] = isTwin
			}
			for _, name := range it.Defines {
				_, isTaken := taken[name]
				sharedNames[lower.Spelling(name)] = sharedNames[lower.Spelling(name)] || isTwin
				if !isTwin && (isTaken || !it.IsPublic && own.mayMean(name)) {
					clashes = append(clashes, lower.Spelling(name))
				}
			}
		}
		for name, isPrivate := range taken {
			if isPrivate && name == lower.Spelling(name) && !sharedNames[name] {
				clashes = append(clashes, name)
			}
		}
		if !rename(tokens, clashes, other.unit.FieldNames(), fmt.Sprint("$", len(own.Files))) {
			return tokens, isShared
		}
	}
}

// mayMean reports whether a file has a name for something outside it, declared or not.
func (p parsed) mayMean(name string) bool {
	for i := 1; i < len(p.Tokens); i++ {
		if p.Tokens[i].Text == "(" && p.Tokens[i-1].Text == name {
			return true
		}
	}
	return p.unit.Declares(name)
}

func textOf(tokens []preprocess.Token, it lower.Item) string {
	var text strings.Builder
	for _, token := range tokens[it.Tokens.Start:it.Tokens.End] {
		text.WriteString(token.Text + "\n")
	}
	return text.String()
}

// rename puts a suffix on each use of some names but as a field, and reports whether there was one.
func rename(tokens []preprocess.Token, names []string, isField map[int]bool, suffix string) (found bool) {
	slices.Sort(names)
	for i := range tokens {
		_, clashes := slices.BinarySearch(names, tokens[i].Text)
		isMember := isField[i] || i > 0 && (tokens[i-1].Text == "." || tokens[i-1].Text == "->")
		if clashes && !isMember {
			tokens[i].Text += suffix
			found = true
		}
	}
	return found
}

// Defines reports whether a file, read with some flags, gives other files one of the names.
func (l Link) Defines(ctx context.Context, read Reader, names []string) bool {
	file, err := read(l.Path)
	if err != nil {
		return false
	}
	l.Options.Read = read
	expanded, err := preprocess.Run(ctx, file, l.Options)
	if err != nil {
		return false
	}
	p, err := parse(ctx, expanded)
	return err == nil && slices.ContainsFunc(p.items, func(it lower.Item) bool {
		return it.IsPublic && slices.ContainsFunc(it.Defines, func(name string) bool { return slices.Contains(names, name) })
	})
}
