// Package unroll proves functions of fixed size whose control is not affine, such as an FFT. It runs both
// sides with terms in place of values, and compares the normal forms of the outputs.
package unroll

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// The budget of unrolling.
const (
	MaxStatements = 500_000 // that one side runs
	MaxCases      = 64      // combinations of the sizes that the assumes bound
)

// Why a proof by unrolling fails. Any other error is the solver's.
var (
	ErrNotFixed  = errors.New("control or a subscript depends on a size that is not fixed, or on data")
	ErrTooLong   = errors.New("the run is too long to unroll")
	ErrMismatch  = errors.New("the unrolled outputs are not shown to be equal")
	ErrUndefined = errors.New("the original is undefined")
)

// Prove covers every size in the assumed set, or fails the solver's scope.
func Prove(solver *polyhedra.Solver, pair *ir.Pair, assumed affine.Conj) (proof symbolic.Proof) {
	cases := enumerate(solver, pair, assumed, map[*ir.Port]int64{}, 0, nil)
	defined := false
	for _, sizes := range cases {
		// Offsets such as 2*stride and stride + stride are alike only as unbounded integers, and some data only as it wraps.
		hasStrides := len(sizes) < len(pair.Sizes)
		err := solver.Try(1<<62, func() { proveAt(solver, pair, sizes, hasStrides, &proof) })
		if hasStrides && errors.Is(err, ErrMismatch) {
			err = solver.Try(1<<62, func() { proveAt(solver, pair, sizes, false, &proof) })
		}
		defined = defined || err == nil
		if err != nil && !errors.Is(err, ErrUndefined) {
			solver.Fail(err)
		}
	}
	if !defined {
		solver.Fail(ErrUndefined)
	}
	return proof
}

// enumerate fixes each size that has few values, and leaves the others symbolic.
func enumerate(solver *polyhedra.Solver, pair *ir.Pair, c affine.Conj, fixed map[*ir.Port]int64, v int, cases []map[*ir.Port]int64) []map[*ir.Port]int64 {
	point, found := solver.Sample(c, len(pair.Sizes), 0)
	switch {
	case !found:
		return cases
	case len(cases) >= MaxCases:
		solver.Fail(ErrNotFixed)
	case v == len(pair.Sizes):
		return append(cases, maps.Clone(fixed))
	}
	low, high := point[v]-MaxCases, point[v]+MaxCases
	if !solver.Implies(c, affine.AtLeast(affine.Var(v), affine.Const(low)), affine.AtLeast(affine.Const(high), affine.Var(v))) {
		return enumerate(solver, pair, c, fixed, v+1, cases)
	}
	for value := low; value <= high; value++ {
		fixed[pair.Sizes[v]] = value
		cases = enumerate(solver, pair, c.And(affine.Equal(affine.Var(v), affine.Const(value))), fixed, v+1, cases)
	}
	delete(fixed, pair.Sizes[v])
	return cases
}

// inputs are the symbols that both sides start from.
type inputs struct {
	solver  *polyhedra.Solver
	terms   *algebra.Builder
	pair    *ir.Pair
	sizes   map[*ir.Port]int64
	symbols map[element]*algebra.Term
}

type element struct {
	port   *ir.Port
	offset int64
}

func (in *inputs) initial(port *ir.Port, offset int64) *algebra.Term {
	t, key := port.Var().Type, element{port, offset}
	if size, fixed := in.sizes[port]; fixed {
		return in.terms.Const(t, ir.Word(size))
	}
	if in.symbols[key] == nil {
		in.symbols[key] = in.terms.Input(in.pair, port)
	}
	return in.symbols[key]
}

func proveAt(solver *polyhedra.Solver, pair *ir.Pair, sizes map[*ir.Port]int64, isUnbounded bool, proof *symbolic.Proof) {
	in := &inputs{solver, algebra.NewBuilder(solver, algebra.FloatsOf(pair)), pair, sizes, map[element]*algebra.Term{}}
	original, transformed := in.run(ir.Original, isUnbounded), in.run(ir.Transformed, isUnbounded)
	for h := range transformed.hazards {
		if !original.hazards[h] {
			solver.Fail(ErrMismatch)
		}
	}
	for _, port := range pair.Ports {
		if !pair.Compares(port) {
			continue
		}
		offsets := slices.Concat(original.written(port), transformed.written(port))
		slices.SortFunc(offsets, cmp.Compare)
		for _, offset := range slices.Compact(offsets) {
			if x, y := original.final(port, offset), transformed.final(port, offset); x != y && !in.terms.Refines(x, y) {
				solver.Fail(ErrMismatch)
			}
		}
		proof.Goals++
	}
	proof.Assumptions.AddAll(transformed.Assumptions)
}
