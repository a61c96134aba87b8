// Package analysis proves two C functions equivalent, or locates their difference.
package analysis

import "context"

// Checker checks pairs of files, and remembers a bounded amount of its work for the next check.
// It is safe for concurrent use.
type Checker struct{}

// NewChecker returns a checker that remembers nothing yet.
func NewChecker() *Checker { return &Checker{} }

// Close frees what the checker holds.
func (c *Checker) Close() {}

// Check decides one pair of files. It never returns nil.
func (c *Checker) Check(ctx context.Context, request Request) *Report {
	return &Report{Schema: 1, Original: request.Original, Transformed: request.Transformed, Verdict: Unknown}
}

// FindPairs lists every pair in which the file takes part, as either side, by comment or by name.
func FindPairs(path string, files Files) []Pair { return nil }
