// Package trace records one run as a graph of statement instances: what each wrote, and whose values it read.
//
// With n = 2, "for (i = 0; i < n; i++) s += a[i];" gives two instances of s += a[i]. The second reads s
// from the first, and a[1] from no instance: that is an input. The [Trace.Cone] of the second is both,
// and its [Trace.Leaves] are s, a[0] and a[1]. The assignments to i only steer the run, so they are
// no instances, but [Trace.Scalars] gives the i of each.
//
// Two traces are compared through [Trace.Key], which names a cell alike on both sides, and through
// fingerprints ([Value]), which tell whether two instances compute the same thing and not merely the same number.
package trace

import (
	"context"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// ID numbers the instances of a run in their order.
type ID int32

// None is the producer of a value that was there on entry.
const None ID = -1

// Trace is a recorded run. Assignments to counters, bounds and subscripts are no instances.
type Trace struct {
	Outline   *outline.Outline
	Result    *execute.Result
	Instances []Instance

	keys     []uint64 // by variable
	extents  [][]int64
	reads    []Read
	lastIn   []writers
	settings []setting
	prints   []uint64 // by instance, once asked for
	marks    []int32  // scratch, by instance

	around   *Cell     // if not nil, only the writes near this are instances
	steering []ir.Word // by variable: its latest value
	changed  []int32   // the variables set since the last instance
}

// Instance is one execution of an assignment.
type Instance struct {
	Assign      *ir.Assign
	Offset      int64
	Word        ir.Word
	Previous    ID    // the write that this one overwrote
	first, last int32 // of its reads
	settings    int32 // how many came before it
}

// Read is one use of a value as data.
type Read struct {
	Access *ir.Access
	Offset int64
	Word   ir.Word
	From   ID
}

// Cell is an element, or a scalar.
type Cell struct {
	Var    *ir.Var
	Offset int64
}

// Cell is what the instance writes.
func (in *Instance) Cell() Cell { return Cell{in.Assign.Target.Var, in.Offset} }

// Cell is what is read.
func (r Read) Cell() Cell { return Cell{r.Access.Var, r.Offset} }

// setting is an assignment to a scalar that steers the run.
type setting struct {
	id   int32
	word ir.Word
}

// Record runs one side of a pair. If the budget of steps ends, so does the trace.
// Given a cell, it keeps only the writes near that, which suits a run of any length.
func Record(ctx context.Context, pair *ir.Pair, o *outline.Outline, options execute.Options, around *Cell) *Trace {
	vars := o.Function.Vars
	t := &Trace{Outline: o, keys: Keys(pair, o.Function), extents: make([][]int64, len(vars)), lastIn: make([]writers, len(vars)),
		around: around, steering: make([]ir.Word, len(vars))}
	for _, v := range o.Function.Interface {
		if len(v.Dims) == 0 && (v.Storage == ir.Value || v.Storage == ir.Global) {
			input := options.Variable(v)
			t.settings = append(t.settings, setting{int32(v.ID), input.At(v.Type, 0)})
		}
	}
	if around == nil { // only a guess at the room, which saves most of the copying
		t.Instances = make([]Instance, 0, options.Steps/6)
		t.reads = make([]Read, 0, options.Steps/2)
		t.settings = slices.Grow(t.settings, int(options.Steps/6))
	}
	options.Trace = t.record
	t.Result = execute.Compile(o.Function).Run(ctx, options)
	for _, v := range o.Function.Interface {
		t.extents[v.ID] = t.Result.Of(v).Extents()
	}
	return t
}

// Keys gives each variable of a function, by ID, a number that its namesake on the other side has too.
func Keys(pair *ir.Pair, f *ir.Function) []uint64 {
	keys := make([]uint64, len(f.Vars))
	for _, v := range f.Vars {
		keys[v.ID] = hashText(v.Name)
	}
	for i, port := range pair.Ports {
		for side, v := range port.Vars {
			if v != nil && pair.Functions[side] == f {
				keys[v.ID] = execute.Mix(0, uint64(i))
			}
		}
	}
	return keys
}

func hashText(text string) (h uint64) {
	for i := range len(text) {
		h = execute.Mix(h, uint64(text[i]))
	}
	return h
}

func (t *Trace) record(e *execute.Event) {
	target := e.Assign.Target.Var
	if t.Outline.UseOf(target) != outline.Data {
		t.steering[target.ID] = e.Value.Word
		if !slices.Contains(t.changed, int32(target.ID)) {
			t.changed = append(t.changed, int32(target.ID))
		}
		return
	}
	if t.around != nil && !t.isNear(e) {
		return
	}
	for _, id := range t.changed {
		t.settings = append(t.settings, setting{id, t.steering[id]})
	}
	t.changed = t.changed[:0]
	first := len(t.reads)
	for i := range e.Reads {
		r := &e.Reads[i]
		t.noteExtents(e, r.Access.Var)
		t.reads = append(t.reads, Read{r.Access, r.Offset, r.Value.Word, t.lastIn[r.Access.Var.ID].at(r.Offset)})
	}
	t.noteExtents(e, target)
	last := &t.lastIn[target.ID]
	t.Instances = append(t.Instances,
		Instance{e.Assign, e.Offset, e.Value.Word, last.at(e.Offset), int32(first), int32(len(t.reads)), int32(len(t.settings))})
	last.set(e.Offset, ID(len(t.Instances)-1))
}

func (t *Trace) isNear(e *execute.Event) bool {
	const (
		reach = 64      // elements on each side: enough to see the neighbouring iterations of a tile
		most  = 1 << 16 // instances, which bounds the memory
	)
	return e.Assign.Target.Var == t.around.Var && max(e.Offset-t.around.Offset, t.around.Offset-e.Offset) <= reach && len(t.Instances) < most
}

func (t *Trace) noteExtents(e *execute.Event, v *ir.Var) {
	if len(v.Dims) > 0 && t.extents[v.ID] == nil {
		t.extents[v.ID] = slices.Clone(e.Extents(v))
	}
}

// Complete reports whether the trace holds the whole run.
func (t *Trace) Complete() bool { return t.Result.Outcome == execute.Finished && t.around == nil }

// At is an instance.
func (t *Trace) At(id ID) *Instance { return &t.Instances[id] }

// Place is where an instance's statement stands.
func (t *Trace) Place(id ID) *outline.Place { return t.Outline.At(t.At(id).Assign) }

// Reads lists what an instance read as data, in order.
func (t *Trace) Reads(id ID) []Read { return t.reads[t.At(id).first:t.At(id).last] }

// LastWrite is the instance that left a cell its final value.
func (t *Trace) LastWrite(c Cell) ID {
	if c.Var == nil {
		return None
	}
	return t.lastIn[c.Var.ID].at(c.Offset)
}

// WriteBefore is the instance whose value a cell holds when another instance runs.
func (t *Trace) WriteBefore(c Cell, at ID) ID {
	id := t.LastWrite(c)
	for id >= at {
		id = t.At(id).Previous
	}
	return id
}

// Key is the same for a cell and its namesake on the other side.
func (t *Trace) Key(c Cell) uint64 { return execute.Mix(t.keys[c.Var.ID], uint64(c.Offset)) }

// VarKey is the same for a variable and its namesake on the other side.
func (t *Trace) VarKey(v *ir.Var) uint64 { return t.keys[v.ID] }

// Subscripts gives those of a cell.
func (t *Trace) Subscripts(c Cell) []int64 { return execute.Subscripts(t.extents[c.Var.ID], c.Offset) }

// Locate gives the cell at some subscripts.
func (t *Trace) Locate(v *ir.Var, index []int64) Cell {
	offset := index[0]
	for d := 1; d < len(t.extents[v.ID]); d++ {
		offset = offset*t.extents[v.ID][d] + index[d]
	}
	return Cell{v, offset}
}

// Name writes a cell in C notation.
func (t *Trace) Name(c Cell) string { return execute.ElementName(c.Var, t.Subscripts(c)) }

// Scalars gives the values of the parameters, counters, bounds and subscripts when an instance ran.
func (t *Trace) Scalars(id ID) map[*ir.Var]int64 {
	vars := t.Outline.Function.Vars
	words, set := make([]ir.Word, len(vars)), make([]bool, len(vars))
	for _, s := range t.settings[:t.At(id).settings] {
		words[s.id], set[s.id] = s.word, true
	}
	values := map[*ir.Var]int64{}
	for _, v := range vars {
		if set[v.ID] {
			values[v] = int64(words[v.ID])
		}
	}
	return values
}

// writers holds the last write to each element of one variable.
type writers struct {
	near []ID // from offset 0 on, and one more than the ID
	far  map[int64]ID
}

// nearLimit keeps the table of one variable within 8 MB.
const nearLimit = 1 << 21

func (w *writers) at(offset int64) ID {
	if uint64(offset) < uint64(len(w.near)) {
		return w.near[offset] - 1
	}
	return w.far[offset] - 1
}

func (w *writers) set(offset int64, id ID) {
	if uint64(offset) >= nearLimit {
		if w.far == nil {
			w.far = map[int64]ID{}
		}
		w.far[offset] = id + 1
		return
	}
	if missing := int(offset) + 1 - len(w.near); missing > 0 {
		w.near = append(w.near, make([]ID, missing)...)
	}
	w.near[offset] = id + 1
}
