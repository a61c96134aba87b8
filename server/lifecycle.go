package server

import (
	"context"
	"errors"
	"os"
	"syscall"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// phase is how far a session has come.
type phase uint8

const (
	starting phase = iota
	running
	shutDown
)

// admit refuses the messages that LSP forbids in the current phase.
func (s *server) admit(method string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case method == protocol.MethodExit:
		return nil
	case s.phase == starting && method != protocol.MethodInitialize:
		return jsonrpc2.NewError(jsonrpc2.ServerNotInitialized, "the server is not initialized")
	case s.phase == running && method == protocol.MethodInitialize:
		return jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server is already initialized")
	case s.phase == shutDown:
		return jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server has shut down")
	}
	return nil
}

func (s *server) initialize(_ context.Context, params *protocol.InitializeParams) (any, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = running
	s.isInitialized.Store(true)
	go s.watchGit()
	s.client = featuresOf(&params.Capabilities)
	s.setOptions(params.InitializationOptions)
	if params.ProcessID != nil {
		s.exitWith(int(*params.ProcessID))
	}
	var codeActions protocol.CodeActionProvider = &protocol.CodeActionOptions{CodeActionKinds: []protocol.CodeActionKind{fixKind, settingKind}}
	if s.client.onlyCommands {
		codeActions = protocol.Boolean(true)
	}
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: name, Version: protocol.NewOptional(s.version)},
		Capabilities: protocol.ServerCapabilities{
			PositionEncoding: s.client.encoding,
			TextDocumentSync: &protocol.TextDocumentSyncOptions{
				OpenClose: new(true),
				Change:    new(protocol.TextDocumentSyncKindIncremental),
				Save:      &protocol.SaveOptions{IncludeText: new(true)},
			},
			HoverProvider:          protocol.Boolean(true),
			ImplementationProvider: protocol.Boolean(true),
			CodeActionProvider:     codeActions,
			CodeLensProvider:       &protocol.CodeLensOptions{},
			ExecuteCommandProvider: protocol.ExecuteCommandOptions{Commands: []string{checkCommand, graphCommand, marksCommand, applyCommand}},
		},
	}, nil
}

func (s *server) shutdown() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = shutDown
	for _, p := range s.pairs {
		p.cancel()
	}
}

func (s *server) exit() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.phase == shutDown {
		s.stop(errExited)
	} else {
		s.stop(errors.New("the client sent exit before shutdown"))
	}
}

// exitWith ends the session when the editor's process dies, even if another process holds its pipes open.
func (s *server) exitWith(pid int) {
	editor, err := os.FindProcess(pid)
	alive := func() bool { return editor.Signal(syscall.Signal(0)) == nil }
	if err != nil || pid <= 0 || !alive() {
		return // the editor is out of sight, as it is from inside a container
	}
	go func() {
		for sleep(s.ctx, time.Second) {
			if !alive() {
				s.stop(errExited)
			}
		}
	}()
}
