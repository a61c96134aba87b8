package race

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/source"
)

// footprint is a function that writes at least every element that some marked code touches, in the same iterations.
// It keeps the integer scalars that are known, which means computed from sizes and counters alone. Where a condition
// is not known it goes both ways, where a bound is not it runs on, and where a subscript is not it takes them all.
type footprint struct {
	of      *ir.Pair
	marked  *threads.Marked
	blurred map[source.Span]bool // loops and accesses to take as unknown
	isWhole bool

	function *ir.Function
	copier   build.Copier
	copies   map[*ir.Var]*ir.Var
	declared ir.VarSet // in the code
	changed  ir.VarSet // anywhere in the function

	marks   []*mark
	sources map[*ir.Loop]*ir.Loop // the marked loop of each
	// guessed has the directives whose loops start at a size of their own, which is right for any one run of them.
	guessed map[*ir.Directive]bool

	unknown ir.VarSet
	shared  ir.VarSet // the scalars that a team around the present code shares and writes
	teams   int       // around it
	depth   int       // of loops
	doubts  int       // the conditions around it that are not known
	blocks  map[*ir.Block]*target
}

// mark is the statement for a touch. Its number is the statement's label.
type mark struct {
	touch      *threads.Touch
	depth      int
	isAnywhere bool // its subscripts say nothing
}

// target is a block that is being copied.
type target struct {
	copied   *ir.Block
	doubts   int
	unknown  ir.VarSet // at its exits
	isMissed bool      // some exit has been left out
}

// newFootprint takes the whole body of the marked function, or one block, whose outer scalars then may have any values.
func newFootprint(pair *ir.Pair, marked *threads.Marked, code []ir.Stmt, isWhole bool, blurred map[source.Span]bool) *footprint {
	f := &footprint{of: pair, marked: marked, blurred: blurred, isWhole: isWhole,
		function: &ir.Function{Name: marked.Function.Name, Span: marked.Function.Span}, copies: map[*ir.Var]*ir.Var{}, declared: ir.VarSet{},
		changed: ir.Written(marked.Function.Body), sources: map[*ir.Loop]*ir.Loop{}, guessed: map[*ir.Directive]bool{},
		unknown: ir.VarSet{}, shared: ir.VarSet{}, blocks: map[*ir.Block]*target{}}
	maps.Copy(f.changed, ir.Exposed(marked.Function))
	ir.Walk(code, func(s ir.Stmt) {
		if declare, isDeclare := s.(*ir.Declare); isDeclare {
			f.declared[declare.Var] = true
		}
	})
	f.copier.Var = f.variable
	for _, v := range marked.Function.Interface {
		f.add(v, true)
	}
	f.function.Body = f.statements(code)
	return f
}

// pair sets the footprint against an original that does nothing, for the sake of the assumes. It may give nil.
func (f *footprint) pair() *ir.Pair {
	idle := *f.of.Functions[ir.Original]
	idle.Body = nil
	pair, _ := ir.NewPair(&idle, f.function, f.of.Assumes)
	return pair
}

// add copies a variable. An input that has changed before the code starts gets a size of its own as well.
func (f *footprint) add(v *ir.Var, isPort bool) *ir.Var {
	copied := new(*v)
	copied.Dims, copied.Requires = nil, nil
	for _, extent := range v.Dims {
		copied.Dims = append(copied.Dims, f.copier.Expression(extent))
	}
	if !isPort && !f.declared[v] {
		copied.Storage, copied.Name, copied.Init = ir.Global, fmt.Sprint(v.Name, " ", len(f.function.Vars)), nil
	}
	copied.ID = len(f.function.Vars)
	f.function.Vars = append(f.function.Vars, copied)
	if copied.Storage != ir.Local {
		f.function.Interface = append(f.function.Interface, copied)
	}
	if !isPort || v.Storage != ir.Static && (f.isWhole || len(v.Dims) > 0 || !f.changed[v]) {
		f.copies[v] = copied
	}
	return copied
}

func (f *footprint) variable(v *ir.Var) *ir.Var {
	if f.copies[v] == nil {
		return f.add(v, false)
	}
	return f.copies[v]
}

// size adds an input that may have any value.
func (f *footprint) size(t ir.Type, span source.Span) ir.Expr {
	return build.Read(f.add(&ir.Var{Name: "a size", Type: t, Index: true, Synthetic: true, Span: span}, false), span)
}

// counted wraps some code in a loop with any number of trips, and gives the statements and the counter.
func (f *footprint) counted(loop *ir.Loop) (list []ir.Stmt, trips ir.Expr) {
	v := &ir.Var{Name: "trips", Type: ir.Int64, Index: true, Synthetic: true, Span: loop.Span}
	f.declared[v] = true
	counter := build.Read(f.add(v, false), loop.Span)
	goesOn := build.Exactly(ir.Less, counter, f.size(ir.Int32, loop.Span))
	if loop.Cond != nil {
		goesOn = build.Binary(ir.LogicalAnd, goesOn, loop.Cond, loop.Span)
	}
	loop.Cond = goesOn
	loop.Step = append(loop.Step, &ir.Assign{At: loop.At, Target: counter, Value: build.Exactly(ir.Add, counter, build.Integer(ir.Int64, 1, loop.Span))})
	return []ir.Stmt{&ir.Declare{At: loop.At, Var: counter.Var}, &ir.Assign{At: loop.At, Target: counter, Value: build.Integer(ir.Int64, 0, loop.Span)}, loop}, counter
}

