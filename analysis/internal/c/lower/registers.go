package lower

import (
	"maps"
	"slices"

	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// A local vector is kept as a compiler keeps it in a register: the flow knows the lanes that were last stored in it,
// and a load gives those, with no code. They are over variables that are assigned once, before the store.
// Only a local that is read where the flow does not know it, as at the top of a loop that changes it, also gets
// its memory. That has the lanes that its innermost loop computes, whatever C's type for it is.

// register is what lasts from pass to pass of a local that holds vectors.
type register struct {
	needsMemory bool
	lane        *ir.Type // of its memory; nil until that is chosen
	wanted      *ir.Type // the lanes of a store that is in as many loops as any
	wantedDepth int
}

// slot is one vector in such a local.
type slot struct {
	object *object
	offset int64 // in elements
}

// contents gives the lanes that some slots are known to hold. It is never changed in place.
type contents map[slot]*vector.Vector

func (c contents) without(isLost func(slot) bool) contents {
	for s := range c {
		if isLost(s) {
			c = maps.Clone(c)
			maps.DeleteFunc(c, func(s slot, _ *vector.Vector) bool { return isLost(s) })
			break
		}
	}
	return c
}

func (c contents) common(other contents) contents {
	return c.without(func(s slot) bool { return c[s] != other[s] })
}

// slotAt finds the slot that a place is, if that is known.
func slotAt(p place) (s slot, found bool) {
	if len(p.objects) != 1 || p.objects[0].register == nil || p.bytes != nil {
		return slot{}, false
	}
	s.object = p.objects[0]
	first := ir.Access{Var: s.object.v, Index: p.subscripts(s.object), Flat: p.flat}
	s.offset, found = first.Offset()
	length, _ := ir.IntegerOf(s.object.dims[len(s.object.dims)-1])
	return s, found && s.offset%length == 0 && length*s.object.typ.scalar.Bytes() == int64(p.typ.record.vector.Bytes())
}

// useMemory is called for each access to the memory of an object, but those that keep a register's up to date.
func (l *lowerer) useMemory(o *object) {
	if o.register != nil && !o.register.needsMemory && !l.unevaluated {
		o.register.needsMemory = true
		l.facts.grew = true
	}
}

// forget is called where an object's memory may change in a way that the flow does not follow.
func (l *lowerer) forget(o *object) {
	if o.register != nil {
		l.flow.contents = l.flow.contents.without(func(s slot) bool { return s.object == o })
		l.touches = append(l.touches, touch{o.v, true})
		l.epoch++
	}
}

// touch is a read or a write of a register, which leaves no trace in the code that would show its order.
type touch struct {
	v       *ir.Var
	isWrite bool
}

func (l *lowerer) loadVector(p place) value {
	if s, found := slotAt(p); found && l.flow.contents[s] != nil {
		l.touches = append(l.touches, touch{s.object.v, false})
		return value{typ: p.typ, lanes: l.noteVector(p.span, *l.flow.contents[s])}
	}
	return value{typ: p.typ, lanes: l.noteVector(p.span, l.loadLanes(p, l.accessTo(p)))}
}

// noteVector keeps some lanes for a hover, and gives them back.
func (l *lowerer) noteVector(span source.Span, lanes vector.Vector) vector.Vector {
	if !l.unevaluated {
		l.vectorsSeen = append(l.vectorsSeen, ir.Vector{Span: span, Lanes: lanes})
	}
	return lanes
}

func (l *lowerer) storeVector(p place, lanes vector.Vector, span source.Span) {
	s, found := slotAt(p)
	l.noteVector(p.span, lanes)
	for _, o := range p.objects {
		if len(l.directives) > 0 { // threads may share it, which only its memory can show
			l.useMemory(o)
		}
		if o.register != nil && !lanes.IsConstant() && (o.register.wanted == nil || l.loopDepth >= o.register.wantedDepth) {
			o.register.wanted, o.register.wantedDepth = new(lanes.Lane()), l.loopDepth
			l.registers = append(l.registers, o)
		}
	}
	known := l.flow.contents
	if !found || s.object.register.needsMemory {
		l.storeLanes(p, l.accessTo(p), lanes, span)
	}
	if found {
		l.flow.contents = make(contents, len(known)+1)
		maps.Copy(l.flow.contents, known)
		l.flow.contents[s] = &lanes
		l.touches = append(l.touches, touch{s.object.v, true})
		l.steps += len(known) / 8
		l.epoch++
	}
}

// accessTo is what the use of a place as a vector touches. On x86 that takes an aligned instruction.
func (l *lowerer) accessTo(p place) vector.Access {
	return vector.Access{Type: *p.typ.record.vector, IsAligned: !p.typ.isUnaligned && !l.Dialect.IsAArch64}
}

// chooseLanes ends a pass. Each register that has memory gets the lanes that suit it, once.
func (l *lowerer) chooseLanes() {
	for _, o := range l.registers {
		if r := o.register; r != nil && r.needsMemory && r.lane == nil {
			r.lane = r.wanted
			l.facts.grew = l.facts.grew || *r.lane != o.typ.scalar
		}
	}
}

// asRegister makes a local that holds vectors a register, and gives the type that its memory has.
func (o *object) asRegister(t *ctype) *ctype {
	if o.register == nil {
		o.register = &register{}
	}
	if o.register.lane == nil {
		return t
	}
	extents, element := t.split()
	lane := *o.register.lane
	t = laneArray(vector.Type{Lane: lane, Count: element.record.vector.Bytes() / int(lane.Bytes())})
	for _, extent := range slices.Backward(extents) {
		t = arrayOf(t, extent)
	}
	return t
}

// aroundLoop lowers one round of a loop, from what the registers hold at the start of every round.
func (l *lowerer) aroundLoop(key instance, round func()) {
	l.flow.contents = l.flow.contents.without(func(s slot) bool { return l.facts.changed[change{key, s.object}] })
	start := l.flow.contents
	l.loopDepth++
	round()
	l.loopDepth--
	for s, lanes := range start {
		if l.flow.reachable && l.flow.contents[s] != lanes {
			l.facts.changed[change{key, s.object}] = true
			l.facts.grew = true
		}
	}
}

// change says that a loop stores to a register.
type change struct {
	loop   instance
	object *object
}
