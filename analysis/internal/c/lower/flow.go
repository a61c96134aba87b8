package lower

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/c/syntax"
)

// facts is what one pass hands to the next. It only grows.
type facts struct {
	objects map[instance]*object
	lastID  int
	cells   int
	loops   map[instance]targets    // what pointers may hold when a loop goes round again
	arrays  map[*syntax.Node]*ctype // the elements behind the parameters that were guessed to be no arrays
	refused map[*syntax.Node]error  // code that a pass could not lower, and that the next does without
	grains  map[instance]int64      // the bytes of the least part that is written, of locals that are written in parts

	changed map[change]bool
	copies  map[copyKey]*syntax.Node

	grew     bool // so the present pass may have been wrong
	reshaped bool // so its objects are of no use
}

func newFacts() *facts {
	return &facts{copies: map[copyKey]*syntax.Node{}, objects: map[instance]*object{}, loops: map[instance]targets{}, arrays: map[*syntax.Node]*ctype{},
		grains: map[instance]int64{}, refused: map[*syntax.Node]error{}, changed: map[change]bool{}}
}

// reshape notes that a parameter points at an array of some type.
func (f *facts) reshape(parameter *syntax.Node, element *ctype) {
	if old := f.arrays[parameter]; old == nil || old.kind == scalarKind && old != element {
		f.arrays[parameter] = element
		f.startOver()
	}
}

func (f *facts) startOver() {
	f.grew = true
	f.reshaped = true
}

func (f *facts) forNextPass() *facts {
	if f.reshaped {
		fresh := newFacts()
		fresh.arrays = f.arrays
		fresh.grains = f.grains
		fresh.refused = f.refused
		return fresh
	}
	f.grew = false
	return f
}

func (f *facts) blankObject() *object {
	f.lastID++
	return &object{id: f.lastID}
}

// targets gives the objects that each pointer may point at, sorted by id. It is never changed in place.
type targets map[*cell][]*object

// flow is what is known at one point of the code.
type flow struct {
	reachable bool
	targets   targets
	contents  contents
}

// join is what is known where two paths meet.
func (f flow) join(other flow) flow {
	switch {
	case !other.reachable:
		return f
	case !f.reachable:
		return other
	}
	return flow{true, f.targets.union(other.targets), f.contents.common(other.contents)}
}

func (t targets) union(other targets) targets {
	merged, copied := t, false
	for c, objects := range other {
		if both := unionOf(t[c], objects); len(both) > len(t[c]) {
			if !copied {
				merged = t.clone()
				copied = true
			}
			merged[c] = both
		}
	}
	return merged
}

func (t targets) clone() targets {
	copied := make(targets, len(t)+1)
	maps.Copy(copied, t)
	return copied
}

func unionOf(a, b []*object) []*object {
	if slices.Equal(a, b) {
		return a
	}
	both := slices.Concat(a, b)
	slices.SortFunc(both, func(x, y *object) int { return x.id - y.id })
	return slices.Compact(both)
}

func (l *lowerer) setTargets(c *cell, objects []*object) {
	l.epoch++
	if !slices.Equal(l.flow.targets[c], objects) {
		l.steps += len(l.flow.targets) / 8
		l.flow.targets = l.flow.targets.clone()
		l.flow.targets[c] = objects
	}
}

// either lowers two alternatives, each from the present flow.
func (l *lowerer) either(first, second func()) {
	before := l.flow
	first()
	after := l.flow
	l.flow = before
	l.epoch++
	second()
	l.flow = after.join(l.flow)
	l.epoch++
}

// repeatedly lowers one round of a loop, from all that may hold at the start of any round.
func (l *lowerer) repeatedly(n *syntax.Node, round func()) {
	key := l.instance(n)
	l.flow.targets = l.flow.targets.union(l.facts.loops[key])
	l.epoch++
	start := l.flow.targets
	l.aroundLoop(key, round)
	for c, objects := range l.flow.targets {
		if l.flow.reachable && start[c] != nil && len(unionOf(start[c], objects)) > len(start[c]) {
			l.facts.loops[key] = l.facts.loops[key].union(targets{c: objects})
			l.facts.grew = true
		}
	}
}

// endLifetimes forgets the pointers among some objects, and leaves those that point at them dangling.
func (l *lowerer) endLifetimes(objects []*object) {
	for _, o := range objects {
		o.walk(func(o *object) { l.flow.contents = l.flow.contents.without(func(s slot) bool { return s.object == o }) })
	}
	if len(objects) == 0 || len(l.flow.targets) == 0 {
		return
	}
	l.retire(objects, danglingObject)
	for _, o := range objects {
		o.walk(func(o *object) {
			if len(o.cells) > 0 {
				l.flow.targets = l.flow.targets.clone()
			}
			for _, c := range o.cells {
				delete(l.flow.targets, c)
			}
		})
	}
}

// retire makes each pointer into one of the objects point at a fault instead.
func (l *lowerer) retire(objects []*object, fault *object) {
	ended := map[*object]bool{}
	for _, o := range objects {
		o.walk(func(o *object) { ended[o] = true })
	}
	isEnded := func(o *object) bool { return ended[o] }
	for c, held := range l.flow.targets {
		if slices.ContainsFunc(held, isEnded) {
			l.setTargets(c, unionOf(slices.DeleteFunc(slices.Clone(held), isEnded), []*object{fault}))
		}
	}
}
