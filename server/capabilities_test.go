package server

import (
	"encoding/json"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

// capable is the parameters of initialize from a client that can do all that the server might send.
var capable = object{"capabilities": object{"textDocument": object{
	"hover":              object{"contentFormat": []string{"markdown"}},
	"publishDiagnostics": object{"relatedInformation": true, "versionSupport": true},
	"codeAction":         object{"isPreferredSupport": true, "codeActionLiteralSupport": object{"codeActionKind": object{"valueSet": []string{}}}},
}}}

func TestAClientGetsOnlyWhatItDeclares(t *testing.T) {
	for _, isCapable := range []bool{false, true} {
		c := start(t, nil, map[string]string{original: doubling, transformed: mirrored}, map[bool]object{false: {}, true: capable}[isCapable])
		c.open(transformed)
		var published, hover, actions json.RawMessage
		c.await(protocol.MethodTextDocumentPublishDiagnostics, &published)
		c.call(protocol.MethodTextDocumentHover, c.at(transformed, "back[k]"), &hover)
		whole := object{"textDocument": object{"uri": c.uri(transformed)}, "range": protocol.Range{End: protocol.Position{Line: 9}}, "context": object{"diagnostics": []any{}}}
		c.call(protocol.MethodTextDocumentCodeAction, whole, &actions)
		all := string(published) + string(hover) + string(actions)
		for _, word := range []string{`"relatedInformation"`, `"version"`, `"markdown"`, `"isPreferred"`} {
			if strings.Contains(all, word) != isCapable {
				t.Errorf("capable: %v, and %s in %s", isCapable, word, all)
			}
		}
		if !strings.Contains(all, "in the original, ") {
			t.Errorf("the related places are lost: %s", all)
		}
	}
}

func TestAClientWithNoActionLiteralsGetsCommands(t *testing.T) {
	old := object{"capabilities": object{"workspace": object{"applyEdit": true}, "textDocument": object{"codeAction": object{}}}}
	c := start(t, newFake(), fakePair("BUG"), old)
	c.open(transformed)
	c.expect(checking, different)
	var commands []protocol.Command
	asked := object{"textDocument": object{"uri": c.uri(transformed)}, "range": c.find(transformed, "BUG"), "context": object{"diagnostics": []any{}}}
	c.call(protocol.MethodTextDocumentCodeAction, asked, &commands)
	c.call(protocol.MethodWorkspaceExecuteCommand, object{"command": commands[0].Command, "arguments": commands[0].Arguments}, nil)
	var applied protocol.ApplyWorkspaceEditParams
	c.await(protocol.MethodWorkspaceApplyEdit, &applied)
	expectEqual(t, applied.Edit.Changes[c.uri(transformed)][0].NewText, "good")
}

func TestNothingIsSaidBeforeInitialize(t *testing.T) {
	c := connect(t, newFake(), fakePair("good"))
	c.notify(protocol.MethodTextDocumentDidSave, c.about(transformed))
	c.call(protocol.MethodInitialize, object{}, nil)
	expectEqual(t, len(c.inbox), 0)
}
