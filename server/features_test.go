package server

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.lsp.dev/protocol"
)

func expectEqual[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func titles(actions []protocol.CodeAction) (all []string) {
	for _, action := range actions {
		all = append(all, action.Title)
	}
	return all
}

func TestHoverShowsTheInnermostInsightAsText(t *testing.T) {
	c := openFake(t, "good", equivalent)
	expectEqual(t, c.hover(transformed, "x"), "statement")
	expectEqual(t, c.hover(transformed, "y"), "read\n````c\n// from\n```\n[a](command:b)\n````")
	expectEqual(t, c.hover(transformed, "kernel"), "")
}

func TestASquiggleHasAHoverWithNoInsight(t *testing.T) {
	c := openFake(t, "BUG", different)
	expectEqual(t, c.hover(transformed, "BUG"), "✗ the code differs from the original\n```c\n// fixes\nChange to good (proved equivalent)\n```")
}

func TestALensSumsUpLongAssumptions(t *testing.T) {
	long := strings.Repeat("x", 100)
	expectEqual(t, summarise([]string{"n > 0", long, long}), "assuming n > 0, and 2 more")
	expectEqual(t, summarise([]string{long, "n > 0"}), "2 assumptions")
}

func TestHoverFollowsUnsavedEditsAndPublishesNothing(t *testing.T) {
	c := openFake(t, "good", equivalent)
	c.replace(transformed, "kernel", "kernel\n\nBUG")
	c.eventually("a hover", func() bool { return c.hover(transformed, "x") != "" })
	c.save(transformed)
	c.expect(stale, checking)
	c.expectDiagnostics(transformed, 0)
}

func TestCodeActionsListFixesFirst(t *testing.T) {
	c := openFake(t, "BUG", different)
	const fix = "Change to good (proved equivalent)"
	cursor := c.find(transformed, "y")
	actions := c.actions(transformed, cursor)
	expectEqual(t, titles(actions), []string{fix, "Pin y = y"})
	expectEqual(t, titles(c.actions(transformed, cursor, "quickfix")), []string{fix})
	expectEqual(t, titles(c.actions(transformed, cursor, "refactor")), []string{"Pin y = y"})
	expectEqual(t, titles(c.actions(transformed, c.find(transformed, "kernel"))), nil)
	c.apply(transformed, actions[0])
	c.save(transformed)
	c.expect(stale, checking, equivalent)
}

func TestTheLensFollowsItsFunctionAndWithdrawsItsVerdict(t *testing.T) {
	c := openFake(t, "good", equivalent)
	expectEqual(t, c.lenses(transformed)[0].Command.Title, "✓ equivalent to original.c · assuming n > 0")
	expectEqual(t, c.lenses(original)[0].Command.Title, "✓ equivalent to transformed.c · assuming n > 0")
	c.edit(transformed, protocol.Range{}, "\n\n")
	lens := c.lenses(transformed)[0]
	expectEqual(t, lens.Command.Title, "○ edited since the last check")
	expectEqual(t, lens.Range.Start.Line, 2)
}

func TestImplementationJumpsToTheCounterpart(t *testing.T) {
	c := openFake(t, "good", equivalent)
	var got []protocol.Location
	c.call(protocol.MethodTextDocumentImplementation, c.at(transformed, "y"), &got)
	expectEqual(t, got, []protocol.Location{{URI: c.uri(original), Range: protocol.Range{
		Start: protocol.Position{Line: 1}, End: protocol.Position{Line: 1, Character: 6},
	}}})
}

func TestCommands(t *testing.T) {
	c := openFake(t, "good", equivalent)
	var graph string
	must(t, c.command(graphCommand, transformed, &graph))
	expectEqual(t, graph, "digraph {}")
	must(t, c.command(checkCommand, transformed, nil))
	c.expect(checking, equivalent)
	if c.command("loopeq.nothing", transformed, nil) == nil {
		t.Error("an unknown command was taken")
	}
}

func TestPositionsCountInTheClientsEncoding(t *testing.T) {
	const content = byteOrderMark + "kernel\r\n\t/* é😀 */ BUG\r\n"
	for _, test := range []struct {
		offered           []string
		markWidth, column uint32
	}{
		{nil, 1, 11},
		{[]string{"utf-16", "utf-8"}, 1, 11},
		{[]string{"ebcdic", "utf-8"}, 3, 14},
		{[]string{"utf-32"}, 1, 10},
	} {
		contents := map[string]string{original: "kernel", transformed: content}
		c := start(t, newFake(), contents, object{"capabilities": object{"general": object{"positionEncodings": test.offered}}})
		c.open(transformed)
		c.expect(checking, different)
		want := protocol.Range{
			Start: protocol.Position{Line: 1, Character: test.column},
			End:   protocol.Position{Line: 1, Character: test.column + 3},
		}
		expectEqual(t, c.expectDiagnostics(transformed, 1)[0].Range, want)
		expectEqual(t, c.lenses(transformed)[0].Range.Start.Character, test.markWidth)

		want.End.Character = 999 // stands for the end of the line
		c.edit(transformed, want, "ok")
		expectEqual(t, c.buffers[transformed].text.content, byteOrderMark+"kernel\r\n\t/* é😀 */ ok\r\n")
		c.save(transformed)
		c.expect(stale, checking, equivalent)
	}
}
