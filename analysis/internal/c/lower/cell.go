package lower

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// cell is a pointer variable. It lives in integer variables, each made when it proves to be needed.
type cell struct {
	id        int       // in the order of their making
	isExposed bool      // code that is not modelled may set it; this lasts from pass to pass
	like      ir.Var    // its name and where it is declared
	selector  *ir.Var   // the id of the object that it points into; nil if that is always known
	offsets   []*ir.Var // its subscripts, the last one first; nil where one is always zero
	bytes     *ir.Var   // how far it points beyond the element; nil if it never does
	flat      bool
	fixed     *place // the value of a pointer that the function cannot change
}

func (c *cell) newVar(suffix string, t ir.Type) *ir.Var {
	return synthetic(c.like.Name+suffix, t, c.like.Span)
}

// variables lists those that the cell has so far.
func (c *cell) variables() []*ir.Var {
	return slices.DeleteFunc(append([]*ir.Var{c.selector, c.bytes}, c.offsets...), func(v *ir.Var) bool { return v == nil })
}

// declareCell starts the life of a pointer, at the start of an object.
func (l *lowerer) declareCell(c *cell, o *object) {
	for _, v := range c.variables() {
		l.emitDeclare(v)
	}
	l.storeCell(c, whole(o, voidType, c.like.Span), c.like.Span)
}

func (l *lowerer) loadCell(c *cell, t *ctype, span source.Span) place {
	if l.unevaluated {
		return whole(nullObject, t, span)
	}
	if c.fixed != nil {
		p := *c.fixed
		p.typ, p.span = t, span
		return p
	}
	p := place{typ: t, objects: l.flow.targets[c], flat: c.flat, span: span}
	if p.objects == nil {
		panic(unsupported(span, "the pointer "+c.like.Name+", whose target is not known,", "pass the array as a parameter"))
	}
	if slices.Contains(p.objects, unknownObject) {
		panic(unsupported(span, "the use of "+unknownObject.fault, ""))
	}
	if len(p.objects) > 1 {
		l.needSelector(c)
		p.selector = build.Read(c.selector, span)
	}
	rank := 0
	for _, o := range p.objects {
		rank = max(rank, len(o.dims))
	}
	p.index = zeros(rank, span)
	for i, v := range c.offsets[:min(rank, len(c.offsets))] {
		if v != nil {
			p.index[rank-1-i] = build.Read(v, span)
		}
	}
	if c.bytes != nil {
		p.bytes = build.Read(c.bytes, span)
	}
	return p
}

func (l *lowerer) needSelector(c *cell) {
	if c.selector == nil {
		c.selector = c.newVar(" target", ir.Int32)
		l.facts.grew = true
	}
}

func (l *lowerer) storeCell(c *cell, p place, span source.Span) {
	if c.fixed != nil {
		panic(unsupported(span, "a change to the pointer "+c.like.Name+", which the caller could see,", "copy it to a local pointer first"))
	}
	l.widen(c, p)
	var vars []*ir.Var
	var values []ir.Expr
	if c.selector != nil {
		vars = append(vars, c.selector)
		values = append(values, p.which())
	}
	for i, subscript := range padded(p.index, len(c.offsets), span) {
		if v := c.offsets[len(c.offsets)-1-i]; v != nil && !slices.Equal(p.objects, []*object{unsetObject}) {
			vars = append(vars, v)
			values = append(values, subscript)
		}
	}
	if c.bytes != nil && !slices.Equal(p.objects, []*object{unsetObject}) {
		vars = append(vars, c.bytes)
		values = append(values, p.extraBytes())
	}
	l.assignAtOnce(vars, values, span)
	l.setTargets(c, p.objects)
}

// widen gives a cell what it needs to hold p.
func (l *lowerer) widen(c *cell, p place) {
	if p.flat && !c.flat {
		c.flat, l.facts.grew = true, true
	}
	if p.bytes != nil && c.bytes == nil {
		c.bytes = c.newVar(" byte", ir.Int64)
		l.facts.grew = true
	}
	for i, subscript := range p.index {
		if isZero(subscript) {
			continue
		}
		depth := len(p.index) - 1 - i
		for len(c.offsets) <= depth {
			c.offsets = append(c.offsets, nil)
		}
		if c.offsets[depth] == nil {
			suffix := [...]string{" offset", " row", " plane"}[min(depth, 2)]
			c.offsets[depth] = c.newVar(suffix, ir.Int64)
			c.offsets[depth].IsOffset = depth == 0
			l.facts.grew = true
		}
	}
}

