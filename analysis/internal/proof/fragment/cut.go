package fragment

import (
	"cmp"
	"maps"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// cutter makes a pair of its own out of two stretches of code.
type cutter struct {
	*splitter
	code      [2][]ir.Stmt
	span      source.Span
	liveIn    ir.VarSet // of both sides, with the partner of each
	liveOut   ir.VarSet
	functions [2]*ir.Function
	copies    map[*ir.Var]*ir.Var
	declares  [2][]ir.Stmt // of the variables that start unset
	results   [2][]ir.Stmt // that hand out the values of scalars
	ports     []*ir.Port
}

// cut gives nil for code that cannot stand alone.
func (s *splitter) cut(lists [2][]ir.Stmt, from, to position, known facts) *ir.Pair {
	c := &cutter{splitter: s, liveIn: ir.VarSet{}, liveOut: ir.VarSet{}, copies: map[*ir.Var]*ir.Var{}}
	for side, list := range lists {
		c.code[side] = list[from[side]:to[side]]
		c.functions[side] = &ir.Function{Name: s.pair.Functions[side].Name, Span: s.pair.Functions[side].Span, End: s.pair.Functions[side].End}
	}
	both := slices.Concat(c.code[:]...)
	c.span = both[0].Where()
	if len(ir.Opaques(both)) > 0 || !c.findLive(lists, from) {
		return nil
	}
	vars := ir.Mentioned(both)
	needed := ir.VarSet{}
	for v := range vars {
		if c.liveIn[v] {
			needed[v] = true
		}
	}
	known = known.bearingOn(needed)
	c.takeFacts(known)
	maps.Copy(vars, needed)
	if !c.placeAll(vars) {
		return nil
	}
	return c.assemble(known)
}

// findLive reports false if one side's list is empty, which does not show what is live there.
func (c *cutter) findLive(lists [2][]ir.Stmt, from position) bool {
	for side, live := range c.live {
		code, list := c.code[side], lists[side]
		switch {
		case len(code) > 0:
			c.addLive(c.liveIn, live.Before[code[0]])
			c.addLive(c.liveOut, live.After[code[len(code)-1]])
		case len(list) == 0:
			return false
		case from[side] == len(list):
			c.addLive(c.liveIn, live.After[list[len(list)-1]])
			c.addLive(c.liveOut, live.After[list[len(list)-1]])
		default:
			c.addLive(c.liveIn, live.Before[list[from[side]]])
			c.addLive(c.liveOut, live.Before[list[from[side]]])
		}
		for _, exit := range ir.ExitsFrom(code) {
			c.addLive(c.liveOut, live.After[exit.Target])
		}
	}
	return true
}

func (c *cutter) addLive(set, live ir.VarSet) {
	for v := range live {
		set[v] = true
		set[cmp.Or(c.partners[v], v)] = true
	}
}

// takeFacts makes inputs of what the facts start from. Those were equal when the same code read them, and have not changed.
func (c *cutter) takeFacts(known facts) {
	for _, f := range known {
		maps.Copy(c.liveIn, f.vars)
	}
	for _, f := range known {
		if d := f.definition; d[0] != nil {
			delete(c.liveIn, d[0].Target.Var)
			delete(c.liveIn, d[1].Target.Var)
		}
	}
}

// placeAll gives each variable, and its partner, a copy: scalars first, since extents name them.
func (c *cutter) placeAll(vars ir.VarSet) bool {
	order := func(a, b *ir.Var) int {
		return cmp.Or(min(len(a.Dims), 1)-min(len(b.Dims), 1), int(c.sideOf(a))-int(c.sideOf(b)), a.ID-b.ID)
	}
	for _, v := range slices.Collect(maps.Keys(vars)) {
		vars.AddVar(cmp.Or(c.partners[v], v))
	}
	written := ir.Written(slices.Concat(c.code[:]...))
	for _, v := range slices.SortedFunc(maps.Keys(vars), order) {
		var old [2]*ir.Var
		old[c.sideOf(v)], old[1-c.sideOf(v)] = v, c.partners[v]
		if c.copies[v] == nil && !c.place(old, written[old[0]] || written[old[1]]) {
			return false
		}
	}
	return true
}

// place copies a variable and its partner, one of which may be nil.
func (c *cutter) place(old [2]*ir.Var, isWritten bool) bool {
	v := cmp.Or(old[0], old[1])
	isPaired := old[0] != nil && old[1] != nil
	mustAgree := isWritten && c.liveOut[v] && (isPaired || v.Storage != ir.Local && v.Storage != ir.Static)
	isArray := len(v.Dims) > 0
	isDeclared := c.declaresIn(0, old[0]) || c.declaresIn(1, old[1])
	switch {
	case mustAgree && !isPaired:
		return false
	case v.Storage == ir.Table:
		c.copy(old, ir.Table)
	case isArray && isDeclared:
		c.copy(old, ir.Local)
		return !mustAgree && !c.liveIn[v] && (!isPaired || c.declaresIn(0, old[0]) == c.declaresIn(1, old[1]))
	case isArray:
		c.addPort(c.copy(old, ir.Reference), mustAgree)
		return !isPaired || c.keys.ofExprs(old[0].Dims...) == c.keys.ofExprs(old[1].Dims...)
	case c.liveIn[v] && !isDeclared:
		c.addPort(c.copy(old, ir.Value), false)
	case c.liveIn[v]:
		return false
	default:
		for side, local := range c.copy(old, ir.Local) {
			if local != nil {
				c.declares[side] = append(c.declares[side], &ir.Declare{At: ir.At{Span: c.span}, Var: local})
			}
		}
	}
	if mustAgree && !isArray {
		c.addResult([2]*ir.Var{c.copies[old[0]], c.copies[old[1]]})
	}
	return true
}

func (c *cutter) declaresIn(side int, v *ir.Var) (found bool) {
	ir.Walk(c.code[side], func(s ir.Stmt) {
		d, ok := s.(*ir.Declare)
		found = found || ok && d.Var == v
	})
	return found
}

func (c *cutter) copier() *build.Copier {
	return &build.Copier{Var: func(v *ir.Var) *ir.Var { return c.copies[v] }}
}

func (c *cutter) copy(old [2]*ir.Var, storage ir.Storage) (copies [2]*ir.Var) {
	for side, v := range old {
		if v == nil {
			continue
		}
		copied := &ir.Var{Name: v.Name, Type: v.Type, Storage: storage, Brackets: v.Brackets, Synthetic: v.Synthetic,
			Index: v.Index, Allocated: v.Allocated, Span: v.Span, TypeSpan: v.TypeSpan}
		if storage == ir.Table {
			copied.Init = v.Init
		}
		for _, extent := range v.Dims {
			copied.Dims = append(copied.Dims, c.copier().Expression(extent))
		}
		copies[side] = c.add(side, copied)
		c.copies[v] = copied
	}
	return copies
}

func (c *cutter) add(side int, v *ir.Var) *ir.Var {
	v.ID = len(c.functions[side].Vars)
	c.functions[side].Vars = append(c.functions[side].Vars, v)
	return v
}

func (c *cutter) addPort(vars [2]*ir.Var, isCompared bool) {
	port := &ir.Port{Vars: vars}
	if !isCompared {
		port.Readers = ir.NoReaders
	}
	for side, v := range vars {
		if v != nil {
			v.Position = len(c.ports)
			c.functions[side].Interface = append(c.functions[side].Interface, v)
		}
	}
	c.ports = append(c.ports, port)
}

// addResult has the values that two scalars end with compared.
func (c *cutter) addResult(vars [2]*ir.Var) {
	var results [2]*ir.Var
	for side, v := range vars {
		results[side] = c.add(side, &ir.Var{Name: "final " + v.Name, Type: v.Type, Storage: ir.Reference, Synthetic: true, Span: v.Span})
		c.results[side] = append(c.results[side], &ir.Assign{At: ir.At{Span: c.span}, Target: build.Read(results[side], c.span), Value: build.Read(v, c.span)})
	}
	c.addPort(results, true)
}

// assemble writes each side as its declarations, the definitions that are known, and then the code and its results
// under the conditions that are known.
func (c *cutter) assemble(known facts) *ir.Pair {
	var assumes []ir.Expr
	ways := c.addWayOut()
	for side, f := range c.functions {
		copier := c.copier()
		body := slices.Concat(c.enclosed(side, ways[side]), c.results[side])
		for _, fact := range slices.Backward(known) {
			switch {
			case fact.definition[side] != nil:
				body = slices.Concat(copier.Statements([]ir.Stmt{fact.definition[side]}), body)
			case fact.condition[side] != nil:
				body = []ir.Stmt{&ir.If{At: ir.At{Span: c.span}, Cond: copier.Expression(fact.condition[side]), Then: body}}
			case side == int(ir.Original):
				assumes = append(assumes, copier.Expression(fact.assume))
			}
		}
		f.Body = slices.Concat(c.declares[side], body)
	}
	pair := ir.PairOf(c.functions, c.ports, assumes)
	pair.Real = c.pair.Real
	return pair
}

// addWayOut gives each side a result that says which block its code has left, if either may leave one.
func (c *cutter) addWayOut() (ways [2]*ir.Var) {
	if len(ir.ExitsFrom(slices.Concat(c.code[:]...))) == 0 {
		return ways
	}
	for side := range ways {
		ways[side] = c.add(side, &ir.Var{Name: "the way out", Type: ir.Int32, Storage: ir.Reference, Synthetic: true, Span: c.span})
	}
	c.addPort(ways, true)
	return ways
}

// enclosed copies one side's code. An exit from it notes its way, and goes to its end.
func (c *cutter) enclosed(side int, way *ir.Var) []ir.Stmt {
	copier := c.copier()
	if way == nil {
		return copier.Statements(c.code[side])
	}
	at := ir.At{Span: c.span}
	take := func(number int) ir.Stmt {
		return &ir.Assign{At: at, Target: build.Read(way, c.span), Value: build.Integer(ir.Int32, int64(number), c.span)}
	}
	block, leaving := &ir.Block{At: at}, ir.ExitsFrom(c.code[side])
	copier.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
		exit, isExit := s.(*ir.Exit)
		if !isExit || !slices.Contains(leaving, exit) {
			return nil, false
		}
		return []ir.Stmt{take(c.keys.header[s]), &ir.Exit{At: exit.At, Target: block}}, true
	}
	block.Body = copier.Statements(c.code[side])
	return []ir.Stmt{take(0), block}
}
