// Package threads gives the directives of OpenMP their meaning in the ir.
//
// A run on many threads gives what one on a single thread does, if no two things that may run at once conflict,
// and no value passes from one task to another by way of a thread's own variables. So the work has two parts.
//
// [ObeyClauses] writes out the copies that clauses make, and gives the function a body for one thread. The provers
// compare that with the original. Where a thread's own variable could carry a value, it notes a doubt.
//
// [Mark] lists each access to what a team shares, for the search for a race and for the proof that there is none.
package threads

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// obeyer makes the body that obeys the clauses.
type obeyer struct {
	*ir.Threads
	function *ir.Function
	liveness *ir.Liveness // of the body as it is now
}

// ObeyClauses moves the directives of a function from its body to its Threads.
func ObeyClauses(f *ir.Function) {
	if f.Threads == nil {
		return
	}
	o := &obeyer{Threads: f.Threads, function: f}
	o.Written, o.Unsure = f.Body, ir.VarSet{}
	f.Body = ownDirectives(f.Body)
	for _, block := range Directives(f.Body) { // the outer first: their copies then reach the clauses of the inner
		o.obey(block)
	}
	for _, block := range Directives(f.Body) {
		o.checkCarriedValues(block)
	}
	o.Body = f.Body
	f.Body = withoutDirectives(o.Body)
}

// Directives lists the blocks that have one, in the order of the text.
func Directives(code []ir.Stmt) (blocks []*ir.Block) {
	ir.Walk(code, func(s ir.Stmt) {
		if block, isBlock := s.(*ir.Block); isBlock && block.Directive != nil {
			blocks = append(blocks, block)
		}
	})
	return blocks
}

// LoopsOf lists the loops that a directive is about, the outermost first.
func LoopsOf(block *ir.Block) []*ir.Loop {
	return slices.DeleteFunc(ir.Loops(block.Body), func(loop *ir.Loop) bool { return loop.Directive != block.Directive })
}

// taskOf is the code that one thread runs as a whole: an iteration, or else all of the block.
func taskOf(block *ir.Block) *[]ir.Stmt {
	if loops := LoopsOf(block); len(loops) > 0 {
		return &loops[len(loops)-1].Body
	}
	return &block.Body
}

// ownDirectives copies some code, with directives that may be changed.
func ownDirectives(code []ir.Stmt) []ir.Stmt {
	code = new(build.Copier).Statements(code)
	for _, block := range Directives(code) {
		own := *block.Directive
		own.Clauses = slices.Clone(own.Clauses)
		for _, loop := range LoopsOf(block) {
			loop.Directive = &own
		}
		block.Directive = &own
	}
	return code
}

func withoutDirectives(code []ir.Stmt) []ir.Stmt {
	var copier build.Copier
	copier.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
		if block, isBlock := s.(*ir.Block); isBlock && block.Directive != nil { // no Exit leaves one
			return copier.Statements(block.Body), true
		}
		if loop, isLoop := s.(*ir.Loop); isLoop {
			copied := copier.Loop(loop)
			copied.Directive = nil
			return []ir.Stmt{copied}, true
		}
		return nil, false
	}
	return copier.Statements(code)
}

// livenessOf takes all that outlives a call to be read after it.
func livenessOf(f *ir.Function, body []ir.Stmt) *ir.Liveness {
	seen := ir.VarSet{}
	for _, v := range f.Interface {
		if v.Storage != ir.Value {
			seen[v] = true
		}
	}
	whole := *f
	whole.Body = body
	return ir.NewLiveness(&whole, seen)
}

func (o *obeyer) live() *ir.Liveness {
	if o.liveness == nil {
		o.liveness = livenessOf(o.function, o.function.Body)
	}
	return o.liveness
}

// isNeeded reports whether the value that a variable has at the start of some code may be read.
func isNeeded(l *ir.Liveness, code []ir.Stmt, v *ir.Var) bool {
	return len(code) > 0 && l.Before[code[0]][v]
}

func (o *obeyer) doubt(d *ir.Directive, advice, format string, args ...any) {
	if o.Doubt == nil {
		o.Doubt = &source.Unsupported{Span: d.Span, Construct: fmt.Sprintf(format, args...), Advice: advice}
	}
}

