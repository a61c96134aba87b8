// Package worker runs jobs in another process of the same program, which can be lost and started again.
//
// Go cannot recover from a crash in C, from a stack overflow or from running out of memory. A [Supervisor] turns each
// of them into a [Loss], an ordinary error of one job. It starts the program again with a special argument,
// which [ServeIfAsked] recognises, and the two talk over the worker's standard input and output:
//
//	supervisor                      worker
//	  start (input, limits)     ->
//	                            <-  read (path)
//	  contents                  ->
//	                            <-  progress (phase)
//	  cancel                    ->
//	                            <-  finish (output)
//
// Jobs share a worker, so that it can keep caches, and any of them may be what kills it. So a job is blamed only for
// the death of a worker that had no other. Else it is tried once more, in a worker of its own.
//
// A worker ends when its input closes, so it cannot outlive its parent. What it writes to standard error,
// such as a dump of Go's stacks, reaches no user: a Loss quotes one line of it.
package worker

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"
)

// Job is a piece of work. Its functions run in the supervisor's process, whichever process calls them.
type Job struct {
	Input       []byte
	Subject     string                            // jobs on one subject tend to read the same files, which are sent ahead
	MemoryLimit int64                             // on the resident bytes of the whole worker; 0 is none
	ReadFile    func(path string) ([]byte, error) // may be nil; calls may overlap
	Progress    func(phase string)                // may be nil; calls neither overlap nor follow the end of the job
}

// Supervisor keeps a worker for its jobs, from the first of them on. The zero value is ready for concurrent use.
type Supervisor struct {
	patience time.Duration // with a worker that hangs; 0 means usualPatience

	mu       sync.Mutex        // guards the fields below
	shared   *process          // where jobs go first; nil before the first job
	running  map[*process]bool // it, and the workers of second tries
	closed   bool
	lastRead map[string][]string // the paths that the last job on each subject read
}

// Run gives the output of a job. Its error is a *Loss, or ctx's, or says that no worker could be started.
// When ctx ends, the job is told so, and has a moment to give its output.
func (s *Supervisor) Run(ctx context.Context, job Job) ([]byte, error) {
	shared, err := s.sharedWorker()
	if err != nil {
		return nil, err
	}
	output, err := s.runIn(ctx, shared, job)
	if _, lost := errors.AsType[*Loss](err); !lost || !shared.hadSeveralJobs() {
		return output, err
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	own, err := s.ownWorker()
	if err != nil {
		return nil, err
	}
	defer s.dismiss(own)
	return s.runIn(ctx, own, job)
}

func (s *Supervisor) runIn(ctx context.Context, p *process, job Job) ([]byte, error) {
	last, err := p.run(ctx, job, s.readAhead(job))
	if err != nil {
		return nil, err
	}
	if ctx.Err() == nil { // else the job may not have come to all its files
		s.rememberReads(job.Subject, last.Paths)
	}
	return last.Output, nil
}

// Close ends all workers, and waits until they are gone. Jobs that still run fail.
func (s *Supervisor) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	for p := range s.running {
		p.kill()
		<-p.ended
	}
	clear(s.running)
}

func (s *Supervisor) sharedWorker() (*process, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.shared != nil && !s.shared.hasEnded() {
		return s.shared, nil
	}
	delete(s.running, s.shared)
	var err error
	s.shared, err = s.start()
	return s.shared, err
}

func (s *Supervisor) ownWorker() (*process, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.start()
}

// start must be called with s.mu held.
func (s *Supervisor) start() (*process, error) {
	if s.closed {
		return nil, context.Canceled
	}
	p, err := startProcess(cmp.Or(s.patience, usualPatience))
	if err != nil {
		return nil, err
	}
	if s.running == nil {
		s.running = map[*process]bool{}
	}
	s.running[p] = true
	return p, nil
}

func (s *Supervisor) dismiss(p *process) {
	p.kill()
	<-p.ended
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.running, p)
}