func (f *footprint) isKnown(e ir.Expr) bool {
	return !ir.Contains(e, func(e ir.Expr) bool {
		a, isAccess := e.(*ir.Access)
		_, isCall := e.(*ir.Call)
		return isCall || e.Type().IsFloat() || isAccess && (len(a.Var.Dims) > 0 || f.unknown[a.Var] || f.shared[a.Var] || a.Var.Storage == ir.Table)
	})
}

// knownPart is a condition that holds wherever another does. It may be nil.
func (f *footprint) knownPart(cond ir.Expr, keeps func(ir.Expr) bool) (part ir.Expr) {
	for _, conjunct := range ir.Conjuncts(cond) {
		if conjunct == nil || !f.isKnown(conjunct) || !keeps(conjunct) {
			continue
		}
		if conjunct = f.copier.Expression(conjunct); part != nil {
			conjunct = build.Binary(ir.LogicalAnd, part, conjunct, cond.Where())
		}
		part = conjunct
	}
	return part
}

func (f *footprint) statements(code []ir.Stmt) (list []ir.Stmt) {
	for _, s := range code {
		list = append(list, f.statement(s)...)
	}
	return list
}

func (f *footprint) statement(s ir.Stmt) []ir.Stmt {
	switch s := s.(type) {
	case *ir.Assign:
		return f.assign(s)
	case *ir.Declare:
		f.unknown[s.Var] = len(s.Var.Dims) == 0 || slices.ContainsFunc(s.Var.Dims, func(extent ir.Expr) bool { return !f.isKnown(extent) })
		if len(s.Var.Dims) == 0 && !s.Var.Type.IsFloat() || !f.unknown[s.Var] {
			return f.copier.Statements([]ir.Stmt{s})
		}
	case *ir.If:
		return f.branch(s)
	case *ir.Loop:
		return f.loop(s)
	case *ir.Block:
		return f.block(s)
	case *ir.Exit:
		t := f.blocks[s.Target]
		maps.Copy(t.unknown, onlyTrue(f.unknown))
		if t.doubts == f.doubts {
			return []ir.Stmt{&ir.Exit{At: s.At, Target: t.copied}}
		}
		t.isMissed = true
	case *ir.Opaque:
		for v := range ir.Exposed(f.marked.Function) {
			f.unknown[v] = f.unknown[v] || len(v.Dims) == 0
		}
	case *ir.Undefined:
	}
	return nil
}

func onlyTrue(set ir.VarSet) ir.VarSet {
	kept := maps.Clone(set)
	maps.DeleteFunc(kept, func(_ *ir.Var, isIn bool) bool { return !isIn })
	return kept
}

func (f *footprint) assign(s *ir.Assign) []ir.Stmt {
	v := s.Target.Var
	if touch := f.marked.Touches[s]; touch != nil {
		return f.mark(touch)
	}
	if _, isEvent := f.marked.Events[s]; isEvent || len(v.Dims) > 0 {
		return nil
	}
	f.unknown[v] = !f.isKnown(s.Value) || v.Storage == ir.Result
	if f.unknown[v] {
		return nil
	}
	return []ir.Stmt{&ir.Assign{At: s.At, Target: f.copier.Target(s.Target), Value: f.copier.Expression(s.Value)}}
}

// mark writes the element of a touch. In an array of rows, an unknown subscript gets a loop of its own.
func (f *footprint) mark(touch *threads.Touch) []ir.Stmt {
	a := touch.Access
	m := &mark{touch: touch, depth: f.depth}
	write := &ir.Assign{At: ir.At{Span: a.Span}, Label: strconv.Itoa(len(f.marks))}
	f.marks = append(f.marks, m)
	isVague := func(e ir.Expr) bool { return !f.isKnown(e) }
	hasRows := len(a.Index) > 1 && !a.Flat && (a.Var.Dims[0] != nil || !isVague(a.Index[0]))
	m.isAnywhere = len(a.Index) == 0 || f.unknown[a.Var] || f.blurred[a.Span] || !hasRows && slices.ContainsFunc(a.Index, isVague)
	list := []ir.Stmt{write}
	if m.isAnywhere {
		write.Target = build.Read(f.add(&ir.Var{Name: "anywhere", Type: ir.Int32, Dims: []ir.Expr{nil}, Span: a.Span}, false), a.Span, build.Integer(ir.Int32, 0, a.Span))
	} else {
		write.Target = &ir.Access{Node: a.Node, Var: f.variable(a.Var), Flat: a.Flat}
	}
	for d := 0; d < len(a.Index) && !m.isAnywhere; d++ {
		var subscript ir.Expr
		if isVague(a.Index[d]) {
			list, subscript = f.counted(&ir.Loop{At: write.At, Body: list})
			m.depth++
		} else {
			subscript = f.copier.Expression(a.Index[d])
		}
		write.Target.Index = append(write.Target.Index, subscript)
	}
	write.Value = build.Const(write.Target.T, 0, a.Span)
	return list
}
