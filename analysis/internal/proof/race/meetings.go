package race

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
)

// meeting is two touches of one variable that clash, and that a team may make at once.
type meeting struct {
	touches [2]*threads.Touch
	*layout
	// across is set if the first is in an earlier trip of a loop that every thread runs. The loops around
	// that are at the same trip. With nil, all that are around both tasks are.
	across *ir.Loop
	isNext bool // a barrier keeps all but neighbouring trips apart
	sizes  map[*ir.Var]int64
}

// layout is what the meetings of one team share.
type layout struct {
	team *ir.Directive
	// inner has the loops within the team's directives, whose trips the lister does not tell apart.
	inner   map[*ir.Loop]bool
	loopsOf map[*ir.Directive][]*ir.Loop
	blocks  map[*ir.Directive]*ir.Block
	written ir.VarSet
}

func layoutOf(team *ir.Block) *layout {
	l := &layout{team: team.Directive, inner: map[*ir.Loop]bool{}, loopsOf: map[*ir.Directive][]*ir.Loop{},
		blocks: map[*ir.Directive]*ir.Block{}, written: ir.Written(team.Body)}
	for _, block := range threads.Directives([]ir.Stmt{team}) {
		d := block.Directive
		l.loopsOf[d], l.blocks[d] = threads.LoopsOf(block), block
		if d.Kind == ir.Exclusive || block == team && !d.HasLoops() {
			continue
		}
		ir.Walk(block.Body, func(s ir.Stmt) {
			if loop, isLoop := s.(*ir.Loop); isLoop {
				l.inner[loop] = true
			}
		})
	}
	return l
}

// hasSteadyBounds reports whether a directive has one loop, whose header reads nothing that changes in the team.
func (l *layout) hasSteadyBounds(d *ir.Directive) bool {
	if len(l.loopsOf[d]) != 1 {
		return false
	}
	loop := l.loopsOf[d][0]
	counter := loop.CounterStep().Target.Var
	header := slices.DeleteFunc(slices.Concat(l.blocks[d].Body, loop.Head, loop.Step), func(s ir.Stmt) bool { return s == loop })
	changes := func(v *ir.Var) bool { return v != counter && l.written[v] }
	return !ir.Mentions(loop.Cond, changes) && !slices.ContainsFunc(header, func(s ir.Stmt) bool {
		return slices.ContainsFunc(ir.Evaluated(s), func(e ir.Expr) bool { return ir.Mentions(e, changes) })
	})
}

func (m *meeting) clash() threads.Clash { return threads.ClashOf(m.touches[0], m.touches[1], m.team) }

// pending is a touch that no barrier has followed yet.
type pending struct {
	touch  *threads.Touch
	across *ir.Loop
}

type pendings map[pending]bool

// lister walks the code of one team.
type lister struct {
	marked   *threads.Marked
	team     *ir.Directive
	open     pendings
	leaving  map[*ir.Block]pendings
	found    map[pending]map[*threads.Touch]bool
	hasWaits map[*ir.Loop]bool // in every trip
}

func meetingsIn(marked *threads.Marked) (meetings []*meeting) {
	for _, block := range threads.Directives(marked.Function.Body) {
		if !block.Directive.IsTeam() {
			continue
		}
		l := &lister{marked: marked, team: block.Directive, open: pendings{}, leaving: map[*ir.Block]pendings{},
			found: map[pending]map[*threads.Touch]bool{}, hasWaits: map[*ir.Loop]bool{}}
		if block.Directive.HasLoops() {
			l.together(block.Body)
		} else {
			l.statements(block.Body)
		}
		shared := layoutOf(block)
		for first, seconds := range l.found {
			for second := range seconds {
				meetings = append(meetings, &meeting{touches: [2]*threads.Touch{first.touch, second}, layout: shared, across: first.across, isNext: l.hasWaits[first.across]})
			}
		}
	}
	slices.SortStableFunc(meetings, func(a, b *meeting) int {
		return slices.Compare([]int{a.touches[0].Order, a.touches[1].Order}, []int{b.touches[0].Order, b.touches[1].Order})
	})
	return meetings
}

// together takes code with no barrier of the team in it.
func (l *lister) together(code []ir.Stmt) {
	ir.Walk(code, func(s ir.Stmt) {
		a, _ := s.(*ir.Assign)
		touch := l.marked.Touches[a]
		if touch == nil || touch.In(l.team) == nil {
			return
		}
		l.open[pending{touch, nil}] = true
		for earlier := range l.open {
			if earlier.touch == nil || earlier.touch.Access.Var != touch.Access.Var || threads.ClashOf(earlier.touch, touch, l.team) == threads.NoClash {
				continue
			}
			if l.found[earlier] == nil {
				l.found[earlier] = map[*threads.Touch]bool{}
			}
			l.found[earlier][touch] = true
		}
	})
}

func (l *lister) statements(list []ir.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.If:
			before := maps.Clone(l.open)
			l.statements(s.Then)
			l.open, before = before, l.open
			l.statements(s.Else)
			maps.Copy(l.open, before)
		case *ir.Loop:
			l.loop(s)
		case *ir.Block:
			l.block(s)
		case *ir.Exit:
			maps.Copy(l.leaving[s.Target], l.open)
		case *ir.Assign:
			l.together([]ir.Stmt{s})
		case *ir.Declare, *ir.Opaque, *ir.Undefined:
		}
	}
}

func (l *lister) block(s *ir.Block) {
	if s.Directive == nil {
		l.leaving[s] = pendings{}
		l.statements(s.Body)
		maps.Copy(l.open, l.leaving[s])
		return
	}
	if s.Directive.Kind == ir.Exclusive { // it may have loops, which every thread runs
		l.statements(s.Body)
		return
	}
	l.together(s.Body)
	if threads.Waits(s.Directive) {
		l.open = pendings{}
	}
}

// loop walks a second trip with what the first has left. A mark with no touch shows whether a trip can pass with no wait.
func (l *lister) loop(s *ir.Loop) {
	before := maps.Clone(l.open)
	trip := slices.Concat(s.Head, s.Body, s.Step)
	l.open[pending{nil, s}] = true
	l.statements(trip)
	l.hasWaits[s] = !l.open[pending{nil, s}]
	afterOne := maps.Clone(l.open)
	for left := range afterOne {
		if left.touch != nil && (left.across == nil || !before[left]) {
			l.open[pending{left.touch, s}] = true
		}
	}
	l.statements(trip)
	maps.Copy(l.open, afterOne)
	maps.Copy(l.open, before)
	l.statements(s.Head) // the last test, which may be the only one
	maps.Copy(l.open, afterOne)
}
