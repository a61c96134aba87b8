package server

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"loopeq/analysis"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
)

// hangLimit only turns a hang into a failure: no test measures time.
const hangLimit = 5 * time.Minute

// TestMain lifts the server's own limits on time, which a busy machine could outlast.
func TestMain(m *testing.M) {
	analysis.ServeIfWorker()
	defaultOptions.TimeoutSeconds = 2 * hangLimit.Seconds()
	patienceAfterVerdict = hangLimit
	m.Run()
}

type object = map[string]any

// client is an editor that talks to a server over pipes.
type client struct {
	t           testing.TB
	folder      string
	conn        jsonrpc2.Conn
	raw         io.WriteCloser // the server's input
	ended       chan error     // what serve returned
	inbox       chan received
	buffers     map[string]*document
	diagnostics map[uri.URI][]protocol.Diagnostic // as of the last message taken from the inbox
	encoding    protocol.PositionEncodingKind
}

type received struct {
	method string
	params []byte
}

// connect starts a server on a folder of files, and does not initialize it.
func connect(t testing.TB, checker checker, contents map[string]string) *client {
	if checker == nil {
		return connectTo(t, contents, ServeIsolated)
	}
	return connectTo(t, contents, func(ctx context.Context, in io.Reader, out io.Writer, version string) error {
		return serve(ctx, in, out, version, checker)
	})
}

func connectTo(t testing.TB, contents map[string]string, serve func(context.Context, io.Reader, io.Writer, string) error) *client {
	serverIn, clientOut := pipe(t)
	clientIn, serverOut := pipe(t)
	c := &client{
		t: t, folder: t.TempDir(), raw: clientOut, ended: make(chan error, 1), inbox: make(chan received, 1<<14),
		buffers: map[string]*document{}, diagnostics: map[uri.URI][]protocol.Diagnostic{},
	}
	for name, content := range contents {
		c.write(name, content)
	}
	go func() { c.ended <- serve(t.Context(), serverIn, serverOut, "test") }()
	c.conn = jsonrpc2.NewConn(jsonrpc2.NewStream(struct {
		io.Reader
		io.WriteCloser
	}{clientIn, clientOut}), jsonrpc2.WithCodec(codec{}))
	c.conn.Go(t.Context(), func(_ context.Context, request *jsonrpc2.Request) (any, error) {
		c.inbox <- received{strings.Clone(request.Method()), append([]byte(nil), request.Params()...)}
		return nil, nil
	})
	return c
}

