package worker

import (
	"context"
	"os"
	"sync"
	"syscall"
)

// Handler does a job in a worker, and gives its output. Calls may overlap. It must return soon after ctx ends.
type Handler func(ctx context.Context, job Job) []byte

// ServeIfAsked returns at once, unless a Supervisor started this process.
// Then it does jobs with the handler that setUp gives, and exits when the supervisor is gone.
func ServeIfAsked(setUp func() Handler) {
	if len(os.Args) != 2 || os.Args[1] != argument {
		return
	}
	takeParentsName()
	s := &server{handler: setUp(), cancels: map[int]context.CancelFunc{}, reads: map[int]chan *contents{}}
	s.notices.out = os.Stdout
	// A read that blocks keeps one of Go's processors from the job for some milliseconds. It works all the same.
	_ = syscall.SetNonblock(syscall.Stdin, true)
	receive(os.NewFile(uintptr(syscall.Stdin), "orders"), s.obey)
	os.Exit(0)
}

// server is the worker's side.
type server struct {
	handler Handler
	notices sender[notice]

	mu       sync.Mutex                 // guards the fields below
	cancels  map[int]context.CancelFunc // of the running jobs
	reads    map[int]chan *contents     // those that await their answer
	lastRead int
}

// obey never waits, so the worker always sees its input close.
func (s *server) obey(o order) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case o.Start != nil:
		ctx, cancel := contextOf(o.Start)
		s.cancels[o.Job] = cancel
		go s.run(ctx, o.Job, o.Start)
	case o.Contents != nil && s.reads[o.Contents.Read] != nil:
		s.reads[o.Contents.Read] <- o.Contents
	case o.Cancel && s.cancels[o.Job] != nil:
		s.cancels[o.Job]()
	}
}

func contextOf(order *start) (context.Context, context.CancelFunc) {
	if order.TimeLimit == nil {
		return context.WithCancel(context.Background())
	}
	return context.WithTimeout(context.Background(), *order.TimeLimit)
}

func (s *server) run(ctx context.Context, number int, order *start) {
	over := make(chan struct{})
	job := Job{Input: order.Input, MemoryLimit: order.MemoryLimit}
	var wasRead sync.Map // of paths
	if order.ReadsFiles {
		job.ReadFile = func(path string) ([]byte, error) {
			wasRead.Store(path, true)
			outcome, ok := order.ReadAhead[path]
			if !ok {
				outcome = s.askFor(number, path, over)
			}
			return outcome.Data, outcome.Error.unpack()
		}
	}
	if order.IsFollowed {
		job.Progress = func(phase string) { s.notices.send(notice{Job: number, Phase: &phase}) }
	}

	var last finish
	WithinMemory(job.MemoryLimit, func() { last.Output = s.handler(ctx, job) })
	for path := range wasRead.Range {
		last.Paths = append(last.Paths, path.(string))
	}
	s.notices.send(notice{Job: number, Finish: &last})
	close(over)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.cancels[number]()
	delete(s.cancels, number)
}

// askFor gets a file from the supervisor, which no longer answers once the job is over.
func (s *server) askFor(job int, path string, over <-chan struct{}) file {
	answer := make(chan *contents, 1)
	s.mu.Lock()
	s.lastRead++
	number := s.lastRead
	s.reads[number] = answer
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.reads, number)
	}()

	s.notices.send(notice{Job: job, Read: &read{Number: number, Path: path}})
	select {
	case reply := <-answer:
		return reply.File
	case <-over:
		return file{Error: packError(context.Canceled)}
	}
}
