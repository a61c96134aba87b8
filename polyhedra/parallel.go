package polyhedra

import (
	"runtime"
	"sync"
)

// FirstFalse asks independent questions on all cores, with one isl context for each, and gives the number
// of the first that is false, or count. The answer is the same as if they were asked in turn.
// Question 0 gets s itself, so it alone may use what belongs to s.
func (s *Solver) FirstFalse(count int, question func(solver *Solver, i int) bool) int {
	var (
		mu      sync.Mutex // guards the four below
		next    = 1
		first   = count
		stopped error // why question first has no answer
		crash   any
	)
	work := func(solver *Solver, i int) {
		defer func() {
			if recovered := recover(); recovered != nil {
				mu.Lock()
				defer mu.Unlock()
				first, crash = 0, recovered
			}
		}()
		for {
			ok := true
			var err error
			if i >= 0 {
				err = solver.Try(solver.budget, func() { ok = question(solver, i) })
			}
			mu.Lock()
			if (!ok || err != nil) && i < first {
				first, stopped = i, err
			}
			i, next = next, next+1
			done := i >= first
			mu.Unlock()
			if done {
				return
			}
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), count) - 1 {
		budget := s.budget
		helpers.Go(func() { _ = Scope(s.ctx, budget, func(solver *Solver) { work(solver, -1) }) }) // work keeps its errors
	}
	if count > 0 {
		work(s, 0)
	}
	helpers.Wait()
	if crash != nil {
		panic(crash)
	}
	if stopped != nil {
		s.Fail(stopped)
	}
	return first
}
