package analysis

import (
	"context"
	"errors"
	"runtime"

	"loopeq/analysis/internal/project"
	"loopeq/analysis/internal/source"
	"loopeq/internal/garbage"
	"loopeq/internal/wire"
	"loopeq/internal/worker"
)

// NewIsolatedChecker returns a checker whose checks run in a worker process, which keeps what it remembers.
// A crash, or a want of memory, then ends one check with Unknown and leaves the program running.
// The worker is the same program, whose main function must start with ServeIfWorker.
func NewIsolatedChecker() *Checker { return &Checker{supervisor: &worker.Supervisor{}} }

// ServeIfWorker returns at once, unless an isolated checker started this process. Then it never returns.
func ServeIfWorker() {
	worker.ServeIfAsked(func() worker.Handler {
		garbage.CollectSeldom(context.Background())
		return NewChecker().serve
	})
}

// checkInWorker sends all of a request but its two callbacks, which the job stands in for.
func (c *Checker) checkInWorker(ctx context.Context, request Request) (*Report, error) {
	job := worker.Job{Subject: request.Transformed, MemoryLimit: request.Options.MemoryLimit, Progress: request.Options.Progress}
	if request.Files != nil {
		job.ReadFile = request.Files.ReadFile
	}
	request.Files = nil
	request.Options.Progress = nil
	var err error
	job.Input, err = wire.Encode(request)
	if err != nil {
		return nil, err
	}
	output, err := c.supervisor.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	return wire.Decode[*Report](output)
}

// serve is the worker's half of checkInWorker. Its panics end the worker, and so reach the report.
func (c *Checker) serve(ctx context.Context, job worker.Job) []byte {
	request, err := wire.Decode[Request](job.Input)
	if err != nil {
		panic(err)
	}
	if job.ReadFile != nil {
		request.Files = readerFunc(job.ReadFile)
	}
	request.Options.Progress = job.Progress
	output, err := wire.Encode(c.Check(ctx, request))
	if err != nil {
		panic(err)
	}
	if request.Options.Insights && ctx.Err() == nil {
		go runtime.GC() // an editor asks for insights when it is idle, which is better than during the next save
	}
	return output
}

type readerFunc func(path string) ([]byte, error)

func (f readerFunc) ReadFile(path string) ([]byte, error) { return f(path) }

// Failed is the report of a check that an error kept from giving its own. Its verdict is Unknown.
func Failed(pair Pair, err error) *Report {
	request := Request{Original: pair.Original, Transformed: pair.Transformed}
	outcome := project.Failed(pair.Transformed, err)
	if loss, ok := errors.AsType[*worker.Loss](err); ok {
		explainLoss(&outcome.Findings[0], loss)
	}
	report := newReport(request, outcome, filesOf(nil))
	report.Aborted = true
	return report
}

// explainLoss rewords the finding of an internal error, where the cause need not be a bug.
func explainLoss(finding *source.Finding, loss *worker.Loss) {
	const narrow = "or narrow the check with `function`, `output` or `pin`"
	switch loss.Cause {
	case worker.Crashed:
	case worker.Killed:
		finding.Message = loss.Reason
		finding.Details = []string{"the system does that when it is short of memory; it says nothing about your code"}
	case worker.OverLimit:
		finding.Code = codeLimitExceeded
		finding.Message = loss.Reason
		finding.Details = []string{"allow more with --memory-limit (in an editor, memoryLimitMiB), " + narrow}
	case worker.OutOfMemory:
		finding.Code = codeLimitExceeded
		finding.Message = loss.Reason
		finding.Details = []string{"raise the system's limit (see ulimit -d and -v), " + narrow}
	}
}

const codeLimitExceeded = "limit-exceeded"