// obey leaves a variable as it is where its copies would make no difference. The function then often stays
// just what the original is.
func (o *obeyer) obey(block *ir.Block) {
	d := block.Directive
	for i, c := range d.Clauses {
		if (c.IsLast || c.Step != 0) && !c.IsFirst && d.Kind == ir.For && o.live().After[block][c.Var] {
			o.function.Assumptions.Add(ir.LoopRuns, fmt.Sprintf("the loop that leaves a value in %s, on line %d, runs at least once", c.Name, d.Span.Line()))
		}
		if o.isHarmless(block, c) {
			continue
		}
		o.Changes = append(o.Changes, ir.Change{Directive: d, Clause: c})
		switch {
		case c.Step != 0:
			o.doubt(d, "", "linear(%s), which the loop does not step by %d once in each iteration,", c.Name, c.Step)
		case c.IsReduction:
			o.reduceApart(block, i)
		default:
			o.privatise(block, i)
		}
	}
}

func (o *obeyer) isHarmless(block *ir.Block, c ir.Clause) bool {
	task, v := *taskOf(block), c.Var
	isReadAfter := o.live().After[block][v]
	switch {
	case !ir.Written(block.Body)[v]:
		joinsChange := c.IsReduction && (c.Op.ShortCircuits() || v.Type.IsFloat() && !o.Real) // 5 && 1 is 1, and -0 + 0 is 0
		return c.IsFirst || !isMentioned(v, block.Body) && !c.IsLast && !joinsChange
	case c.Step != 0:
		return stepsOnce(task, v, c.Step) && len(LoopsOf(block)) == 1
	case c.IsReduction:
		return o.isPlainReduction(block, c)
	case c.IsCounter:
		return !isReadAfter || c.IsLast || block.Directive.Kind != ir.For
	case c.IsFirst && !block.Directive.HasLoops():
		return !isReadAfter
	}
	return !isNeeded(o.live(), task, v) && (c.IsLast || !isReadAfter)
}

func isMentioned(v *ir.Var, code []ir.Stmt) (found bool) {
	ir.Walk(code, func(s ir.Stmt) { found = found || mentions(s, v) })
	return found
}

func stepsOnce(task []ir.Stmt, v *ir.Var, step int64) bool {
	at := slices.IndexFunc(task, func(s ir.Stmt) bool { return ir.Changed(s) == v })
	if at < 0 || ir.Written(slices.Concat(task[:at], task[at+1:]))[v] {
		return false
	}
	return stepOf(task[at]) == step
}

// stepOf is the constant that a statement adds to its target, or 0.
func stepOf(s ir.Stmt) int64 {
	if a, isAssign := s.(*ir.Assign); isAssign {
		if increment, isIncrement := ir.IncrementOf(a); isIncrement {
			step, _ := increment.Constant()
			return step
		}
	}
	return 0
}

// isPlainReduction reports whether each update is made just once, by the clause's operator, in an order that does not matter.
func (o *obeyer) isPlainReduction(block *ir.Block, c ir.Clause) bool {
	op, isReduced := reducedBy(c.Var, block.Body)
	if !isReduced || op != c.Op || c.Var.Type.IsFloat() && !o.Real {
		return false
	}
	if op.ShortCircuits() && c.Var.Type != ir.Bool && !startsAsTruth(o.function.Body, c.Var) { // the join makes 5 into 1
		return false
	}
	return block.Directive.Kind != ir.Parallel || Update{Op: op}.IsIdempotent() || !isMentioned(c.Var, replicated(block.Body))
}

// startsAsTruth reports whether a local is only ever given 0, 1 or the result of a logical operator.
func startsAsTruth(code []ir.Stmt, v *ir.Var) bool {
	isTruth := v.Storage == ir.Local
	ir.Walk(code, func(s ir.Stmt) {
		if a, isAssign := s.(*ir.Assign); isAssign && a.Target.Var == v {
			k, isConst := ir.IntegerOf(a.Value)
			u, isUpdate := UpdateOf(a)
			isTruth = isTruth && (isConst && (k == 0 || k == 1) || isUpdate && u.Op.ShortCircuits())
		}
	})
	return isTruth && !slices.ContainsFunc(ir.Opaques(code), func(o *ir.Opaque) bool { return slices.Contains(o.Vars, v) })
}

// isShared reports whether a block's work is dealt out to the team, so that each part is done once.
func isShared(block *ir.Block) bool {
	d := block.Directive
	return d != nil && (d.Kind == ir.For || d.Kind == ir.Single || d.Kind == ir.Master)
}

// replicated is the code of a team less what is dealt out: that which every thread runs.
func replicated(code []ir.Stmt) []ir.Stmt {
	copier := build.Copier{Stmt: func(s ir.Stmt) ([]ir.Stmt, bool) {
		block, isBlock := s.(*ir.Block)
		return nil, isBlock && isShared(block)
	}}
	return copier.Statements(code)
}
