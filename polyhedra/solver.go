// Package polyhedra answers questions about sets of integer points. It is the only package that knows isl.
//
// A set is a list of affine.Conj, and a relation is a set over the variables of both ends. Both are plain
// Go values: isl's objects live only for the length of one call.
//
// All questions go to a [Solver], which [Scope] lends out with a budget:
//
//   - about points: [Solver.IsEmpty], [Solver.Sample], [Solver.Implies];
//   - about parts: [Solver.Split], [Solver.Partition], [Solver.Subtract], [Solver.Uncovered], [Solver.Gist];
//   - about relations: [Solver.Project], [Solver.LexMax].
//
// Every answer is exact. A question that cannot be answered ends the scope with an error.
package polyhedra

import (
	"context"
	"errors"

	"loopeq/internal/checked"
)

// ErrBudget says that a scope used up its operations.
var ErrBudget = errors.New("the budget of set operations is used up")

// ErrOverflow says that a coefficient outgrew 64 bits.
var ErrOverflow = checked.ErrOverflow

var errFailed = errors.New("isl could not compute a set")

// Solver belongs to one goroutine, and lives as long as the Scope that made it.
//
// Its methods return no errors. One that fails leaves the innermost Scope or Try at once,
// so no caller can mistake a failure for "empty" or "false".
type Solver struct {
	ctx     context.Context
	library *library
	budget  int64
	spent   int64
	pause   func() // called once spent passes pauseAt; may be nil
	pauseAt int64
	scratch shortcut
	// islOnly turns the shortcut off, so that tests can hold the two against each other.
	islOnly bool
}

type failure struct{ err error }

// Scope runs body with a solver that may spend so many operations, each worth about a microsecond,
// and frees all that isl holds. Its error is ctx's, ErrBudget, ErrOverflow, or one given to Fail.
func Scope(ctx context.Context, budget int64, body func(*Solver)) error {
	s := &Solver{ctx: ctx, budget: budget}
	defer func() {
		if s.library != nil {
			s.library.close()
		}
	}()
	return s.Try(budget, func() { body(s) })
}

// Try runs body on at most so much of the remaining budget, and returns the failure that ended it.
func (s *Solver) Try(budget int64, body func()) (err error) {
	reserve := max(s.budget-budget, 0)
	s.budget -= reserve
	defer func() {
		s.budget += reserve
		recovered := recover()
		if f, ok := recovered.(failure); ok {
			err = f.err
		} else if e, ok := recovered.(error); ok && errors.Is(e, ErrOverflow) {
			err = e
		} else if recovered != nil {
			panic(recovered)
		}
	}()
	body()
	return nil
}

// Spent counts the operations of the scope so far.
func (s *Solver) Spent() int64 { return s.spent }

// Pausing runs body, and calls pause once if that takes more than so many operations. Pause may fail the scope,
// and must ask the solver nothing.
func (s *Solver) Pausing(operations int64, pause, body func()) {
	s.pause, s.pauseAt = pause, s.spent+operations
	defer func() { s.pause = nil }()
	body()
}

// Fail leaves the innermost Scope or Try with err.
func (s *Solver) Fail(err error) { panic(failure{err}) }

// Spend charges work to the budget, and fails if that is used up or the context has ended.
func (s *Solver) Spend(operations int) {
	s.budget -= int64(operations)
	s.spent += int64(operations)
	if pause := s.pause; pause != nil && s.spent > s.pauseAt {
		s.pause = nil
		pause()
	}
	if s.budget < 0 {
		s.Fail(ErrBudget)
	}
	if err := s.ctx.Err(); err != nil {
		s.Fail(err)
	}
}

// Context is the context of the scope.
func (s *Solver) Context() context.Context { return s.ctx }