func pipe(t testing.TB) (reader, writer *os.File) {
	reader, writer, err := os.Pipe()
	must(t, err)
	t.Cleanup(func() { _, _ = writer.Close(), reader.Close() })
	return reader, writer
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start connects and initializes. A nil checker means the real one.
func start(t testing.TB, checker checker, contents map[string]string, initialize object) *client {
	c := connect(t, checker, contents)
	var result protocol.InitializeResult
	c.call(protocol.MethodInitialize, initialize, &result)
	c.encoding = result.Capabilities.PositionEncoding
	c.notify(protocol.MethodInitialized, object{})
	return c
}

func (c *client) path(name string) string { return filepath.Join(c.folder, name) }
func (c *client) uri(name string) uri.URI { return uri.File(c.path(name)) }

func (c *client) write(name, content string) {
	must(c.t, os.MkdirAll(filepath.Dir(c.path(name)), 0o755))
	must(c.t, os.WriteFile(c.path(name), []byte(content), 0o644))
}

func (c *client) try(method string, params, result any) error {
	ctx, cancel := context.WithTimeout(c.t.Context(), hangLimit)
	defer cancel()
	_, err := c.conn.Call(ctx, method, params, result)
	return err
}

func (c *client) call(method string, params, result any) {
	c.t.Helper()
	must(c.t, c.try(method, params, result))
}

func (c *client) notify(method string, params any) {
	c.t.Helper()
	must(c.t, c.conn.Notify(c.t.Context(), method, params))
}

func (c *client) open(name string) {
	content, err := os.ReadFile(c.path(name))
	must(c.t, err)
	c.buffers[name] = &document{c.uri(name), 1, newText(string(content), c.encoding)}
	c.notify(protocol.MethodTextDocumentDidOpen, object{"textDocument": object{
		"uri": c.uri(name), "languageId": "c", "version": 1, "text": string(content),
	}})
}

func (c *client) save(name string) {
	c.write(name, c.buffers[name].text.content)
	c.notify(protocol.MethodTextDocumentDidSave, c.about(name))
}

func (c *client) about(name string) object {
	return object{"textDocument": object{"uri": c.uri(name)}}
}

// find gives the range of the first occurrence of a string in a buffer.
func (c *client) find(name, wanted string) protocol.Range {
	c.t.Helper()
	buffer := c.buffers[name].text
	if !strings.Contains(buffer.content, wanted) {
		c.t.Fatalf("no %q in %s:\n%s", wanted, name, buffer.content)
	}
	return buffer.rangeOf(locate("", buffer.content, wanted))
}

// textAt gives what a range covers in a buffer.
func (c *client) textAt(name string, extent protocol.Range) string {
	buffer := c.buffers[name].text
	return buffer.content[buffer.offset(extent.Start):buffer.offset(extent.End)]
}

func (c *client) edit(name string, extent protocol.Range, replacement string) {
	buffer := c.buffers[name]
	change := &protocol.TextDocumentContentChangePartial{Range: extent, Text: replacement}
	buffer.text, buffer.version = buffer.text.edited(change), buffer.version+1
	c.notify(protocol.MethodTextDocumentDidChange, object{
		"textDocument": object{"uri": buffer.uri, "version": buffer.version}, "contentChanges": []any{change},
	})
}

func (c *client) replace(name, old, replacement string) {
	c.t.Helper()
	c.edit(name, c.find(name, old), replacement)
}

// apply makes a code action's edits to one buffer.
func (c *client) apply(name string, action protocol.CodeAction) {
	edits := action.Edit.Changes[c.uri(name)]
	slices.SortStableFunc(edits, func(a, b protocol.TextEdit) int {
		return c.buffers[name].text.offset(a.Range.Start) - c.buffers[name].text.offset(b.Range.Start)
	})
	for _, edit := range slices.Backward(edits) {
		c.edit(name, edit.Range, edit.NewText)
	}
}

// await takes messages up to the next one of a method, and decodes it.
func (c *client) await(method string, params any) {
	c.t.Helper()
	limit := time.NewTimer(hangLimit)
	defer limit.Stop()
	for {
		select {
		case message := <-c.inbox:
			if message.method == protocol.MethodTextDocumentPublishDiagnostics {
				var published protocol.PublishDiagnosticsParams
				must(c.t, protocol.Unmarshal(message.params, &published))
				c.diagnostics[published.URI] = published.Diagnostics
			}
			if message.method == method {
				must(c.t, json.Unmarshal(message.params, params))
				return
			}
		case <-limit.C:
			c.t.Fatalf("no %s came", method)
		}
	}
}

func (c *client) nextStatus() (next status) {
	c.t.Helper()
	c.await(statusMethod, &next)
	return next
}

// expect takes the next statuses, which must be in these states, and returns the last.
func (c *client) expect(states ...state) (last status) {
	c.t.Helper()
	for _, want := range states {
		if last = c.nextStatus(); last.State != want {
			c.t.Fatalf("status is %s, want %s of %v; diagnostics: %v", last.State, want, states, c.diagnostics)
		}
	}
	return last
}

// verdict takes statuses up to the next verdict.
func (c *client) verdict() status {
	c.t.Helper()
	for {
		if next := c.nextStatus(); next.State != checking && next.State != stale {
			return next
		}
	}
}

func (c *client) at(name, word string) object {
	params := c.about(name)
	params["position"] = c.find(name, word).Start
	return params
}

// hover gives the text of the hover at the start of a word, or "".
func (c *client) hover(name, word string) string {
	c.t.Helper()
	var hover protocol.Hover
	c.call(protocol.MethodTextDocumentHover, c.at(name, word), &hover)
	content, _ := hover.Contents.(*protocol.MarkupContent)
	return orZero(content).Value
}

func (c *client) actions(name string, extent protocol.Range, only ...string) (actions []protocol.CodeAction) {
	c.t.Helper()
	params := c.about(name)
	params["range"], params["context"] = extent, object{"diagnostics": []any{}, "only": only}
	c.call(protocol.MethodTextDocumentCodeAction, params, &actions)
	return actions
}

func (c *client) lenses(name string) (lenses []protocol.CodeLens) {
	c.t.Helper()
	c.call(protocol.MethodTextDocumentCodeLens, c.about(name), &lenses)
	return lenses
}

func (c *client) command(command, name string, result any) error {
	return c.try(protocol.MethodWorkspaceExecuteCommand, object{"command": command, "arguments": []any{c.uri(name)}}, result)
}

func (c *client) diskChanged(name string, change protocol.FileChangeType) {
	c.notify(protocol.MethodWorkspaceDidChangeWatchedFiles, object{"changes": []object{{"uri": c.uri(name), "type": change}}})
}

func (c *client) awaitEnd() error {
	select {
	case err := <-c.ended:
		return err
	case <-time.After(hangLimit):
		c.t.Fatal("the server did not exit")
		return nil
	}
}

// eventually repeats a request whose patience a busy machine may outlast.
func (c *client) eventually(what string, answered func() bool) {
	c.t.Helper()
	for limit := time.Now().Add(hangLimit); !answered(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(limit) {
			c.t.Fatalf("%s never came", what)
		}
	}
}
