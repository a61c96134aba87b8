package addg

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/piecewise"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Assumed gives the sizes that the contract admits, in disjoint cases: those that the types, the assumes
// and the original's variable extents allow. It leaves out an assume that is not affine, which is sound.
func Assumed(solver *polyhedra.Solver, pair *ir.Pair) []affine.Conj {
	model := newModel(solver, pair, nil)
	x := model.newExtractor(ir.Original, &plan{})
	require := func(f *piecewise.Formula) {
		if f != nil {
			x.domain = f.Within(solver, x.domain...)
		}
	}
	require(piecewise.Union(model.typeBounds(false)))
	for _, assume := range pair.Assumes {
		for _, conjunct := range ir.Conjuncts(assume) {
			require(x.condition(conjunct))
		}
	}
	for _, v := range x.function.Interface {
		for _, extent := range v.Dims {
			if extent != nil && !v.Allocated {
				require(x.positive(x.exact(extent)))
			}
		}
	}
	return x.domain
}

// positive is v > 0, also for a product of sizes such as h*w.
func (x *extractor) positive(v *piecewise.Value) *piecewise.Formula {
	f := piecewise.AtLeast(v, piecewise.Const(1))
	if f != nil || v == nil || len(v.Leaves()) != 1 {
		return f
	}
	p := v.Leaves()[0]
	for _, stride := range p.Strides(x.model.Sizes) {
		if row, column, ok := p.Divide(stride, x.model.Sizes); ok && column.IsZero() {
			a, b := piecewise.Affine(stride), piecewise.Of(row)
			return x.positive(a).And(x.positive(b)).Or(x.positive(a.Scale(-1)).And(x.positive(b.Scale(-1))))
		}
	}
	return nil
}

// Build extracts both graphs for one case of Assumed. It fails the solver's scope with a *source.Unsupported
// for C that is not static control, or with a *Split.
func Build(solver *polyhedra.Solver, pair *ir.Pair, assumed affine.Conj) *Model {
	return newModel(solver, pair, assumed).build()
}

func (m *Model) build() *Model {
	refusal := m.try()
	if refusal == nil {
		return m
	}
	if products, names := m.loopProducts, m.SizeNames(); len(products) > 0 {
		for _, r := range []reading{{nested: true}, {nested: true, reversed: true}, {named: products}} {
			other := newModel(m.solver, withSizes(m.Pair, r.named, names), m.Assumed.And(m.productBounds(r.named)...))
			other.reading, other.Memo = r, m.Memo
			if other.try() == nil {
				return other
			}
		}
	}
	if condition, found := m.refusalCase(); found {
		m.solver.Fail(&Split{condition, refusal})
	}
	m.solver.Fail(refusal)
	return m
}

func (m *Model) try() (refusal *source.Unsupported) {
	err := m.solver.Try(math.MaxInt64, func() {
		m.Graphs = [2]*Graph{m.extractOriginal(), m.extract(ir.Transformed)}
		m.recordLengths(m.Graphs[ir.Original])
		m.recordLengths(m.Graphs[ir.Transformed])
		m.unifyShapes()
		m.findDefined()
	})
	if err != nil && !errors.As(err, &refusal) {
		m.solver.Fail(err)
	}
	return refusal
}

func newModel(solver *polyhedra.Solver, pair *ir.Pair, assumed affine.Conj) *Model {
	m := &Model{Pair: pair, Sizes: len(pair.Sizes), Assumed: assumed, solver: solver, tables: map[string]*Memory{}, multiplied: map[int]bool{}}
	m.magnitudes = m.sizeMagnitudes()
	for _, port := range pair.Ports {
		v := port.Var()
		memory := &Memory{Port: port, Type: v.Type, Name: strconv.Itoa(len(m.Memories)) + v.Name, Size: slices.Index(pair.Sizes, port)}
		if r, found := pair.RangeOf(port); found {
			memory.Range = &r
			memory.Name += fmt.Sprint(r)
		}
		m.Memories = append(m.Memories, memory)
	}
	return m
}

// table gives tables with the same contents the same memory, whatever their names and shapes.
func (m *Model) table(v *ir.Var) *Memory {
	name := v.Contents(m.Pair.Real)
	if m.tables[name] == nil {
		m.tables[name] = &Memory{Table: v.Init, Type: v.Type, Rank: 1, Size: -1, Name: name}
	}
	return m.tables[name]
}

// Solver is the solver that the model was built with.
func (m *Model) Solver() *polyhedra.Solver { return m.solver }

// typeBounds holds each size within its type. Bounds near 2^31 make samples large and proofs no
// easier, so they are left out unless wide is set; those near 2^63 always are.
func (m *Model) typeBounds(wide bool) (bounds affine.Conj) {
	for v, port := range m.Pair.Sizes {
		t := port.Var().Type
		low, high := typeRange(t)
		narrow := t.Bits() < 32 || wide && t.Bits() == 32
		if narrow || low == 0 {
			bounds = bounds.And(affine.AtLeast(affine.Var(v), affine.Const(low)))
		}
		if narrow {
			bounds = bounds.And(affine.AtLeast(affine.Const(high), affine.Var(v)))
		}
	}
	return bounds
}

// typeRange is exact up to 32 bits.
func typeRange(t ir.Type) (low, high int64) {
	bits := min(t.Bits(), 62)
	switch {
	case t == ir.Bool:
		return 0, 1
	case t.Signed():
		return -1 << (bits - 1), 1<<(bits-1) - 1
	}
	return 0, 1<<bits - 1
}

func (m *Model) refuse(span source.Span, construct, advice string) {
	m.solver.Fail(&source.Unsupported{Span: span, Construct: construct, Advice: advice})
}

// SizeNames names the first variables of every expression.
func (m *Model) SizeNames() []string {
	names := make([]string, m.Sizes)
	for v, port := range m.Pair.Sizes {
		names[v] = port.Var().Name
	}
	return names
}

// TypeBounds holds each size of up to 32 bits within its type.
func (m *Model) TypeBounds() affine.Conj { return m.typeBounds(true) }

// TakesAssumes reports whether Assumed leaves out none of the pair's assumes.
func TakesAssumes(solver *polyhedra.Solver, pair *ir.Pair) bool {
	if len(pair.Assumes) == 0 {
		return true
	}
	x := newModel(solver, pair, nil).newExtractor(ir.Original, &plan{})
	return !slices.ContainsFunc(pair.Assumes, func(assume ir.Expr) bool { return x.condition(assume) == nil })
}
