package server

import (
	"context"
	"runtime"
	"time"

	"go.lsp.dev/jsonrpc2"

	"loopeq/analysis"
)

// Insights can cost as much as the proof, so they come from a second check that follows the verdict.

// idlePause is how long after a verdict that check starts, unless a request starts it sooner.
// It is longer than the gaps within a "save all", and shorter than it takes to reach for the mouse.
const idlePause = 200 * time.Millisecond

// How long a request waits for them.
var (
	patienceAfterVerdict = 3 * time.Second        // the proof is in the memo
	patienceAfterEdit    = 400 * time.Millisecond // enough for a small proof; a large one answers a later request
)

// future is a result that is being worked out.
type future struct {
	done   chan struct{}
	result *result // set before done is closed; nil if the round ended first
}

// startDetails starts this round's check with insights, unless it has been. s.mu must be held.
func (s *server) startDetails(p *pair) {
	if p.details != nil {
		return
	}
	details, round := &future{done: make(chan struct{})}, p.round
	p.details = details
	go func() {
		details.result = s.run(round, p, analysis.Options{Insights: true})
		close(details.done)
		if round.Err() == nil {
			runtime.GC() // now that nobody waits, rather than during the next save
		}
	}()
}

// startDetailsWhenIdle leaves the cores to the next check when saves come in a burst.
func (s *server) startDetailsWhenIdle(round context.Context, p *pair) {
	if !sleep(round, idlePause) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if round.Err() == nil {
		s.startDetails(p)
	}
}

// resultsFor gives the fullest current result of each pair that reads a file. If the user asked,
// unsaved edits are checked for the occasion, and nothing of that check is published.
// It lets the connection read on, so a handler calls it once.
func (s *server) resultsFor(ctx context.Context, path string, userAsked bool) []*result {
	var waits []func() *result
	s.mu.Lock()
	for _, p := range s.pairsReading(path) {
		if p.state != checking && (p.state != stale || userAsked) {
			waits = append(waits, s.awaitDetails(ctx, p, userAsked))
		}
	}
	s.mu.Unlock()

	jsonrpc2.Async(ctx)
	var results []*result
	for _, wait := range waits {
		if outcome := wait(); outcome != nil {
			results = append(results, outcome)
		}
	}
	return results
}

// awaitDetails returns a function that waits briefly for a pair's details, and else gives its verdict
// if that is current. A stale pair must be one that the user asked about.
// s.mu must be held, but not by the caller of that function.
func (s *server) awaitDetails(ctx context.Context, p *pair, userAsked bool) func() *result {
	verdict, patience := p.verdict, patienceAfterVerdict
	if p.state == stale {
		verdict, patience = nil, patienceAfterEdit
	} else if verdict.gaveUp {
		patience = patienceAfterEdit
	}
	if userAsked || !verdict.gaveUp {
		s.startDetails(p)
	}
	details := p.details
	round := p.round
	deadline := time.After(patience)
	return func() *result {
		best := verdict
		if details != nil {
			select {
			case <-details.done:
				if details.result != nil && (verdict == nil || !details.result.gaveUp) {
					best = details.result
				}
			case <-deadline:
			case <-round.Done():
			case <-ctx.Done():
			}
		}
		if round.Err() != nil {
			return nil
		}
		return best
	}
}
