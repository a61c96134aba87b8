package traverse

import (
	"cmp"
	"fmt"
	"slices"

	"loopeq/analysis/internal/proof/algebra"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// A vector loop has a summand for each lane: f(a[32t]), f(a[32t + 1]), and so on. To cancel them one by one cuts
// the plain loop's range into residues. As one summand with one more dimension, they cancel it at once.

// leastRow is the number of lanes from which that pays.
const leastRow = 8

// lane is a summand, with its leaves in a fixed order.
type lane struct {
	summand
	leaves  []*leaf
	offsets []int64 // the constant in the last subscript of each leaf
}

// inRows gives summands with the same total.
func (d *reduction) inRows(list []summand) (result []summand) {
	if len(list) < leastRow {
		return list
	}
	var keys []string
	alike := map[string][]lane{}
	for _, s := range list {
		l, key := d.laneOf(s)
		if alike[key] == nil {
			keys = append(keys, key)
		}
		alike[key] = append(alike[key], l)
	}
	for _, key := range keys {
		lanes := alike[key]
		if len(lanes) >= leastRow {
			slices.SortStableFunc(lanes, func(a, b lane) int { return slices.Compare(a.offsets, b.offsets) })
		}
		for len(lanes) > 0 {
			row, count := d.rowAt(lanes)
			result = append(result, row)
			lanes = lanes[count:]
		}
	}
	return result
}

// laneOf also gives a key that the lanes of one row share.
func (d *reduction) laneOf(s summand) (l lane, key string) {
	l = lane{summand: s, leaves: d.leavesOf(s.term.Symbols())}
	l.leaves = slices.DeleteFunc(l.leaves, func(leaf *leaf) bool { return len(leaf.at) == 0 })
	shapeOf := func(leaf *leaf) string {
		return fmt.Sprintf("%p %p %s;", leaf.node, leaf.memory, linear.AppendExprs(nil, withLast(leaf.at, affine.Const(-offsetOf(leaf)))))
	}
	slices.SortFunc(l.leaves, func(a, b *leaf) int {
		return cmp.Or(cmp.Compare(shapeOf(a), shapeOf(b)), cmp.Compare(offsetOf(a), offsetOf(b)))
	})
	key = fmt.Sprint(s.dims, s.coef.Float(), string(linear.AppendConj(nil, s.domain)))
	for _, leaf := range l.leaves {
		l.offsets = append(l.offsets, offsetOf(leaf))
		key += shapeOf(leaf)
	}
	return l, key
}

func offsetOf(l *leaf) int64 { return l.at[len(l.at)-1].Const }

// withLast adds to the last subscript.
func withLast(at []affine.Expr, more affine.Expr) []affine.Expr {
	moved := slices.Clone(at)
	moved[len(at)-1] = moved[len(at)-1].Add(more)
	return moved
}

// rowAt gives one summand for as many lanes as go on from the first by equal steps.
func (d *reduction) rowAt(lanes []lane) (row summand, count int) {
	first := lanes[0]
	if len(lanes) < leastRow || slices.Equal(first.offsets, lanes[1].offsets) {
		return first.summand, 1
	}
	after := func(steps affine.Expr) *algebra.Term {
		replaced := map[*algebra.Term]*algebra.Term{}
		for i, l := range first.leaves {
			replaced[l.symbol] = d.looseSymbol(l, withLast(l.at, steps.Scale(lanes[1].offsets[i]-first.offsets[i])))
		}
		return d.terms.Replace(first.term, replaced)
	}
	isNext := func(l lane) bool {
		isSameWeight := l.coef.Add(first.coef.Mul(algebra.Int(-1))).Is(0)
		return isSameWeight && sameConj(l.domain, first.domain) && l.term == after(affine.Const(int64(count)))
	}
	for count < len(lanes) && isNext(lanes[count]) {
		count++
	}
	if count < leastRow {
		return first.summand, 1
	}
	position := affine.Var(d.first + first.dims)
	domain := first.domain.And(affine.AtLeast(position, affine.Const(0)), affine.Less(position, affine.Const(int64(count))))
	return summand{domain, first.dims + 1, first.coef, after(position)}, count
}