// assignAtOnce assigns values that were all computed before any of the variables changed.
func (l *lowerer) assignAtOnce(vars []*ir.Var, values []ir.Expr, span source.Span) {
	changed := make([]*ir.Var, 0, len(vars))
	for i, v := range vars {
		if ir.SameExpr(values[i], build.Read(v, span)) {
			continue
		}
		if slices.ContainsFunc(changed, func(earlier *ir.Var) bool { return ir.Reads(values[i], earlier) }) {
			values[i] = l.snapshot(values[i])
		}
		changed = append(changed, v)
	}
	for i, v := range vars {
		if slices.Contains(changed, v) {
			l.emitAssign(span, build.Read(v, span), values[i])
		}
	}
}

// guardedCell is a cell that a place may be, and when it is. A nil cell is no cell at all.
type guardedCell struct {
	cond ir.Expr
	cell *cell
}

// cellsAt lists the cells that a place of pointer type may be. It is the last if it is no other.
func (l *lowerer) cellsAt(p place) (list []guardedCell) {
	stray := false
	for _, o := range p.objects {
		if o.fault != "" {
			stray = true
			continue
		}
		var position ir.Expr = build.Integer(ir.Int32, 0, p.span)
		for i, subscript := range p.subscripts(o) {
			position = shifted(scaled(position, o.dims[i], p.span), ir.Add, subscript, p.span)
		}
		position = l.small(position)
		for i, c := range o.cells {
			if here := hasValue(position, int64(i), p.span); !isZero(here) {
				list = append(list, guardedCell{build.Binary(ir.LogicalAnd, p.isIn(o), here, p.span), c})
			}
		}
		if o.mayBeLonger && !isBelow(position, len(o.cells)) {
			panic(unsupported(p.span, "a subscript that is not constant, of the pointers that a struct ends with,", ""))
		}
		stray = stray || !isBelow(position, len(o.cells))
	}
	if stray {
		list = append(list, guardedCell{})
	}
	return list
}

// isBelow reports whether an integer plainly lies from 0 up to limit.
func isBelow(e ir.Expr, limit int) bool {
	if b, ok := e.(*ir.Binary); ok && b.Op == ir.And {
		return isBelow(b.X, limit) || isBelow(b.Y, limit)
	}
	k, isConst := ir.IntegerOf(e)
	return isConst && 0 <= k && k < int64(limit)
}

// possibleCells is cellsAt, with the behaviour undefined where the place is no cell.
func (l *lowerer) possibleCells(p place) []guardedCell {
	list := l.cellsAt(p)
	last := len(list) - 1
	if list[last].cell != nil {
		return list
	}
	if last == 0 {
		panic(unsupported(p.span, "a pointer that is read from outside its array", ""))
	}
	inside := list[0].cond
	for _, g := range list[1:last] {
		inside = build.Binary(ir.LogicalOr, inside, g.cond, p.span)
	}
	l.undefinedIf(build.Unary(ir.Not, inside, p.span), "an access outside an array of pointers", p.span)
	return list[:last]
}

func (l *lowerer) loadPointer(p place) value {
	l.undefinedIfNull(p)
	if row, ok := l.loadRow(p); ok {
		return pointerValue(row)
	}
	list := l.possibleCells(p)
	last := len(list) - 1
	pointee := l.loadCell(list[last].cell, p.typ.elem, p.span)
	for _, g := range slices.Backward(list[:last]) {
		pointee = choosePointer(g.cond, l.loadCell(g.cell, p.typ.elem, p.span), pointee)
	}
	return pointerValue(pointee)
}

func (l *lowerer) storePointer(p, pointee place, span source.Span) {
	if slices.ContainsFunc(p.objects, hasRows) {
		panic(unsupported(span, "a change to a row pointer, which the caller could see,", "copy it to a local pointer first"))
	}
	list := l.possibleCells(p)
	if len(list) > 1 {
		pointee = pointee.mapExprs(l.small)
	}
	l.cases(span, len(list), func(i int) ir.Expr { return list[i].cond }, func(i int) { l.storeCell(list[i].cell, pointee, span) })
}
