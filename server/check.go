package server

import (
	"context"
	"fmt"
	"time"

	"loopeq/analysis"
)

// newRound cancels all work on a pair. s.mu must be held.
func (s *server) newRound(p *pair, state state) {
	p.cancel()
	p.round, p.cancel = context.WithCancel(s.ctx)
	p.state, p.details = state, nil
	s.notify(statusMethod, s.statusOf(p, state))
}

// markStale withdraws a pair's verdict. s.mu must be held.
func (s *server) markStale(p *pair) {
	hadVerdict := p.state != stale
	s.newRound(p, stale)
	if hadVerdict {
		s.refreshLenses()
	}
}

// check starts a check whose verdict will be published. s.mu must be held.
func (s *server) check(p *pair) {
	s.newRound(p, checking)
	p.gitStamp = gitStamp(p)
	go func(round context.Context) {
		progress := s.startProgress(round, p.Transformed)
		outcome := s.run(round, p, analysis.Options{Progress: progress.report})
		progress.end()

		s.mu.Lock()
		defer s.mu.Unlock()
		if round.Err() == nil {
			s.publish(p, outcome)
		}
	}(p.round)
}

// publish makes a result the pair's verdict. s.mu must be held.
func (s *server) publish(p *pair, outcome *result) {
	shown := append(p.verdict.files(), outcome.files()...)
	p.verdict = outcome
	p.inputs = outcome.inputs
	p.state = state(outcome.Verdict)
	s.publishDiagnostics(shown)

	status := s.statusOf(p, p.state)
	status.GoalsProved, status.GoalsReused = outcome.GoalsProved, outcome.GoalsReused
	status.Milliseconds = outcome.elapsed.Milliseconds()
	status.Partial = outcome.Partial
	status.Assumptions, status.FlagsFrom = outcome.Assumptions, outcome.FlagsFrom
	s.notify(statusMethod, status)
	s.refreshLenses()

	// After a time-out or a crash a second try would only keep a core busy: it is made when the user asks.
	if !outcome.gaveUp {
		go s.startDetailsWhenIdle(p.round, p)
	}
}

// run checks a pair as its buffers are now. It returns nil if ctx has ended. s.mu must not be held.
func (s *server) run(ctx context.Context, p *pair, options analysis.Options) *result {
	select {
	case p.turns <- struct{}{}:
		defer func() { <-p.turns }()
	case <-ctx.Done():
		return nil
	}
	s.mu.Lock()
	limited, release := context.WithTimeout(ctx, s.options.timeout())
	options.MemoryLimit = s.options.memoryLimit()
	s.mu.Unlock()
	defer release()

	// A file counts as an input from the moment that it is read, so any later edit to it ends the round.
	inputs := sidesOf(p.Pair)
	reader := files{s, func(path string) { inputs[path], p.inputs[path] = true, true }}
	start := time.Now()
	report := s.checkSafely(limited, analysis.Request{
		Original: p.Original, Transformed: p.Transformed, Files: reader, Options: options,
	})

	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return nil
	}
	outcome := s.newResult(p.Pair, report)
	outcome.inputs = inputs
	outcome.elapsed = time.Since(start)
	outcome.gaveUp = limited.Err() != nil || report.Aborted
	return outcome
}

// checkSafely turns a panic into the verdict unknown.
func (s *server) checkSafely(ctx context.Context, request analysis.Request) (report *analysis.Report) {
	defer func() {
		if fault := recover(); fault != nil {
			s.log("panic while checking %s: %v", request.Transformed, fault)
			report = analysis.Failed(analysis.Pair{Original: request.Original, Transformed: request.Transformed}, fmt.Errorf("%v", fault))
		}
	}()
	return s.checker.Check(ctx, request)
}

// sleep reports whether ctx outlived the pause.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-time.After(pause):
		return true
	case <-ctx.Done():
		return false
	}
}
