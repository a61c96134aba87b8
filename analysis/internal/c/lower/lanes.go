package lower

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// Vectors go to and from memory lane by lane. Where it can, a lane is one element of the memory as that is declared.

// lanePlaces gives the place of each lane of an access.
func (l *lowerer) lanePlaces(p place, access vector.Access) (places []place) {
	if access.Offset != nil {
		p = l.offset(l.retype(p, scalarTypes[ir.Uint8]), ir.Add, access.Offset, false)
	}
	lane := access.Lane
	if access.Guards == nil {
		lane = l.heldLane(p, access.Type)
	}
	if p.bytes != nil && !p.isWhole && l.elementCount(p.bytes, scalarTypes[lane], p.span) == nil && (p.typ.isVector() || p.typ.kind == voidKind || access.Offset != nil) {
		l.refuseGuards(access, p.span)
		lane = ir.Uint8 // it may lie across elements
	}
	p = l.pinned(l.retype(p, scalarTypes[lane])).mapExprs(l.small)
	if access.IsAligned {
		l.requireAlignment(p, int64(access.Bytes()))
	}
	for k := range int64(access.Bytes()) / lane.Bytes() {
		places = append(places, l.offset(p, ir.Add, build.Integer(ir.Int32, k, p.span), false))
	}
	return places
}

func (l *lowerer) refuseGuards(access vector.Access, span source.Span) {
	if access.Guards != nil && access.Lane.Bytes() > 1 {
		panic(unsupported(span, "a masked access that may lie across elements", ""))
	}
}

// heldLane is the type of the numbers that lie at a place, if they are all of one that divides a vector.
func (l *lowerer) heldLane(p place, t vector.Type) ir.Type {
	for _, o := range p.objects {
		if o.fault != "" {
			continue
		}
		scalars := scalarsOf(o.typ)
		first := scalars[0]
		isMixed := slices.ContainsFunc(scalars, func(s *ctype) bool { return s.kind != scalarKind || s.scalar != first.scalar })
		isGuessed := o.untyped != nil && l.facts.arrays[o.untyped] == unknownElement
		if !isMixed && !isGuessed && first.scalar != ir.Bool && int64(t.Bytes())%first.scalar.Bytes() == 0 && (p.bytes == nil || p.isWhole) {
			return first.scalar
		}
	}
	return t.Lane
}

// loadLanes reads every lane at once, even one that is never used: it may lie outside its array.
func (l *lowerer) loadLanes(p place, access vector.Access) (lanes vector.Vector) {
	maker := shortened(p.span.Text())
	for k, at := range l.lanePlaces(p, access) {
		var lane ir.Expr
		if access.Guards == nil {
			lane = tableEntry(l.load(at).expr)
		} else {
			lane = l.guardedLoad(at, access.Guards[k])
		}
		lanes = append(lanes, l.builder(p.span).KeepLane(maker, k, lane))
	}
	return lanes
}

func (l *lowerer) guardedLoad(p place, guard ir.Expr) (lane ir.Expr) {
	zero := build.Integer(p.typ.scalar, 0, p.span)
	checks := l.collect(func() { lane = l.load(p).expr })
	if len(checks) == 0 {
		return build.Choose(guard, lane, zero, p.span)
	}
	result := l.temporary("value", p.typ.scalar, p.span)
	l.branch(p.span, guard, func() { l.emit(checks...); l.emitAssign(p.span, result, lane) }, func() { l.emitAssign(p.span, result, zero) })
	return result
}

// tableEntry gives the constant that a read of a table at constant subscripts is, and else the read itself.
func tableEntry(e ir.Expr) ir.Expr {
	copier := build.Copier{Expr: func(e ir.Expr) ir.Expr {
		if entry := ir.EntryAt(e); entry != nil {
			return respan(entry, e.Where())
		}
		return e
	}}
	return copier.Expression(e)
}

func (l *lowerer) storeLanes(p place, access vector.Access, lanes vector.Vector, span source.Span) {
	if access.Guards == nil {
		access.Type = vector.Type{Lane: lanes.Lane(), Count: len(lanes)}
	}
	places := l.lanePlaces(p, access)
	for k, lane := range l.builder(span).As(lanes, places[0].typ.scalar) {
		store := func() { l.store(places[k], scalarValue(lane), span) }
		if access.Guards == nil {
			store()
		} else {
			l.branch(span, access.Guards[k], store, func() {})
		}
	}
}

// alignment is a width to which some accesses to an object must be aligned.
type alignment struct {
	object *object
	bytes  int64
}

// requireAlignment makes an access undefined if no address of its array would align both it and the earlier ones.
// For that, a variable of each array remembers where in a vector the first such access lay. See ir.Var.IsPhase.
func (l *lowerer) requireAlignment(p place, bytes int64) {
	if bytes < 16 || l.unevaluated {
		return
	}
	for _, o := range p.objects {
		if o.fault != "" || o.register != nil || len(o.dims) == 0 {
			continue
		}
		reason := fmt.Sprintf("an access that is not aligned to %d bytes", bytes)
		if o.isLocated { // the function asks where it lies, so nothing is assumed of that
			isAskew := withConstant(ir.And, build.Convert(l.addressIn(o, p), ir.Int64), bytes-1)
			l.undefinedIf(build.Binary(ir.LogicalAnd, p.isIn(o), isAskew, p.span), reason, p.span)
			continue
		}
		within := withConstant(ir.And, build.Convert(offsetIn(o, p), ir.Int64), bytes-1)
		phase := l.phaseOf(alignment{o, bytes}, p.span)
		l.branch(p.span, p.isIn(o), func() {
			l.emitAssign(p.span, phase, build.Choose(withConstant(ir.Less, phase, 0), within, phase, p.span))
			l.undefinedIf(build.Binary(ir.NotEqual, within, phase, p.span), reason, p.span)
		}, func() {})
		l.assumptions.Add(ir.Aligned, fmt.Sprintf("%s is aligned to %d bytes", o.like.Name, bytes))
	}
}

// phaseOf reads the variable of an alignment, which the function starts by declaring.
func (l *lowerer) phaseOf(a alignment, span source.Span) *ir.Access {
	if l.phases[a] == nil {
		l.phases[a] = synthetic("the alignment", ir.Int64, span)
		l.phases[a].IsPhase = true
		at := ir.At{Span: span}
		l.prologue = append(l.prologue, &ir.Declare{At: at, Var: l.phases[a]},
			&ir.Assign{At: at, Target: build.Read(l.phases[a], span), Value: build.Integer(ir.Int64, -1, span)})
	}
	return build.Read(l.phases[a], span)
}
