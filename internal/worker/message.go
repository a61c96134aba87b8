package worker

import (
	"bufio"
	"encoding/binary"
	"io"
	"sync"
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
	TimeLimit              *time.Duration  // nil is none
	ReadAhead              map[string]file // by path
	ReadsFiles, IsFollowed bool            // whether the job has a ReadFile, and a Progress
}

// contents answers a read.
type contents struct {
	Read int
	File file
}

// notice is a message from a worker. One of its fields besides Job is set.
type notice struct {
	Job    int
	Read   *read
	Phase  *string
	Finish *finish
}

type finish struct {
	Output []byte
	Paths  []string // all that the job read
}

type read struct {
	Number int
	Path   string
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
