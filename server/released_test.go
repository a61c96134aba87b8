package server

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"loopeq/internal/jsontest"
)

// These tests hold the messages that have been released. Editors rely on them: add, but change none.
// They spell every name out, so that renaming a constant of the server cannot pass.

func expectJSON(t *testing.T, got json.RawMessage, pattern string) {
	t.Helper()
	if err := jsontest.Match(string(got), pattern); err != nil {
		t.Errorf("%v\nin %s", err, got)
	}
}

func (c *client) expectStatus(t *testing.T, pattern string) {
	t.Helper()
	var got json.RawMessage
	c.await("loopeq/status", &got)
	expectJSON(t, got, pattern)
}

func TestTheReleasedCapabilities(t *testing.T) {
	var got json.RawMessage
	connect(t, newFake(), nil).call("initialize", object{}, &got)
	expectJSON(t, got, `{"serverInfo": {"name": "loopeq", "version": "test"}, "capabilities": {
		"positionEncoding": "utf-16", "textDocumentSync": {"openClose": true, "change": 2, "save": {"includeText": true}},
		"hoverProvider": true, "implementationProvider": true, "codeLensProvider": {},
		"codeActionProvider": {"codeActionKinds": ["quickfix"]},
		"executeCommandProvider": {"commands": ["loopeq.check", "loopeq.graph"]}}}`)
}

func TestTheReleasedStatusAndCommands(t *testing.T) {
	c := start(t, nil, map[string]string{
		original: doubling, transformed: "// loopeq: output out\n" + mirrored, "compile_flags.txt": "-DUNUSED\n",
	}, object{})
	c.open(transformed)
	c.expectStatus(t, `{"state": "checking"}`)
	var published json.RawMessage
	c.await("textDocument/publishDiagnostics", &published)
	expectJSON(t, published, `{"diagnostics": [{"source": "loopeq", "severity": 1, "code": "index-mismatch"}]}`)
	c.expectStatus(t, fmt.Sprintf(`{"uri": %q, "version": 1, "original": %q, "state": "different",
		"goalsProved": "<number>", "goalsReused": "<number>", "milliseconds": "<number>",
		"partial": true, "assumptions": ["<string>"], "flagsFrom": "<string>"}`, c.uri(transformed), c.uri(original)))

	var graph string
	must(t, c.command("loopeq.graph", transformed, &graph))
	if !strings.HasPrefix(graph, "digraph") {
		t.Errorf("the graph is %q", graph)
	}

	for _, step := range []struct{ old, replacement, state string }{
		{"back[k]", "back[n - 1 - k]", "equivalent"},
		{"output out", "output absent", "error"},
	} {
		c.replace(transformed, step.old, step.replacement)
		c.expectStatus(t, `{"state": "stale"}`)
		var paired bool
		must(t, c.command("loopeq.check", transformed, &paired))
		expectEqual(t, paired, true)
		c.expectStatus(t, `{"state": "checking"}`)
		c.expectStatus(t, fmt.Sprintf(`{"state": %q}`, step.state))
	}
	c.notify("textDocument/didClose", c.about(transformed))
	c.expectStatus(t, `{"version": null, "removed": true}`)
}

func TestTheReleasedOptions(t *testing.T) {
	// The check of SLOW ends only by the time limit, and only checkWhileTyping starts it.
	options := object{"checkWhileTyping": true, "timeoutSeconds": 0.001}
	initialized := start(t, newFake(), fakePair("good"), object{"initializationOptions": options})
	configured := start(t, newFake(), fakePair("good"), object{})
	configured.notify("workspace/didChangeConfiguration", object{"settings": object{"loopeq": options}})
	for _, c := range []*client{initialized, configured} {
		c.open(transformed)
		c.expect(checking, equivalent)
		c.replace(transformed, "good", "SLOW")
		c.expect(stale, checking)
		c.expectStatus(t, `{"state": "unknown"}`)
	}
}
