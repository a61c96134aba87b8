package project

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// explain turns an error into a verdict and its reason. One that has no place is put at fallback.
func explain(err error, fallback source.Span) (Verdict, source.Finding) {
	verdict, f := Unknown, source.Finding{Severity: source.SeverityWarning}
	var invalid *source.Error
	var unsupported *source.Unsupported
	var doubt *preprocess.Doubt
	switch {
	case errors.As(err, &doubt):
		f = findingOf(*doubt, fallback)
	case errors.As(err, &invalid):
		verdict, f = Invalid, source.Finding{Span: invalid.Span, Severity: source.SeverityError, Code: invalid.Code, Message: invalid.Message}
		if invalid.Code == preprocess.CodeMissingHeader {
			f.Details = []string{databaseAdvice}
		}
	case errors.As(err, &unsupported):
		f.Span = unsupported.Span
		f.Code = source.CodeUnsupported
		f.Message = unsupported.Construct + " is not supported"
		if unsupported.Advice != "" {
			f.Details = []string{unsupported.Advice}
		}
	case errors.Is(err, context.DeadlineExceeded):
		f.Code, f.Message = codeTimeout, "the check ran out of time"
		f.Details = []string{"allow more with --timeout, or narrow it with `function`, `output` or `pin`"}
	case errors.Is(err, context.Canceled):
		f.Code, f.Message = codeTimeout, "the check was stopped before it had a verdict"
	default:
		f.Code = "internal-error"
		f.Message = "loopeq failed: " + err.Error()
		f.Details = []string{"this is a bug in loopeq, and says nothing about your code"}
	}
	if f.Span.File == nil {
		f.Span = fallback
	}
	return verdict, f
}

const codeTimeout = "timeout"

const databaseAdvice = "or let loopeq take the build's flags from a compile_commands.json: " +
	"`cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON`, `meson setup build` or `bear -- make` writes one"

// Panic is a recovered panic.
type Panic struct{ Cause any }

func (p Panic) Error() string { return fmt.Sprint(p.Cause) }

// Failed is the outcome of a check that gave none of its own.
func Failed(transformed string, err error) *Outcome {
	verdict, finding := explain(err, startOf(transformed))
	return &Outcome{Verdict: verdict, Findings: []source.Finding{finding}}
}

// guarded turns a panic into an error.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = Panic{cause}
		}
	}()
	return work()
}

// inParallel does work for each index below n on all cores, and gives the error of each.
func inParallel(n int, work func(i int) error) []error {
	errs := make([]error, n)
	var taken atomic.Int64
	drain := func() {
		for i := int(taken.Add(1)) - 1; i < n; i = int(taken.Add(1)) - 1 {
			errs[i] = guarded(func() error { return work(i) })
		}
	}
	var others sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(drain)
	}
	drain()
	others.Wait()
	return errs
}
