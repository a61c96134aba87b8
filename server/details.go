package server

import (
	"context"
	"time"

	"go.lsp.dev/jsonrpc2"

	"loopeq/analysis"
)

// Insights can cost as much as the proof, so they come from a second check that follows the verdict.

// How long a request waits for them.
const (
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
		defer close(details.done)
		details.result = s.run(round, p, analysis.Options{Insights: true})
	}()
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
// if that is current. s.mu must be held, but not by the caller of that function.
func (s *server) awaitDetails(ctx context.Context, p *pair, userAsked bool) func() *result {
	verdict, patience := p.verdict, patienceAfterVerdict
	if p.state == stale {
		verdict, patience = nil, patienceAfterEdit
	} else if verdict.timedOut {
		patience = patienceAfterEdit
	}
	if userAsked {
		s.startDetails(p)
	}
	details, round, deadline := p.details, p.round, time.After(patience)
	return func() *result {
		best := verdict
		if details != nil {
			select {
			case <-details.done:
				if details.result != nil && (verdict == nil || !details.result.timedOut) {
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
