package race

import (
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// tester asks whether meetings can happen, under one case of the sizes.
type tester struct {
	model      *addg.Model
	footprint  *footprint
	all        []instances
	statements map[*threads.Touch][]instances
	bands      map[bandKey]bool // whether they lie apart
}

// instances is a convex part of those of a touch.
type instances struct {
	*addg.Statement
	*mark
	loops []*ir.Loop // the marked loop of each dimension; nil for one that the footprint has added
}

func newTester(model *addg.Model, f *footprint) *tester {
	t := &tester{model: model, footprint: f, statements: map[*threads.Touch][]instances{}, bands: map[bandKey]bool{}}
	for _, s := range model.Graphs[ir.Transformed].Statements {
		number, err := strconv.Atoi(s.Label)
		if err != nil || s.Condition {
			continue
		}
		own := instances{Statement: s, mark: f.marks[number]}
		for _, loop := range s.Loops {
			own.loops = append(own.loops, f.sources[loop.Source])
		}
		t.all = append(t.all, own)
		t.statements[own.touch] = append(t.statements[own.touch], own)
	}
	return t
}

// mayMeet notes sizes at which it may.
func (t *tester) mayMeet(m *meeting) bool {
	if m.across != nil && slices.ContainsFunc(m.touches[:], func(touch *threads.Touch) bool { return t.footprint.guessed[touch.In(m.team).Task] }) {
		return true
	}
	if t.isInSeparateBands(m) {
		return false
	}
	for _, a := range t.statements[m.touches[0]] {
		for _, b := range t.statements[m.touches[1]] {
			second := affine.Vars(t.model.Sizes+a.Depth(), b.Depth())
			both := t.model.Assumed.And(a.Domain...).And(b.Domain.Substitute(t.model.Sizes, second)...)
			if !a.isAnywhere && !b.isAnywhere {
				both = both.And(affine.EqualAll(a.Target.Index, affine.SubstituteAll(b.Target.Index, t.model.Sizes, second))...)
			}
			for _, order := range t.orders(m, a, b, second) {
				if set := both.And(order...); !t.model.Solver().IsEmpty(set) {
					t.noteSizes(m, set, t.model.Sizes+a.Depth()+b.Depth())
					return true
				}
			}
		}
	}
	return false
}

func (t *tester) noteSizes(m *meeting, set affine.Conj, width int) {
	point, found := t.model.Solver().Sample(set, width, 0)
	if !found || m.sizes != nil {
		return
	}
	m.sizes = map[*ir.Var]int64{}
	for v, copied := range t.footprint.copies {
		if at := slices.IndexFunc(t.model.Pair.Sizes, func(port *ir.Port) bool { return port.Vars[ir.Transformed] == copied }); at >= 0 {
			m.sizes[v] = point[at]
		}
	}
}

// orders lists the ways in which instances of the two may run at once. The second's dimensions are given.
func (t *tester) orders(m *meeting, a, b instances, second []affine.Expr) []affine.Conj {
	first := affine.Vars(t.model.Sizes, a.Depth())
	tasks := [2]*ir.Directive{a.touch.In(m.team).Task, b.touch.In(m.team).Task}
	if a.Depth() != a.depth || b.Depth() != b.depth { // the graph has loops of its own
		return []affine.Conj{nil}
	}
	var same affine.Conj
	d := 0
	for ; d < min(len(first), len(second)) && a.loops[d] == b.loops[d] && a.loops[d] != m.across && t.isOutsideTasks(a.loops[d], m); d++ {
		same = same.And(affine.Equal(first[d], second[d]))
	}
	switch {
	case tasks[0] != nil && tasks[1] != nil && tasks[0].Kind == ir.Master && tasks[1].Kind == ir.Master:
		return nil
	case m.across != nil && m.isNext && slices.Index(a.loops, m.across) == d && slices.Index(b.loops, m.across) == d:
		same = same.And(affine.Equal(first[d].Plus(1), second[d]))
	case m.across == nil && tasks[0] != nil && tasks[0] == tasks[1]:
		return t.iterations(m, a, b, same, first[d:], second[d:])
	}
	return t.unlessOneThread(m, tasks, a, b, same, second)
}

// isOutsideTasks reports whether a loop around both touches is one whose trips the meeting speaks of.
func (t *tester) isOutsideTasks(loop *ir.Loop, m *meeting) bool { return loop != nil && !m.inner[loop] }

// iterations is for two touches of one run of a task's directive.
func (t *tester) iterations(m *meeting, a, b instances, same affine.Conj, first, second []affine.Expr) (orders []affine.Conj) {
	task := a.touch.In(m.team).Task
	count := func(own instances) int {
		return len(slices.DeleteFunc(slices.Clone(own.loops), func(loop *ir.Loop) bool { return loop == nil || loop.Directive != task }))
	}
	if !task.HasLoops() {
		return nil // one thread runs it
	}
	if count(a) == 0 || count(a) != count(b) || count(a) != len(m.loopsOf[task]) {
		return []affine.Conj{same} // a loop's header reads what an iteration writes
	}
	// Lanes go through the statements together, so an earlier iteration's earlier statement still comes first.
	keepsOrder := task.Kind != ir.For && a.touch != b.touch && !a.touch.In(m.team).IsInLoop && !b.touch.In(m.team).IsInLoop
	for d := range count(a) {
		near := same
		if length := task.SafeLength; length > 0 && task.Kind == ir.Simd && count(a) == 1 {
			near = near.And(affine.Less(first[d], second[d].Plus(length)), affine.Less(second[d], first[d].Plus(length)))
		}
		orders = append(orders, near.And(affine.Less(second[d], first[d])))
		if !keepsOrder && a.Statement != b.Statement {
			orders = append(orders, near.And(affine.Less(first[d], second[d])))
		}
		same = same.And(affine.Equal(first[d], second[d]))
	}
	return orders
}

// unlessOneThread leaves out the same iteration of two loops that are dealt out alike, which one thread runs.
func (t *tester) unlessOneThread(m *meeting, tasks [2]*ir.Directive, a, b instances, same affine.Conj, second []affine.Expr) []affine.Conj {
	var counters [2]affine.Expr
	for i, own := range [2]instances{a, b} {
		task := tasks[i]
		if task == nil || task.Chunk == "" || task.Chunk != tasks[0].Chunk || task.Bounds != tasks[0].Bounds || !m.hasSteadyBounds(task) {
			return []affine.Conj{same}
		}
		d := slices.IndexFunc(own.loops, func(loop *ir.Loop) bool { return loop != nil && loop.Directive == task })
		if d < 0 || own.Loops[d].Counter == nil || own.Loops[d].Counter != t.footprint.copies[own.loops[d].CounterStep().Target.Var] {
			return []affine.Conj{same}
		}
		counters[i] = own.Loops[d].Value
	}
	counters[1] = counters[1].Substitute(t.model.Sizes, second)
	return []affine.Conj{same.And(affine.Less(counters[0], counters[1])), same.And(affine.Less(counters[1], counters[0]))}
}
