package server

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

// Each wrong example has a hover at its squiggle that answers and fits, one wrong line in the gutter, and a red culprit in its graph.
func TestTheWrongExamplesAreExplained(t *testing.T) {
	folders, err := filepath.Glob("../examples/wrong-*")
	if err != nil || len(folders) == 0 {
		t.Fatal("no examples", err)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			contents := map[string]string{}
			for _, name := range []string{original, transformed} {
				text, err := os.ReadFile(filepath.Join(folder, name))
				must(t, err)
				contents[name] = string(text)
			}
			c := start(t, nil, contents, object{})
			c.open(transformed)
			c.expect(checking, different)
			squiggle := c.diagnostics[c.uri(transformed)][0].Range.Start

			var hover struct {
				Contents protocol.MarkupContent `json:"contents"`
			}
			c.call(protocol.MethodTextDocumentHover, object{"textDocument": object{"uri": c.uri(transformed)}, "position": squiggle}, &hover)
			lines := strings.Split(hover.Contents.Value, "\n")
			if !strings.HasPrefix(lines[0], "✗ differs from the original") || len(lines) < 2 || rowsOf(lines...) > hoverRows {
				t.Errorf("the hover is\n%s", hover.Contents.Value)
			}

			var marks []mark
			must(t, c.command(marksCommand, transformed, &marks))
			marks = slices.DeleteFunc(marks, func(m mark) bool { return m.State != "wrong" })
			if len(marks) != 1 || marks[0].Range.Start.Line != squiggle.Line {
				t.Errorf("the squiggle is on line %d, and these are marked as wrong: %v", squiggle.Line, marks)
			}

			var graph string
			must(t, c.command(graphCommand, transformed, &graph))
			if _, own, _ := strings.Cut(graph, "transformed: "); !strings.Contains(own, `color="#d62728"`) {
				t.Errorf("nothing is red in\n%s", graph)
			}
		})
	}
}

func TestWhatWasNotCheckedIsMarked(t *testing.T) {
	const rest = "#ifdef FAST\nint fast;\n#endif\nint added(void) {\n\treturn 1;\n}\n"
	c := start(t, nil, map[string]string{original: doubling, transformed: doubling + rest}, object{})
	c.open(transformed)
	c.verdict()
	var marks []mark
	must(t, c.command(marksCommand, transformed, &marks))
	var dimmed []string
	for _, m := range marks {
		if m.State == unchecked {
			dimmed = append(dimmed, c.textAt(transformed, m.Range))
		}
	}
	expectEqual(t, dimmed, []string{"int fast;", "int added(void) {\n\treturn 1;\n}"})
}
