package server

import (
	"errors"
	"io"
	"sync"
	"time"
)

const (
	maxUnsentBytes = 256 << 20   // a client that is this far behind has stopped reading
	flushPatience  = time.Second // an exit waits no longer for a client that does not read
)

// outbox is a writer that never blocks, so a client that writes much before it reads can't deadlock the server.
type outbox struct {
	out     io.Writer
	onError func(error)

	mu      sync.Mutex // guards the fields below
	unsent  []byte
	drained chan struct{} // closed when the sending goroutine ends; nil while there is none
}

func newOutbox(out io.Writer, onError func(error)) *outbox {
	return &outbox{out: out, onError: onError}
}

// Write queues data.
func (o *outbox) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.unsent) > maxUnsentBytes {
		err := errors.New("the client has stopped reading")
		o.onError(err)
		return 0, err
	}
	o.unsent = append(o.unsent, data...)
	if o.drained == nil {
		o.drained = make(chan struct{})
		go o.send()
	}
	return len(data), nil
}

func (o *outbox) send() {
	for data := o.take(); data != nil; data = o.take() {
		if _, err := o.out.Write(data); err != nil {
			o.onError(err)
		}
	}
}

func (o *outbox) take() (data []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	data, o.unsent = o.unsent, nil
	if data == nil {
		close(o.drained)
		o.drained = nil
	}
	return data
}

// flush gives the client a moment to read what is queued.
func (o *outbox) flush() {
	o.mu.Lock()
	drained := o.drained
	o.mu.Unlock()
	if drained != nil {
		select {
		case <-drained:
		case <-time.After(flushPatience):
		}
	}
}
