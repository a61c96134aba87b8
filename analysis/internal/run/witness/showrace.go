package witness

import (
	"context"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/run/execute"
)

// AsFault gives a pair whose transformed side looks out for the two accesses of a race itself, and the witness of
// the fault that it stops with if they are to one element. A reproducer can be written from those. They may be nil.
func (s *Search) AsFault(ctx context.Context, race *Race, reason string) (*ir.Pair, *Witness) {
	prober := threads.NewProber(race.Marked.Function)
	span := race.Team.Span
	at := ir.At{Span: span}
	long := func(k int64) ir.Expr { return build.Integer(ir.Int64, k, span) }
	var prologue []ir.Stmt
	set := func(v *ir.Access, e ir.Expr) ir.Stmt {
		return &ir.Assign{At: at, Target: v, Value: build.Convert(e, ir.Int64)}
	}
	variable := func(name string) *ir.Access {
		v := build.Read(prober.Local(name, ir.Int64), span)
		prologue = append(prologue, &ir.Declare{At: at, Var: v.Var}, set(v, long(0)))
		return v
	}
	counts := [2]*ir.Access{variable("times of the first access"), variable("times of the second access")}
	first := variable("offset of the first access")
	watch := func(i int, touch *threads.Touch) []ir.Stmt {
		then := set(first, offsetOf(touch.Access))
		if i == 1 {
			then = &ir.If{At: at, Cond: build.Binary(ir.Equal, first, offsetOf(touch.Access), span), Then: []ir.Stmt{&ir.Undefined{At: at, Reason: reason}}}
		}
		return []ir.Stmt{set(counts[i], build.Binary(ir.Add, counts[i], long(1), span)),
			&ir.If{At: at, Cond: build.Binary(ir.Equal, counts[i], long(race.Sightings[i].Count), span), Then: []ir.Stmt{then}}}
	}
	copier := build.Copier{Stmt: func(statement ir.Stmt) (list []ir.Stmt, isMark bool) {
		a, _ := statement.(*ir.Assign)
		for i, sighting := range race.Sightings {
			if touch := race.Marked.Touches[a]; touch == sighting.Touch {
				list = append(list, watch(i, touch)...)
			}
		}
		_, isEvent := race.Marked.Events[a]
		return list, isEvent || race.Marked.Touches[a] != nil
	}}
	prober.Function.Body = append(prologue, copier.Statements(race.Marked.Function.Body)...)
	pair := *s.pair
	pair.Functions[ir.Transformed] = prober.Function
	search := NewSearch(&pair)
	search.data, search.assumes = s.data, s.assumes // so that the inputs are the same
	w, _ := search.try(ctx, race.Trial, firstRaceSteps)
	if w == nil || w.Fault == nil || w.Fault.Kind != execute.Undefined {
		return nil, nil
	}
	w.Element = race.Element()
	return &pair, w
}

// offsetOf is the row-major position of an element.
func offsetOf(a *ir.Access) ir.Expr {
	offset := ir.Expr(build.Integer(ir.Int64, 0, a.Span))
	for d, subscript := range a.Index {
		if d > 0 {
			offset = build.Binary(ir.Mul, offset, build.Convert(a.Var.Dims[d], ir.Int64), a.Span)
		}
		offset = build.Binary(ir.Add, offset, build.Convert(subscript, ir.Int64), a.Span)
	}
	return offset
}
