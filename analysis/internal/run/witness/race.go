package witness

import (
	"context"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/run/execute"
)

// Race is two accesses to one element that a run has made, and that nothing keeps two threads or lanes from making at once.
type Race struct {
	Trial
	Marked    *threads.Marked
	Team      *ir.Directive
	Index     []int64     // of the element
	Sightings [2]Sighting // in the order of the run
}

// Sighting is one access of a run.
type Sighting struct {
	Touch    *threads.Touch
	Counters []Counter // of its iteration, if it is in a loop that is dealt out
	Count    int64     // of the times that the run has made the touch, this one included
	task     int       // 0 for code that every thread runs
	position int64     // of its task, from the start of the loop
}

// Counter is the value of one.
type Counter struct {
	Var   *ir.Var
	Value int64
}

// Element names the element in C.
func (r *Race) Element() string { return execute.ElementName(r.Sightings[0].Touch.Access.Var, r.Index) }

// Distance is the number of iterations from the first access to the second, if they are in one loop.
func (r *Race) Distance() int64 { return r.Sightings[1].position - r.Sightings[0].position }

// The budget of a search for a race.
const (
	raceSteps      = 1_000_000   // for all its runs
	firstRaceSteps = 120_000_000 // for those at the first sizes: a benchmark may take millions to fill its arrays
	firstRaceSizes = 3
)

// Race runs the transformed side in sequence, and watches for accesses that its directives would let meet.
// It starts with the suspected values of some sizes. It gives nil if it sees none.
func (s *Search) Race(ctx context.Context, suspected map[*ir.Var]int64) *Race {
	marked := threads.Mark(s.pair.Functions[ir.Transformed])
	program := execute.Compile(marked.Function)
	start := s.spent
	for i, sizes := range s.raceSizes(suspected) {
		steps := int64(raceSteps)
		if i < firstRaceSizes {
			steps = firstRaceSteps
		}
		sizes, fits := s.assumes.fit(sizes)
		for flavour := 0; fits && flavour < len(racingFlavours) && s.spent < start+steps && ctx.Err() == nil; flavour++ {
			t, original := s.runOriginal(ctx, Trial{Sizes: sizes, Flavour: racingFlavours[flavour], Seed: uint64(i)}, min(steps/2, s.ampleSteps(sizes)))
			if original == nil || original.Outcome != execute.Finished {
				break
			}
			if race := s.watch(ctx, program, marked, t, original.Steps); race != nil {
				return race
			}
		}
	}
	return nil
}

// racingFlavours has data that is often equal, as two iterations need to meet through it.
var racingFlavours = []Flavour{ties, mixed, positive}

func (s *Search) raceSizes(suspected map[*ir.Var]int64) [][]int64 {
	count := len(s.pair.Sizes)
	all := edgeSizes(count)
	for _, others := range []int64{4, 1} {
		sizes := tuple(count, others)
		for i, port := range s.pair.Sizes {
			if value, isSuspected := suspected[port.Vars[ir.Transformed]]; isSuspected {
				sizes[i] = value
			}
		}
		all = slices.Insert(all, 1, sizes)
	}
	for _, size := range s.data.survey().notable() {
		for i := range count {
			all = append(all, with(tuple(count, 3), i, size))
		}
		all = append(all, tuple(count, size))
	}
	var distinct [][]int64
	for _, sizes := range all {
		if !slices.ContainsFunc(distinct, func(old []int64) bool { return slices.Equal(old, sizes) }) {
			distinct = append(distinct, sizes)
		}
	}
	return distinct
}

// traceSlowdown is how many more steps a marked function may take than the original.
const traceSlowdown = 12

func (s *Search) watch(ctx context.Context, program *execute.Program, marked *threads.Marked, t Trial, steps int64) *Race {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	w := &watcher{marked: marked, counts: map[*threads.Touch]int64{}, stop: stop}
	options := s.options(t, ir.Transformed, traceSlowdown*steps+patience)
	options.Trace = w.see
	result := program.Run(ctx, options)
	s.spent += 4*result.Steps + runOverhead
	if w.race == nil || result.Overflowed && !isModest(t.Sizes) {
		return nil
	}
	w.race.Trial, w.race.Marked = t, marked
	return w.race
}

// watcher follows one run.
type watcher struct {
	marked *threads.Marked
	teams  []*team
	tasks  int
	counts map[*threads.Touch]int64
	race   *Race
	stop   func()
}

