package frontend

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"unicode/utf8"

	"loopeq/analysis/internal/source"
)

// Reader gives the decoded file at a path.
type Reader func(path string) (*source.File, error)

// Files is what one check sees of the file system: each source file is read once, so that
// all stages see the same text. It is safe for concurrent use.
type Files struct {
	read func(path string) ([]byte, error) // nil for the disk

	mu      sync.Mutex // guards the maps
	decoded map[string]*source.File
	missing map[string]bool
}

// NewFiles reads through read, or from the disk if that is nil.
func NewFiles(read func(path string) ([]byte, error)) *Files {
	return &Files{read: read, decoded: map[string]*source.File{}, missing: map[string]bool{}}
}

// sourceLimit is enough for source.Decode to see that a file is too large.
const sourceLimit = source.MaxFileSize + 1

// databaseLimit is room for some hundred thousand compile commands.
const databaseLimit = 256 << 20

// Bytes reads a source file without decoding it.
func (f *Files) Bytes(path string) ([]byte, error) { return f.bytes(path, sourceLimit) }

// Database reads a list of compile commands, which may be far larger than a source file.
func (f *Files) Database(path string) ([]byte, error) { return f.bytes(path, databaseLimit) }

func (f *Files) bytes(path string, limit int64) (data []byte, err error) {
	if f.isMissing(path) {
		return nil, fs.ErrNotExist
	}
	if f.read != nil {
		data, err = f.readThroughLinks(path, limit)
	} else {
		data, err = readDisk(path, limit)
	}
	if errors.Is(err, syscall.ENOTDIR) {
		err = fs.ErrNotExist
	}
	if errors.Is(err, fs.ErrNotExist) {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.missing[path] = true
	}
	return data, err
}

// readThroughLinks finds the buffer of a file that an editor has open under its real name.
// f.read does not say what is a buffer, but what differs from the disk must be one.
func (f *Files) readThroughLinks(path string, limit int64) ([]byte, error) {
	data, err := f.read(path)
	if err != nil {
		return nil, err
	}
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil || resolved == filepath.Clean(path) {
		return data, nil
	}
	other, err := f.read(resolved)
	if err != nil || bytes.Equal(data, other) {
		return data, nil
	}
	if saved, err := readDisk(path, limit); err == nil && bytes.Equal(data, saved) {
		return other, nil
	}
	return data, nil
}

// savedEncoding is that of a file on the disk. An editor hands over Unicode, whatever it saves.
func savedEncoding(path string) source.Encoding {
	data, err := readDisk(path, sourceLimit)
	if err != nil {
		return source.Unicode
	}
	file, err := source.Decode(path, data)
	if err != nil {
		return source.Unicode
	}
	return file.Encoding
}

// isMissing spares the second file of a pair the same search for headers and flags.
func (f *Files) isMissing(path string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.missing[path]
}

func readDisk(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, limit))
	return data, errors.Join(err, file.Close())
}

// Read is the Reader of the files as they are now.
func (f *Files) Read(path string) (*source.File, error) {
	return f.decode(path, "", func() ([]byte, error) { return f.Bytes(path) })
}

func (f *Files) decode(path, revision string, read func() ([]byte, error)) (*source.File, error) {
	name := (&source.File{Path: path, Revision: revision}).Name()
	if file := f.remember(name, nil); file != nil {
		return file, nil
	}
	data, err := read()
	if err != nil {
		return nil, err
	}
	file, err := source.Decode(path, data)
	if err != nil {
		return nil, err
	}
	file.Revision = revision
	isASCII := utf8.RuneCountInString(file.Text) == len(file.Text)
	if f.read != nil && revision == "" && file.Encoding == source.Unicode && !isASCII {
		file.Encoding = savedEncoding(path)
	}
	return f.remember(name, file), nil
}

// remember gives the first file that was offered under a name, if any.
func (f *Files) remember(name string, offered *source.File) *source.File {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.decoded[name] == nil && offered != nil {
		f.decoded[name] = offered
	}
	return f.decoded[name]
}

// Seen gives the text of every source file that was read, by name, and the paths that do not exist.
func (f *Files) Seen() (texts map[string]string, missing []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	texts = make(map[string]string, len(f.decoded))
	for name, file := range f.decoded {
		texts[name] = file.Text
	}
	return texts, slices.Sorted(maps.Keys(f.missing))
}
