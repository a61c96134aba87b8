package server

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

func frame(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }

func codeOf(err error) jsonrpc2.Code {
	refusal, _ := errors.AsType[*jsonrpc2.Error](err)
	return orZero(refusal).Code
}

func TestTheSessionHasThreePhases(t *testing.T) {
	c := connect(t, newFake(), nil)
	expectEqual(t, codeOf(c.try(protocol.MethodTextDocumentCodeLens, c.about(original), nil)), jsonrpc2.ServerNotInitialized)
	c.call(protocol.MethodInitialize, object{}, nil)
	expectEqual(t, codeOf(c.try(protocol.MethodInitialize, object{}, nil)), jsonrpc2.InvalidRequest)
	expectEqual(t, codeOf(c.try("no/suchMethod", nil, nil)), jsonrpc2.MethodNotFound)
	expectEqual(t, codeOf(c.try(protocol.MethodTextDocumentHover, object{"position": "here"}, nil)), jsonrpc2.InvalidParams)
	c.call(protocol.MethodShutdown, nil, nil)
	expectEqual(t, codeOf(c.try(protocol.MethodTextDocumentCodeLens, c.about(original), nil)), jsonrpc2.InvalidRequest)
	c.notify(protocol.MethodExit, nil)
	must(t, c.awaitEnd())
}

func TestExitWithoutShutdownIsAnError(t *testing.T) {
	c := start(t, newFake(), nil, object{})
	c.notify(protocol.MethodExit, nil)
	if c.awaitEnd() == nil {
		t.Error("no error")
	}
}

func TestTheServerExitsMidProofWhenItsInputCloses(t *testing.T) {
	fake := newFake()
	c := start(t, fake, fakePair("SLOW"), object{})
	c.open(transformed)
	<-fake.slow
	must(t, c.raw.Close())
	must(t, c.awaitEnd())
}

func TestTheServerExitsWithTheEditorsProcess(t *testing.T) {
	editor := exec.Command("cat")
	input, err := editor.StdinPipe()
	must(t, err)
	must(t, editor.Start())
	c := start(t, newFake(), nil, object{"processId": editor.Process.Pid})
	must(t, input.Close())
	must(t, editor.Wait())
	must(t, c.awaitEnd())
}

func TestBadMessagesAreAnsweredOrIgnored(t *testing.T) {
	for input, wanted := range map[string]string{
		frame(`{"jsonrpc": "2.0", "id": 5, `): "-32700",
		frame(""):                             `"id":null`,
		frame(`[1, 2]`):                       `"id":null`,
		frame(`{"jsonrpc": "2.0", "method": "$/unknown"}`):                               "",
		frame(`{"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": true}}`): "ignored",
		frame(`{"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": [7]}`):     "ignored",
		frame(`{"jsonrpc": "2.0", "id": 99, "result": null}`):                            "",
		"Content-Length: many\r\n\r\n{}":                                                 "",
		"garbage" + strings.Repeat("!", 9000) + "\n":                                     "",
	} {
		session := frame(`{"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {}}`) + input +
			frame(`{"jsonrpc": "2.0", "id": 2, "method": "shutdown"}`)
		var out bytes.Buffer
		must(t, serve(t.Context(), strings.NewReader(session), &out, "test", newFake()))
		if !strings.Contains(out.String(), wanted) || !strings.Contains(out.String(), `"id":2,"result":null`) {
			t.Errorf("after %.80q the server said %s", input, &out)
		}
	}
}

func TestALostEditWithdrawsTheProof(t *testing.T) {
	for _, lost := range []string{
		frame(`{"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {"contentChanges": 3}}`),
		frame(strings.Repeat(" ", maxMessageBytes+1)),
	} {
		c := openFake(t, "good", equivalent)
		_, err := io.WriteString(c.raw, lost)
		must(t, err)
		c.expect(stale)
		saved := c.about(transformed)
		saved["text"] = "BUG"
		c.notify(protocol.MethodTextDocumentDidSave, saved)
		c.expect(checking, different)
	}
}

func TestServeChecksInItsOwnProcess(t *testing.T) {
	c := connectTo(t, map[string]string{original: doubling, transformed: mirrored}, Serve)
	c.call(protocol.MethodInitialize, object{}, nil)
	c.open(transformed)
	c.expect(checking, different)
}
