package worker

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"sync"
	"syscall"
	"time"

	"loopeq/internal/wire"
)

// order is a message to a worker. One of its fields besides Job is set.
type order struct {
	Job      int
	Start    *start
	Contents *contents
	Cancel   bool
}

type start struct {
	Input                  []byte
	MemoryLimit            int64
	TimeLimit              *time.Duration // nil is none
	ReadsFiles, IsFollowed bool           // whether the job has a ReadFile, and a Progress
}

// contents answers a read.
type contents struct {
	Read  int
	Data  []byte
	Error *readError
}

// notice is a message from a worker. One of its fields besides Job is set.
type notice struct {
	Job    int
	Read   *read
	Phase  *string
	Output *[]byte
}

type read struct {
	Number int
	Path   string
}

// readError keeps what callers ask of an error: its text, its path, its number, and whether the file is missing.
type readError struct {
	Op, Path  string // of an fs.PathError around the rest
	Text      string
	Errno     syscall.Errno
	IsMissing bool
}

func packError(err error) *readError {
	if err == nil {
		return nil
	}
	packed := &readError{Text: err.Error(), IsMissing: errors.Is(err, fs.ErrNotExist)}
	packed.Errno, _ = errors.AsType[syscall.Errno](err)
	if ofPath, ok := errors.AsType[*fs.PathError](err); ok {
		packed.Op = ofPath.Op
		packed.Path = ofPath.Path
		packed.Text = ofPath.Err.Error()
	}
	return packed
}

func (e *readError) unpack() error {
	switch {
	case e == nil:
		return nil
	case e.Op != "":
		return &fs.PathError{Op: e.Op, Path: e.Path, Err: e}
	}
	return e
}

func (e *readError) Error() string { return e.Text }

func (e *readError) Is(target error) bool {
	return e.IsMissing && target == fs.ErrNotExist || e.Errno != 0 && errors.Is(e.Errno, target)
}

// sender writes messages, each after its length.
type sender[Message order | notice] struct {
	mu  sync.Mutex // keeps messages whole
	out io.Writer
}

// send drops its errors. Every message can be encoded, and the reading side notices when the other process is gone.
func (s *sender[Message]) send(message Message) {
	body, _ := wire.Encode(message)
	framed := binary.LittleEndian.AppendUint32(nil, uint32(len(body)))
	framed = append(framed, body...)
	s.mu.Lock()
	defer s.mu.Unlock()
	_, _ = s.out.Write(framed)
}

// receive hands over each message in turn, until the stream ends or is damaged.
func receive[Message order | notice](in io.Reader, handle func(Message)) {
	buffered := bufio.NewReader(in)
	for {
		var length uint32
		if binary.Read(buffered, binary.LittleEndian, &length) != nil {
			return
		}
		body := make([]byte, length)
		if _, err := io.ReadFull(buffered, body); err != nil {
			return
		}
		message, err := wire.Decode[Message](body)
		if err != nil {
			return
		}
		handle(message)
	}
}
