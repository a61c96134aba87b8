// Package analysis proves two C functions equivalent, or locates their difference.
//
// FindPairs says which files belong together, and a Checker turns a pair into a Report:
//
//	checker := analysis.NewChecker()
//	defer checker.Close()
//	for _, pair := range analysis.FindPairs("src", nil) {
//		report := checker.Check(ctx, analysis.Request{Original: pair.Original, Transformed: pair.Transformed})
//		fmt.Println(pair.Transformed, report.Verdict)
//	}
//
// Equivalent rests on a proof, under the report's assumptions, and Different on a witness that was run.
// A check gives no error: bad input is Invalid, all else is Unknown, and the diagnostics say why.
package analysis

import (
	"context"
	"sync"
	"time"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/internal/worker"
)

// Checker checks pairs of files, and remembers a bounded amount of its work for the next check.
// It is safe for concurrent use.
type Checker struct {
	memo   *decide.Memo
	caches project.Caches
	// supervisor is set in an isolated checker, whose worker has the memo and the caches.
	supervisor *worker.Supervisor
}

// NewChecker returns a checker that remembers nothing yet. Its checks run in this process.
func NewChecker() *Checker { return &Checker{memo: decide.NewMemo()} }

// Close frees what the checker holds outside Go's heap. Checks that still run are not disturbed,
// unless the checker is isolated: they then end with its workers.
func (c *Checker) Close() {
	if c.supervisor != nil {
		c.supervisor.Close()
	}
	c.caches.Translations.Close()
}

// grace is how long a check may take to hand over what it has found, once its context has ended.
// It leaves room within the second that Check promises.
const grace = 400 * time.Millisecond

// Check decides one pair of files. It never returns nil and never panics. When ctx ends, it returns
// within a second wherever the time goes, with Unknown unless it has a verdict.
// Only a worker that has hung takes a few seconds more.
func (c *Checker) Check(ctx context.Context, request Request) *Report {
	switch {
	case c.supervisor != nil:
		report, err := c.checkInWorker(ctx, request)
		if err != nil {
			return Failed(Pair{request.Original, request.Transformed}, err)
		}
		return report
	case request.Options.Cold:
		fresh := NewChecker()
		defer fresh.Close()
		return fresh.checkHere(ctx, request)
	}
	return c.checkHere(ctx, request)
}

func (c *Checker) checkHere(ctx context.Context, request Request) *Report {
	files := filesOf(request.Files)
	progress := &relay{listener: request.Options.Progress}
	defer progress.stop()
	done := make(chan *Report, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- newReport(request, project.Failed(request.Transformed, project.Panic{Cause: cause}), files)
			}
		}()
		done <- newReport(request, project.Run(ctx, c.inner(request, files, progress)), files)
	}()
	select {
	case report := <-done:
		return report
	case <-ctx.Done():
	}
	select {
	case report := <-done:
		return report
	case <-time.After(grace): // the work is left to end by itself
		return newReport(request, project.Failed(request.Transformed, ctx.Err()), files)
	}
}

func (c *Checker) inner(request Request, files *frontend.Files, progress *relay) project.Request {
	return project.Request{
		Original: request.Original, Transformed: request.Transformed,
		Flags: request.Settings.asFlags(), Files: files, Caches: &c.caches,
		Options: decide.Options{
			Memo: c.memo, Progress: progress.tell,
			Insights: request.Options.Insights, Graph: request.Options.Graph, Reproducer: request.Options.Reproducer,
		},
	}
}

// relay passes on the phases of all of a check's goroutines, one at a time, until it is stopped.
type relay struct {
	mu       sync.Mutex // guards listener, and is held while that runs
	listener func(phase string)
}

func (r *relay) tell(phase string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.listener != nil {
		r.listener(phase)
	}
}

func (r *relay) stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listener = nil
}

func filesOf(files Files) *frontend.Files {
	if files == nil {
		return frontend.NewFiles(nil)
	}
	return frontend.NewFiles(files.ReadFile)
}
