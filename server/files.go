package server

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/protocol"
)

// maxFileBytes leaves room for a large compile_commands.json. Package analysis has a lower limit for C.
const maxFileBytes = 256 << 20

// files is the disk with the open buffers laid over it.
type files struct {
	server *server
	onRead func(path string) // may be nil; called with server.mu held
}

// ReadFile implements analysis.Files.
func (f files) ReadFile(path string) ([]byte, error) {
	path = filepath.Clean(path)
	if buffer := f.buffer(path); buffer != nil {
		return []byte(buffer.content), nil
	}
	// An #include may name a device or a pipe, which has no end.
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileBytes) {
		return nil, &fs.PathError{Op: "read", Path: path, Err: errors.New("not a regular file, or too large")}
	}
	return os.ReadFile(path)
}

func (f files) buffer(path string) *text {
	f.server.mu.Lock()
	defer f.server.mu.Unlock()
	if f.onRead != nil {
		f.onRead(path)
	}
	return orZero(f.server.documents[path]).text
}

// gitLog changes with every commit and checkout, and a client tells of that sooner than watchGit sees it.
const gitLog = "/.git/logs/HEAD"

// watchFiles asks the client to report changes that are made outside its buffers.
func (s *server) watchFiles() {
	if !s.client.watches {
		return
	}
	var watchers []protocol.FileSystemWatcher
	for _, glob := range []string{"**/*.{c,h,inc,def}", "**/compile_commands.json", "**/compile_flags.txt", "**" + gitLog} {
		watchers = append(watchers, protocol.FileSystemWatcher{GlobPattern: protocol.Pattern(glob)})
	}
	s.ask(protocol.MethodClientRegisterCapability, &protocol.RegistrationParams{Registrations: []protocol.Registration{{
		ID:              name + ".files",
		Method:          protocol.MethodWorkspaceDidChangeWatchedFiles,
		RegisterOptions: encode(&protocol.DidChangeWatchedFilesRegistrationOptions{Watchers: watchers}),
	}}})
}

func (s *server) didChangeWatchedFiles(params *protocol.DidChangeWatchedFilesParams) {
	s.recheck(s.affectedBy(params.Changes)...)
}

// affectedBy lists the files whose pairs may have changed with the disk.
func (s *server) affectedBy(events []protocol.FileEvent) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var paths []string
	for _, event := range events {
		path := pathOf(event.URI)
		if s.documents[path] != nil {
			continue // the buffer wins
		}
		for _, p := range s.pairs {
			if p.inputs[path] || !isFile(p.Original) && strings.HasSuffix(filepath.ToSlash(path), "/logs/HEAD") {
				paths = append(paths, p.Transformed)
			}
		}
		for open := range s.documents {
			if event.Type == protocol.FileChangeTypeCreated && filepath.Dir(open) == filepath.Dir(path) {
				paths = append(paths, path) // it may be the partner that an open file lacked
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// isFile tells a path from the name of a git revision, which no editor can show.
func isFile(path string) bool { return filepath.IsAbs(path) }

// encode is for values of the server's own making, which can't fail to marshal.
func encode(value any) protocol.LSPAny {
	data, _ := protocol.Marshal(value)
	return data
}
