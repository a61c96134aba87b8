package server

import (
	"context"
	"slices"
	"time"

	"loopeq/analysis"
)

// typingPause is how long the keys must rest before a check, with the option checkWhileTyping.
// It is longer than the gaps within a typed word.
const typingPause = 300 * time.Millisecond

// pair is what the server knows of two files that it keeps checked. server.mu guards it.
type pair struct {
	analysis.Pair
	inputs   map[string]bool // the files that its checks read or looked for
	gitStamp string          // as of its last check
	turns    chan struct{}   // holds a token for each of its running checks

	// A round lasts while the inputs stay as they are. Work is done for one round, and dropped once that has ended.
	round   context.Context
	cancel  context.CancelFunc
	state   state
	verdict *result // the last that was published, maybe in an earlier round; or nil
	details *future // this round's result with insights; nil until it is wanted
}

func newPair(names analysis.Pair) *pair {
	// Two turns let a check start while a cancelled one winds down, and keep a storm of saves from piling up.
	return &pair{Pair: names, inputs: sidesOf(names), turns: make(chan struct{}, 2), cancel: func() {}}
}

func sidesOf(names analysis.Pair) map[string]bool {
	return map[string]bool{names.Original: true, names.Transformed: true}
}

// pairsReading lists the pairs that depend on a file, first those that it is the transformed side of.
// s.mu must be held.
func (s *server) pairsReading(path string) []*pair {
	var own, others []*pair
	for _, p := range s.pairs {
		if p.Transformed == path {
			own = append(own, p)
		} else if p.inputs[path] {
			others = append(others, p)
		}
	}
	return append(own, others...)
}

// recheck finds anew the pairs that the files bear on, checks them, and reports whether there are any.
// It runs on the reading goroutine only, so no buffer changes while it looks at the disk.
func (s *server) recheck(paths ...string) bool {
	known := s.namesReading(paths)
	found := s.findPairs(paths, known)

	s.mu.Lock()
	defer s.mu.Unlock()
	return s.replacePairs(known, found)
}

// recheckAfterPause checks a pair unless its round ends first. The edits may have named another original.
func (s *server) recheckAfterPause(round context.Context, names analysis.Pair) {
	if !sleep(round, typingPause) {
		return
	}
	known := []analysis.Pair{names}
	found := s.findPairs(nil, known)

	s.mu.Lock()
	defer s.mu.Unlock()
	if round.Err() == nil {
		s.replacePairs(known, found)
	}
}

// replacePairs checks the found pairs that have an open side, and reports whether there are any.
// It removes the rest of the known ones. s.mu must be held.
func (s *server) replacePairs(known, found []analysis.Pair) bool {
	found = slices.DeleteFunc(found, func(names analysis.Pair) bool {
		return s.documents[names.Original] == nil && s.documents[names.Transformed] == nil
	})
	for _, p := range slices.Clone(s.pairs) {
		if slices.Contains(known, p.Pair) && !slices.Contains(found, p.Pair) {
			s.remove(p)
		}
	}
	for _, names := range found {
		index := slices.IndexFunc(s.pairs, func(p *pair) bool { return p.Pair == names })
		if index < 0 {
			index = len(s.pairs)
			s.pairs = append(s.pairs, newPair(names))
		}
		s.check(s.pairs[index])
	}
	return len(found) > 0
}

func (s *server) namesReading(paths []string) []analysis.Pair {
	s.mu.Lock()
	defer s.mu.Unlock()
	var names []analysis.Pair
	for _, path := range paths {
		for _, p := range s.pairsReading(path) {
			names = append(names, p.Pair)
		}
	}
	return names
}

// findPairs lists the pairs that the files take part in, and what has become of the known pairs.
func (s *server) findPairs(paths []string, known []analysis.Pair) []analysis.Pair {
	disk := files{server: s}
	var found []analysis.Pair
	add := func(pairs ...analysis.Pair) {
		for _, names := range pairs {
			if !slices.Contains(found, names) {
				found = append(found, names)
			}
		}
	}
	for _, path := range paths {
		add(analysis.FindPairs(path, disk)...)
	}
	for _, old := range known {
		if slices.Contains(found, old) {
			continue
		}
		successors := slices.DeleteFunc(analysis.FindPairs(old.Transformed, disk), func(names analysis.Pair) bool {
			return names.Transformed != old.Transformed
		})
		add(successors...)
		if len(successors) == 0 && isFile(old.Original) {
			if _, err := disk.ReadFile(old.Original); err != nil {
				add(old) // its check will say that the original is gone
			}
		}
	}
	return found
}

// remove forgets a pair and takes back all that was said of it. s.mu must be held.
func (s *server) remove(p *pair) {
	p.cancel()
	s.pairs = slices.DeleteFunc(s.pairs, func(other *pair) bool { return other == p })
	s.publishDiagnostics(p.verdict.files())
	last := s.statusOf(p, stale)
	last.Removed = true
	s.notify(statusMethod, last)
	s.refreshLenses()
}

// hasVerdict reports whether p.verdict is of this round.
func (p *pair) hasVerdict() bool { return p.state != checking && p.state != stale }
