package server

import (
	"path/filepath"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
)

// document is an open buffer.
type document struct {
	uri     uri.URI // as the client spelt it
	version int32
	text    *text
}

// didOpenParams is protocol.DidOpenTextDocumentParams, but for the URI, which that would respell.
type didOpenParams struct {
	TextDocument struct {
		URI     string `json:"uri"`
		Version int32  `json:"version"`
		Text    string `json:"text"`
	} `json:"textDocument"`
}

// pathOf is the file that a URI names, or "" for a buffer that is no file.
func pathOf(location uri.URI) string {
	if !location.IsFile() {
		return ""
	}
	return filepath.Clean(location.FsPath())
}

// uriOf names a file to the client. s.mu must be held.
func (s *server) uriOf(path string) uri.URI {
	if open := s.documents[path]; open != nil {
		return open.uri
	}
	return uri.File(path)
}

func (s *server) didOpen(params *didOpenParams) {
	opened := params.TextDocument
	location, err := uri.Parse(opened.URI)
	if err != nil || !location.IsFile() || s.snapshots.holds(pathOf(location)) {
		return
	}
	path := pathOf(location)
	s.changeFile(path, func() {
		s.documents[path] = &document{uri.URI(opened.URI), opened.Version, newText(opened.Text, s.client.encoding)}
	})
}

func (s *server) didSave(params *protocol.DidSaveTextDocumentParams) {
	path := pathOf(params.TextDocument.URI)
	s.changeFile(path, func() {
		// The saved text puts the buffer right even if an edit was lost.
		if open := s.documents[path]; open != nil && params.Text != nil {
			open.text = newText(*params.Text, s.client.encoding)
		}
	})
}

func (s *server) didClose(params *protocol.DidCloseTextDocumentParams) {
	path := pathOf(params.TextDocument.URI)
	s.changeFile(path, func() { delete(s.documents, path) })
}

// changeFile applies a change to the buffers, and rechecks all that depends on the file.
func (s *server) changeFile(path string, change func()) {
	if path == "" || s.snapshots.holds(path) {
		return
	}
	s.mu.Lock()
	change()
	for _, p := range s.pairsReading(path) {
		p.cancel()
	}
	s.mu.Unlock()
	s.recheck(path)
}

func (s *server) didChange(params *protocol.DidChangeTextDocumentParams) {
	s.mu.Lock()
	defer s.mu.Unlock()
	path := pathOf(params.TextDocument.URI)
	open := s.documents[path]
	if open == nil {
		return
	}
	open.version = params.TextDocument.Version
	for _, change := range params.ContentChanges {
		open.text = open.text.edited(change)
	}
	for _, p := range s.pairsReading(path) {
		s.markStale(p)
		if s.options.CheckWhileTyping {
			go s.recheckAfterPause(p.round, p.Pair)
		}
	}
}

// distrustBuffers withdraws every verdict, after a message that may have been an edit was lost.
func (s *server) distrustBuffers() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, p := range s.pairs {
		s.markStale(p)
	}
}
