package witness

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	testSteps = 20      // testing a conjunct takes about as long as this many steps
	fitSteps  = 100_000 // for one call of fit
)

// assumes tests the conjuncts of a pair's assumes, and moves sizes until they hold.
type assumes struct {
	data          *data
	conjuncts     []conjunct
	spent         *int64 // the search's count of steps
	changesRanged bool   // the original writes an array that an assume is about, so a second call may break that
}

type conjunct struct {
	holds     execute.Condition
	sizes     []int // positions in pair.Sizes
	constants []int64
	literals  []*ir.Const // the same, and floats too
	readsData bool
	array     *ir.Var // of whose every element it speaks; may be nil
}

func newAssumes(pair *ir.Pair, data *data, spent *int64) *assumes {
	a := &assumes{data: data, spent: spent}
	for _, assume := range pair.Assumes {
		a.add(pair.Functions[ir.Original], assume)
	}
	a.changesRanged = slices.ContainsFunc(a.conjuncts, func(c conjunct) bool {
		return c.array != nil && ir.Written(pair.Functions[ir.Original].Body)[c.array]
	})
	return a
}

func (a *assumes) add(f *ir.Function, e ir.Expr) {
	if both, ok := e.(*ir.Binary); ok && both.Op == ir.LogicalAnd {
		a.add(f, both.X)
		a.add(f, both.Y)
		return
	}
	c := conjunct{holds: execute.CompileCondition(f, e), array: ir.ArrayOf(e)}
	ir.WalkExpr(e, func(e ir.Expr) bool {
		switch e := e.(type) {
		case *ir.Const:
			c.literals = append(c.literals, e)
			if !e.T.IsFloat() {
				c.constants = append(c.constants, int64(e.Value))
			}
		case *ir.Access:
			if i, isSize := a.data.sizeOf[key(e.Var)]; isSize {
				c.sizes = append(c.sizes, i)
			} else {
				c.readsData = true
			}
		case *ir.Binary, *ir.Call, *ir.Convert, *ir.Select, *ir.Unary:
		}
		return true
	})
	a.conjuncts = append(a.conjuncts, c)
}

func (a *assumes) test(c conjunct, t Trial) bool {
	*a.spent += testSteps
	return c.holds(func(v *ir.Var) execute.Input { return a.data.variable(t, v) })
}

func (a *assumes) hold(t Trial) bool {
	if t.Repeats > 0 && a.changesRanged {
		return false
	}
	return !slices.ContainsFunc(a.conjuncts, func(c conjunct) bool {
		if c.array != nil && t.listing != nil {
			return !a.allowsListed(c, t)
		}
		if c.array != nil {
			return len(a.allowed(t, c.array)) == 0
		}
		return !a.test(c, t)
	})
}

// broken lists the conjuncts on sizes alone that fail.
func (a *assumes) broken(sizes []int64) (failing []conjunct) {
	for _, c := range a.conjuncts {
		if !c.readsData && !a.test(c, Trial{Sizes: sizes}) {
			failing = append(failing, c)
		}
	}
	return failing
}

// fit gives sizes near the wanted ones that their types can hold and the assumes allow.
func (a *assumes) fit(wanted []int64) (sizes []int64, ok bool) {
	sizes = slices.Clone(wanted)
	for i, size := range sizes {
		sizes[i] = a.clamp(i, size)
	}
	limit := *a.spent + fitSteps
	for range 2*len(a.conjuncts) + 1 {
		failing := a.broken(sizes)
		if len(failing) == 0 {
			return sizes, true
		}
		if !a.satisfy(failing[0], sizes, len(failing), limit) {
			break
		}
	}
	return nil, false
}

// clamp gives the nearest value that a size can have. A static always starts from its initialiser.
func (a *assumes) clamp(i int, size int64) int64 {
	v := a.data.pair.Sizes[i].Var()
	t := v.Type
	switch {
	case v.Storage == ir.Static && len(v.Init) > 0:
		return int64(v.Init[0].Value)
	case v.Storage == ir.Static:
		return 0
	case t == ir.Bool:
		return size & 1
	case !t.Signed():
		return min(max(size, 0), int64(math.MaxInt64)>>max(63-t.Bits(), 0))
	}
	highest := int64(1)<<(t.Bits()-1) - 1
	return min(max(size, -highest), highest)
}

// satisfy changes one size so that c holds and as few other conjuncts as possible fail. It gives up at a limit on the steps spent.
func (a *assumes) satisfy(c conjunct, sizes []int64, failing int, limit int64) bool {
	best := -1
	bestValue := int64(0)
	fewest := len(a.conjuncts) + 1
	for _, i := range c.sizes {
		old := sizes[i]
		for _, value := range a.moves(sizes, i) {
			if *a.spent > limit {
				return false
			}
			sizes[i] = a.clamp(i, value)
			if !a.test(c, Trial{Sizes: sizes}) {
				continue
			}
			if left := len(a.broken(sizes)); left < failing {
				return true
			} else if left < fewest {
				best = i
				bestValue = sizes[i]
				fewest = left
			}
		}
		sizes[i] = old
	}
	if best >= 0 {
		sizes[best] = bestValue
	}
	return best >= 0
}

// moves lists values for one size. The first keep its variety: n >= 64 turns 3 into 66, not 64.
func (a *assumes) moves(sizes []int64, i int) (values []int64) {
	size, marks := sizes[i], slices.Clone(sizes)
	for _, c := range a.conjuncts {
		if slices.Contains(c.sizes, i) {
			marks = append(marks, c.constants...)
		}
	}
	marks = slices.Delete(marks, i, i+1)
	marks = marks[:min(len(marks), maxLandmarks)]
	for _, mark := range marks {
		if mark > 1 && size > 0 {
			values = append(values, (size+mark-1)/mark*mark)
		}
	}
	for _, mark := range marks {
		values = append(values, mark+max(size-1, 0), mark, mark+1, mark-1, -mark)
	}
	for step := range int64(16) {
		values = append(values, size+step+1, 2<<step)
	}
	for _, x := range marks {
		for _, y := range marks {
			values = append(values, x*y, x+y, x+y+1, x+y-1, x-y, x*y+1, x/max(y, 1))
		}
	}
	return values
}
