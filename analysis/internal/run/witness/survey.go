package witness

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
)

// survey is what the text of a pair suggests about sizes and data.
type survey struct {
	constants []*ir.Const     // distinct
	landmarks []int64         // the magnitudes of the integers in control and subscripts, commonest first
	steering  map[uint64]bool // by key: the data that reaches a subscript or a loop's condition
	hasFloats bool

	seen   map[ir.Const]bool
	counts map[int64]int
}

func newSurvey(pair *ir.Pair) *survey {
	s := &survey{steering: map[uint64]bool{}, seen: map[ir.Const]bool{}, counts: map[int64]int{}}
	for _, assume := range pair.Assumes {
		s.collect(assume, true)
	}
	for _, function := range pair.Functions {
		s.read(function)
	}
	slices.SortStableFunc(s.landmarks, func(a, b int64) int { return cmp.Compare(s.counts[b], s.counts[a]) })
	return s
}

func (s *survey) read(f *ir.Function) {
	for _, v := range f.Interface {
		for _, extent := range v.Dims {
			s.collect(extent, true)
		}
	}
	flowsInto := make([][]ir.Expr, len(f.Vars))
	var steers []ir.Expr
	ir.Walk(f.Body, func(stmt ir.Stmt) {
		control := true
		switch stmt := stmt.(type) {
		case *ir.Assign:
			target := stmt.Target
			flowsInto[target.Var.ID] = append(flowsInto[target.Var.ID], stmt.Value)
			control = len(target.Index) == 0 && !target.T.IsFloat()
		case *ir.Loop:
			steers = append(steers, stmt.Cond)
		case *ir.Block, *ir.Declare, *ir.Exit, *ir.If, *ir.Undefined, *ir.Opaque:
		}
		for _, e := range ir.Expressions(stmt) {
			steers = append(steers, s.collect(e, control)...)
		}
	})
	s.markSteering(steers, flowsInto)
}

// collect notes the constants of e, and gives its outermost subscripts.
func (s *survey) collect(e ir.Expr, control bool) (subscripts []ir.Expr) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		s.hasFloats = s.hasFloats || e.Type().IsFloat()
		switch e := e.(type) {
		case *ir.Const:
			s.note(e, control)
		case *ir.Select:
			s.collect(e.Cond, true)
		case *ir.Access:
			for _, subscript := range e.Index {
				s.collect(subscript, true)
			}
			subscripts = append(subscripts, e.Index...)
			return false
		case *ir.Binary, *ir.Call, *ir.Convert, *ir.Unary:
		}
		return true
	})
	return subscripts
}

func (s *survey) note(c *ir.Const, control bool) {
	if bare := (ir.Const{Node: ir.Node{T: c.T}, Value: c.Value}); !s.seen[bare] {
		s.seen[bare] = true
		s.constants = append(s.constants, c)
	}
	if size := abs(int64(c.Value)); control && !c.T.IsFloat() && 2 < size && size <= largestSize {
		s.counts[size]++
		if s.counts[size] == 1 {
			s.landmarks = append(s.landmarks, size)
		}
	}
}

func (s *survey) markSteering(pending []ir.Expr, flowsInto [][]ir.Expr) {
	reached := make([]bool, len(flowsInto))
	for i := 0; i < len(pending); i++ {
		ir.WalkExpr(pending[i], func(e ir.Expr) bool {
			if a, ok := e.(*ir.Access); ok && !reached[a.Var.ID] {
				reached[a.Var.ID] = true
				pending = append(pending, flowsInto[a.Var.ID]...)
				if v := a.Var; v.Storage != ir.Local && (len(v.Dims) > 0 || v.Type.IsFloat()) {
					s.steering[key(v)] = true
				}
			}
			return true
		})
	}
}

func abs(x int64) int64 { return max(x, -x) }
