package syntax

import (
	"bytes"
	"context"
	"slices"

	sitter "github.com/tree-sitter/go-tree-sitter"

	"loopeq/analysis/internal/c/preprocess"
)

// Parser parses successive versions of one file, each from the tree of the last.
// The zero value is ready for use. It belongs to one goroutine at a time.
type Parser struct {
	parser *sitter.Parser
	tree   *sitter.Tree // of the last text that parsed with no error
	text   []byte
}

// Close frees what the parser holds outside Go's heap. Its Trees stay valid, and it may be used again.
func (p *Parser) Close() {
	if p.tree != nil {
		p.tree.Close()
	}
	if p.parser != nil {
		p.parser.Close()
	}
	*p = Parser{}
}

// Parse parses a file. Its error is a *source.Error, or the context's.
func (p *Parser) Parse(ctx context.Context, tokens []preprocess.Token, pragmas ...preprocess.Pragma) (*Tree, error) {
	s, err := newSkeleton(tokens, pragmas)
	if err != nil {
		return nil, err
	}
	if len(s.tokens) == 0 {
		return &Tree{Root: &Node{Kind: File}}, nil
	}
	tree, err := p.reparse(ctx, s)
	if err != nil {
		return nil, err
	}
	if p.tree != nil {
		p.tree.Close()
	}
	p.tree, p.text = tree, s.text
	return convert(tree.RootNode(), s)
}

// ParseExpression parses tokens that are one expression, which is the Root of the tree.
func ParseExpression(tokens []preprocess.Token) (*Tree, error) {
	if len(tokens) == 0 {
		return nil, syntaxError(preprocess.Token{}.Span, "expected an expression")
	}
	if _, err := matchBrackets(tokens); err != nil {
		return nil, err
	}
	around := func(near preprocess.Token, texts ...string) (made []preprocess.Token) {
		for _, text := range texts {
			made = append(made, preprocess.Token{Kind: preprocess.Punctuator, Text: text, Span: typed(&near)})
		}
		return made
	}
	var p Parser
	defer p.Close()
	tree, err := p.Parse(context.Background(),
		slices.Concat(around(tokens[0], "("), tokens, around(tokens[len(tokens)-1], ")", ";")))
	if err != nil {
		return nil, err
	}
	tree.Root = tree.Root.Children[0].Children[0].Bare()
	return tree, nil
}

// reparse gives a tree with no errors.
func (p *Parser) reparse(ctx context.Context, s *skeleton) (*sitter.Tree, error) {
	if p.parser == nil {
		p.parser = sitter.NewParser()
		if err := p.parser.SetLanguage(loadGrammar().language); err != nil {
			return nil, err
		}
	}
	var old *sitter.Tree
	if p.tree != nil {
		old = p.tree.Clone()
		defer old.Close()
		old.Edit(difference(p.text, s.text))
	}
	tree := p.run(ctx, s.text, old)
	if err := ctx.Err(); err != nil {
		tree.Close()
		return nil, err
	}
	if root := tree.RootNode(); root.HasError() || int(root.EndByte()) < len(bytes.TrimRight(s.text, " ")) {
		tree.Close()
		return nil, p.explain(ctx, s)
	}
	return tree, nil
}

// run parses text. It ends the parse early, by feeding tree-sitter no more, once the context is done,
// and a little after an error in a long text: recovery is slow, and only the first error is reported.
func (p *Parser) run(ctx context.Context, text []byte, old *sitter.Tree) *sitter.Tree {
	const chunk, long = 4096, 16 << 10 // the binding copies each chunk
	end := len(text)
	var options *sitter.ParseOptions
	if end > long { // only then, since the binding never frees the options
		options = &sitter.ParseOptions{ProgressCallback: func(state sitter.ParseState) (cancel bool) {
			if state.HasError {
				end = min(end, int(state.CurrentByteOffset)+long)
			}
			return false
		}}
	}
	return p.parser.ParseWithOptions(func(offset int, _ sitter.Point) []byte {
		if offset >= end || ctx.Err() != nil {
			return nil
		}
		return text[offset:min(offset+chunk, end)]
	}, old, options)
}

// difference is the one edit that covers all changes. The skeleton is a single line.
func difference(old, text []byte) *sitter.InputEdit {
	start := 0
	oldEnd := len(old)
	newEnd := len(text)
	for start < min(oldEnd, newEnd) && old[start] == text[start] {
		start++
	}
	for start < min(oldEnd, newEnd) && old[oldEnd-1] == text[newEnd-1] {
		oldEnd, newEnd = oldEnd-1, newEnd-1
	}
	return &sitter.InputEdit{
		StartByte: uint(start), StartPosition: sitter.Point{Column: uint(start)},
		OldEndByte: uint(oldEnd), OldEndPosition: sitter.Point{Column: uint(oldEnd)},
		NewEndByte: uint(newEnd), NewEndPosition: sitter.Point{Column: uint(newEnd)},
	}
}

// explain locates the first syntax error. It parses afresh, because recovery from an error
// depends on the old tree, and the message must not.
func (p *Parser) explain(ctx context.Context, s *skeleton) error {
	tree := p.run(ctx, s.text, nil)
	defer tree.Close()
	if err := ctx.Err(); err != nil {
		return err
	}
	n := firstError(tree.RootNode())
	tokenAt := func(offset uint) *preprocess.Token { return &s.tokens[s.tokenAt[min(int(offset), len(s.text)-1)]] }
	if n.IsMissing() {
		expected, before := n.Kind(), tokenAt(max(n.StartByte(), 1)-1)
		if n.IsNamed() {
			expected = "an expression or a name"
		}
		return syntaxError(typed(before), "expected %s after %s", expected, typed(before).Text())
	}
	token := tokenAt(n.StartByte())
	return syntaxError(typed(token), "syntax error near %s", typed(token).Text())
}

// firstError descends to the first, innermost node that is an error or is missing.
func firstError(n *sitter.Node) *sitter.Node {
	cursor := n.Walk()
	defer cursor.Close()
	for cursor.GotoFirstChild() {
		for !cursor.Node().HasError() {
			if !cursor.GotoNextSibling() {
				return n
			}
		}
		n = cursor.Node()
	}
	return n
}
