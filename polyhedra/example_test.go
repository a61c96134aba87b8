package polyhedra_test

import (
	"context"
	"fmt"

	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Which iteration of "for (j = 0; j < n; j++) a[2*j] = ..." wrote the a[i] that a later loop reads?
func Example() {
	names := []string{"n", "i", "j"}
	n := affine.Var(0)
	i := affine.Var(1)
	j := affine.Var(2)
	zero := affine.Const(0)
	reads := affine.Conj{affine.AtLeast(i, zero), affine.Less(i, n)}
	writes := affine.Conj{affine.AtLeast(j, zero), affine.Less(j, n)}
	meet := reads.And(writes...).And(affine.Equal(j.Scale(2), i))

	err := polyhedra.Scope(context.Background(), 100_000, func(s *polyhedra.Solver) {
		for _, last := range s.LexMax([]affine.Conj{meet}, 2, 1) {
			fmt.Println("j =", last.Values[0].Format(names), "where", s.Gist(last.Guard, reads).Format(names))
		}
		unwritten := s.Subtract([]affine.Conj{reads}, s.Project(meet, 2)...)
		point, _ := s.Sample(unwritten[0], 2, 0)
		fmt.Printf("with n = %d, nothing wrote a[%d]\n", point[0], point[1])
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// j = floord(i, 2) where (i) % 2 == 0
	// with n = 2, nothing wrote a[1]
}
