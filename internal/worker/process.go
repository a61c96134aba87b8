package worker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"time"
)

// argument asks the program to be a worker.
const argument = "--internal-worker"

// usualPatience is how long a worker may leave a job unfinished once its context has ended. A check gives up within
// a second by itself, so a worker that takes longer has hung, and is killed.
const usualPatience = 3 * time.Second

// process is the supervisor's side of one worker.
type process struct {
	orders   sender[order]
	kill     func()
	patience time.Duration
	ended    chan struct{} // closed when the worker is gone, and all its notices are handled
	end      End           // set before that

	mu      sync.Mutex // guards the fields below
	started int        // how many jobs it was ever given
	jobs    map[int]*pendingJob
}

type pendingJob struct {
	Job
	finished chan *finish // has room for the one message
}

func startProcess(patience time.Duration) (*process, error) {
	p := &process{patience: patience, ended: make(chan struct{}), jobs: map[int]*pendingJob{}}
	started := make(chan error)
	go p.attend(started)
	if err := <-started; err != nil {
		return nil, fmt.Errorf("cannot start a worker process: %w", err)
	}
	return p, nil
}

// attend starts the worker, says how that went, and handles its notices until it is gone.
func (p *process) attend(started chan<- error) {
	// Linux kills the worker when the thread that started it ends, so that thread must last.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var log head
	command, notices, err := p.launch(&log)
	started <- err
	if err != nil {
		return
	}
	drained := make(chan struct{})
	go func() { // on any thread, which spares each notice a switch to this one
		receive(notices, p.handle)
		close(drained)
	}()
	<-drained
	p.kill()           // in case it lives, and has sent something damaged
	_ = command.Wait() // its error only repeats the status
	p.end = End{Log: log.text}
	if command.ProcessState != nil {
		p.end.Status = command.ProcessState.Sys().(syscall.WaitStatus)
	}
	close(p.ended)
}

func (p *process) launch(log io.Writer) (*exec.Cmd, io.Reader, error) {
	command, err := thisProgram()
	if err != nil {
		return nil, nil, err
	}
	command.Args = []string{os.Args[0], argument}
	command.Stderr = log
	command.WaitDelay = time.Second // for a program that the worker started, and that holds the log open
	p.orders.out, err = command.StdinPipe()
	if err != nil {
		return nil, nil, err
	}
	notices, err := command.StdoutPipe()
	if err != nil {
		return nil, nil, err
	}
	p.kill = func() { _ = command.Process.Kill() } // it fails only if the worker is gone
	return command, notices, command.Start()
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) hadSeveralJobs() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.started > 1
}

// run gives the last message of a job, or a *Loss, or ctx's error if the worker had to be killed.
func (p *process) run(ctx context.Context, job Job, readAhead map[string]file) (*finish, error) {
	pending := &pendingJob{Job: job, finished: make(chan *finish, 1)}
	number := p.add(pending)
	defer p.remove(number)

	over := make(chan struct{})
	defer close(over)
	stopWatching := context.AfterFunc(ctx, func() { p.killUnless(over) })
	defer stopWatching()

	p.orders.send(order{Job: number, Start: startOf(ctx, job, readAhead)})
	stopForwarding := context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) { // the worker keeps the time limit itself
			p.orders.send(order{Job: number, Cancel: true})
		}
	})
	defer stopForwarding()

	select {
	case last := <-pending.finished:
		return last, nil
	case <-p.ended:
	}
	switch {
	case len(pending.finished) > 0: // it came just before the end
		return <-pending.finished, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, p.end.Loss(job.MemoryLimit)
}

func startOf(ctx context.Context, job Job, readAhead map[string]file) *start {
	s := &start{
		Input: job.Input, MemoryLimit: job.MemoryLimit, ReadAhead: readAhead,
		ReadsFiles: job.ReadFile != nil, IsFollowed: job.Progress != nil,
	}
	if deadline, ok := ctx.Deadline(); ok {
		s.TimeLimit = new(time.Until(deadline))
	}
	return s
}

func (p *process) killUnless(over <-chan struct{}) {
	select {
	case <-over:
	case <-time.After(p.patience):
		p.kill()
	}
}

func (p *process) add(job *pendingJob) (number int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.started++
	p.jobs[p.started] = job
	return p.started
}

func (p *process) remove(number int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.jobs, number)
}

func (p *process) handle(n notice) {
	p.mu.Lock()
	job := p.jobs[n.Job]
	p.mu.Unlock()
	switch {
	case job == nil: // from work that its job has left behind
	case n.Read != nil:
		go func() { p.orders.send(order{Job: n.Job, Contents: &contents{n.Read.Number, job.read(n.Read.Path)}}) }()
	case n.Phase != nil:
		job.Progress(*n.Phase)
	case n.Finish != nil:
		p.remove(n.Job)
		job.finished <- n.Finish
	}
}

// head keeps the start of what is written to it.
type head struct{ text string }

func (h *head) Write(data []byte) (int, error) {
	room := LogSize - len(h.text)
	h.text += string(data[:min(room, len(data))])
	return len(data), nil
}