// team is one run of a directive that starts one.
type team struct {
	*ir.Directive
	isMany bool
	now    Sighting // the task and the iteration under way
	// iterations counts those of the present loop, of which each batch is one task.
	iterations, batch int64
	// seen has, for each touch of each element since the last barrier, the sightings in its last two tasks.
	seen map[cell][]Sighting
}

type cell struct {
	v      *ir.Var
	offset int64
}

func (w *watcher) see(e *execute.Event) {
	if w.race != nil {
		return
	}
	if touch := w.marked.Touches[e.Assign]; touch != nil {
		w.counts[touch]++
		if !touch.IsWhole() && !touch.IsPartial {
			w.touch(touch, e)
		}
	} else if event, isEvent := w.marked.Events[e.Assign]; isEvent {
		w.pass(event, e)
	}
}

func (w *watcher) pass(event threads.Event, e *execute.Event) {
	d := event.Directive
	if d.IsTeam() && event.Kind == threads.Enters {
		w.teams = append(w.teams, &team{Directive: d, isMany: e.Value.Word != 0, seen: map[cell][]Sighting{}})
	}
	if len(w.teams) == 0 || d.Kind == ir.Exclusive {
		return
	}
	t := w.teams[len(w.teams)-1]
	w.tasks++
	switch {
	case event.Kind == threads.Enters:
		t.now = Sighting{task: w.tasks, position: -1}
		t.iterations, t.batch = 0, max(int64(e.Value.Word), 1)
	case event.Kind == threads.Iterates:
		if t.iterations%t.batch == 0 {
			t.now.task, t.now.position = w.tasks, t.now.position+1
		}
		t.iterations++
		t.now.Counters = nil
		for i, v := range event.Counters {
			t.now.Counters = append(t.now.Counters, Counter{v, int64(e.Reads[i].Value.Word)})
		}
	case d.IsTeam():
		w.teams = w.teams[:len(w.teams)-1]
	case threads.Waits(d):
		clear(t.seen)
	}
}

func (w *watcher) touch(touch *threads.Touch, e *execute.Event) {
	at := cell{touch.Access.Var, e.Reads[0].Offset}
	for _, t := range w.teams {
		place := touch.In(t.Directive)
		if place == nil || !t.isMany {
			continue
		}
		now := t.now
		if place.Task == nil {
			now = Sighting{}
		}
		now.Touch, now.Count = touch, w.counts[touch]
		for _, earlier := range append(t.seen[at], now) {
			if threads.ClashOf(earlier.Touch, touch, t.Directive) == threads.Race && t.mayMeet(earlier, now) {
				w.race = &Race{Team: t.Directive, Index: execute.Subscripts(e.Extents(at.v), at.offset)[:len(at.v.Dims)], Sightings: [2]Sighting{earlier, now}}
				w.stop()
				return
			}
		}
		t.note(at, now)
	}
}

func (t *team) note(at cell, now Sighting) {
	list := t.seen[at]
	own := func(s Sighting) bool { return s.Touch == now.Touch }
	if slices.ContainsFunc(list, func(s Sighting) bool { return own(s) && s.task == now.task }) {
		return
	}
	if first := slices.IndexFunc(list, own); first >= 0 && slices.ContainsFunc(list[first+1:], own) {
		list = slices.Delete(list, first, first+1)
	}
	t.seen[at] = append(list, now)
}

// mayMeet errs toward no, since what it lets pass is called a race.
func (t *team) mayMeet(earlier, later Sighting) bool {
	a, b := earlier.Touch.In(t.Directive).Task, later.Touch.In(t.Directive).Task
	switch {
	case a == nil || b == nil:
		return true
	case earlier.task == later.task:
		return false
	case t.HasLoops():
		isNear := t.SafeLength == 0 || later.position-earlier.position < t.SafeLength
		return isNear && later.Touch.Order < earlier.Touch.Order && earlier.position >= 0
	}
	isOfFirstThread := func(d *ir.Directive, s Sighting) bool { return d.Kind == ir.Master || d.Chunk != "" && s.position == 0 }
	if isOfFirstThread(a, earlier) && isOfFirstThread(b, later) {
		return false
	}
	return a.Chunk == "" || a.Chunk != b.Chunk || earlier.position != later.position
}
