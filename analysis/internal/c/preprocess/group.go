package preprocess

import (
	"crypto/sha256"
	"hash"
	"io"
	"slices"

	"loopeq/analysis/internal/source"
)

// Group is the text under an #if, an #elif or an #else. Those inside a skipped group are part of it.
// A skipped group is not listed if it is empty but for #error and #warning, if it is a header within its guard, or if it was also taken.
type Group struct {
	Span    source.Span // the directive
	IsTaken bool
	Text    source.Span // of a skipped group, from its first token to its last

	// The rest is said only of a skipped group.

	Macros []string // those that its directive and the earlier ones of the same #if test
	// Digest covers those directives, its tokens, and the definitions of the macros that it mentions.
	Digest [sha256.Size]byte
	Before int     // the Index of the token that follows it
	Doubt  *Reason // why the build may take it after all, or nil
}

// skippedGroup is a Group while its tokens go by.
type skippedGroup struct {
	Group
	hash     hash.Hash
	mentions map[string]bool
	isEmpty  bool
}

// beginGroup follows the directive that starts a group of c.
func (p *preprocessor) beginGroup(f *openFile, c *conditional, whole source.Span) {
	if c.isGuard || p.taken[whole] {
		return
	}
	if c.active {
		p.taken[whole] = true
		p.groups = append(p.groups, Group{Span: whole, IsTaken: true})
		return
	}
	g := &skippedGroup{Group: Group{Span: whole, Before: len(p.output)}, hash: sha256.New(), mentions: map[string]bool{}, isEmpty: true}
	for i := range c.tests {
		test := &c.tests[i]
		g.write(test.Text)
		if test.Kind == Identifier && test.Text != "defined" && !slices.Contains(g.Macros, test.Text) {
			g.Macros = append(g.Macros, test.Text)
		}
	}
	g.write(c.directives)
	if doubtful := p.doubtfulConditional(); doubtful != nil {
		g.Doubt = doubtful.doubt
	}
	f.skipped = g
}

func (p *preprocessor) endGroup(f *openFile) {
	if g := f.skipped; g != nil && !g.isEmpty {
		g.hash.Sum(g.Digest[:0])
		p.groups = append(p.groups, g.Group)
	}
	f.skipped = nil
}

// skip passes over tokens.
func (p *preprocessor) skip(f *openFile, tokens ...Token) {
	if g := f.skipped; g != nil {
		g.isEmpty = false
		for i := range tokens {
			if g.Text.File == nil {
				g.Text = tokens[i].Span
			}
			g.Text.End = tokens[i].Span.End
			p.mention(g, &tokens[i], 0)
		}
	}
}

// mention adds a token to a digest and, the first time that it names a macro of the user's, that macro's body.
func (p *preprocessor) mention(g *skippedGroup, token *Token, depth int) {
	g.write(token.Text)
	m := p.parsed[token.Text]
	if m == nil || m.isSystem || g.mentions[m.name] || depth > maxMacroNesting {
		return
	}
	g.mentions[m.name] = true
	p.spend(&Token{Span: g.Span}, len(m.written))
	for i := range m.written {
		p.mention(g, &m.written[i], depth+1)
	}
}

func (g *skippedGroup) write(text string) {
	_, _ = io.WriteString(g.hash, text+"\x00") // a hash never fails
}

func (p *preprocessor) listGroups() []Group {
	return slices.DeleteFunc(p.groups, func(g Group) bool { return !g.IsTaken && p.taken[g.Span] })
}
