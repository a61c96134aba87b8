package polyhedra

import (
	"errors"
	"slices"
	"testing"

	"loopeq/polyhedra/affine"
)

// Before 0.27, isl's coalescing adds points to this union.
func TestIslAddsNoPointToAUnion(t *testing.T) {
	a, quotient := affine.Var(0), affine.Var(1)
	natural := affine.Conj{affine.AtLeast(a, affine.Const(0))}
	remainder := a.AddScaled(-360, quotient)
	union := []affine.Conj{
		natural.And(affine.AtLeast(affine.Const(341), a)),
		natural.And(affine.AtLeast(affine.Const(701), a), affine.AtLeast(remainder, affine.Const(1)), affine.AtLeast(affine.Const(341), remainder)),
	}
	var members []affine.Conj
	if err := Scope(t.Context(), 1<<30, func(s *Solver) { members = s.call(opProject, union, 1, 0).set() }); err != nil {
		t.Fatal(err)
	}
	for x := int64(-5); x < 800; x++ {
		want := 0 <= x && x <= 341 || 361 <= x && x <= 701
		if got := slices.ContainsFunc(members, func(c affine.Conj) bool { return c.Holds([]int64{x}) }); got != want {
			t.Errorf("the union has %d: %t", x, got)
		}
	}
}

func TestACallThatIsCutShortGivesNoAnswer(t *testing.T) {
	x, y := affine.Var(0), affine.Var(1)
	between := affine.Conj{affine.AtLeast(x, affine.Const(0).AddScaled(3, y)), affine.AtLeast(affine.Const(1).AddScaled(3, y), x)}
	request := encode([]affine.Conj{between}, 2)
	isl := openLibrary(t.Context())
	defer isl.close()
	for name, run := range map[string]func(operations int) (*reply, error){
		"emptiness":  func(operations int) (*reply, error) { return isl.run(opIsEmpty, request, 2, 0, operations) },
		"sample":     func(operations int) (*reply, error) { return isl.run(opSample, request, 2, 0, operations) },
		"projection": func(operations int) (*reply, error) { return isl.run(opProject, request, 1, 0, operations) },
		"maximum":    func(operations int) (*reply, error) { return isl.run(opLexMax, request, 2, 1, operations) },
	} {
		whole, err := run(0)
		if err != nil {
			t.Fatal(err)
		}
		want := slices.Clone(whole.numbers)
		operations := 1
		got, err := run(operations)
		for errors.Is(err, errCutShort) {
			operations++
			got, err = run(operations)
		}
		if err != nil || operations == 1 || !slices.Equal(got.numbers, want) {
			t.Errorf("%s with %d operations gave %v and %v, want %v", name, operations, got, err, want)
		}
	}
}
