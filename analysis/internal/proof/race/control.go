package race

import (
	"maps"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
)

// The footprint keeps the control of the code as far as that is known.

func (f *footprint) branch(s *ir.If) []ir.Stmt {
	if f.isKnown(s.Cond) {
		cond, before := f.copier.Expression(s.Cond), maps.Clone(f.unknown)
		then := f.statements(s.Then)
		f.unknown, before = before, f.unknown
		otherwise := f.statements(s.Else)
		maps.Copy(f.unknown, onlyTrue(before))
		if len(then)+len(otherwise) == 0 {
			return nil
		}
		return []ir.Stmt{&ir.If{At: s.At, Cond: cond, Then: then, Else: otherwise}}
	}
	f.doubts++
	defer func() { f.doubts-- }()
	cond := f.knownPart(s.Cond, func(ir.Expr) bool { return true })
	then := f.statements(s.Then)
	f.forgetScalars(s.Then...)
	if cond != nil && len(then) > 0 {
		then = []ir.Stmt{&ir.If{At: s.At, Cond: cond, Then: then}}
	}
	defer f.forgetScalars(s.Else...)
	return append(then, f.statements(s.Else)...)
}

// forgetScalars makes those unknown that some code may change.
func (f *footprint) forgetScalars(code ...ir.Stmt) {
	changed := ir.Written(code)
	if len(ir.Opaques(code)) > 0 {
		maps.Copy(changed, ir.Exposed(f.marked.Function))
	}
	for v := range changed {
		f.unknown[v] = f.unknown[v] || len(v.Dims) == 0
	}
}

func (f *footprint) block(s *ir.Block) []ir.Stmt {
	if d := s.Directive; d != nil && d.IsTeam() {
		return f.team(s)
	}
	t := &target{copied: &ir.Block{At: s.At}, doubts: f.doubts, unknown: ir.VarSet{}}
	f.blocks[s] = t
	t.copied.Body = f.statements(s.Body)
	maps.Copy(f.unknown, t.unknown)
	if t.isMissed {
		f.forgetScalars(s)
	}
	if s.Directive != nil {
		return t.copied.Body
	}
	return []ir.Stmt{t.copied}
}

func (f *footprint) team(s *ir.Block) []ir.Stmt {
	outer := maps.Clone(f.shared)
	ir.Walk(s.Body, func(inner ir.Stmt) {
		a, _ := inner.(*ir.Assign)
		if touch := f.marked.Touches[a]; touch != nil && touch.In(s.Directive) != nil && len(touch.Access.Var.Dims) == 0 && !touch.IsOfClause {
			f.shared[touch.Access.Var] = true
		}
	})
	var cond ir.Expr
	if f.teams == 0 { // a team of one thread has no race of its own
		cond = f.knownPart(s.Directive.If, func(ir.Expr) bool { return len(threads.Directives(s.Body)) <= 1 && !hasTeam(s.Body) })
	}
	if cond != nil {
		f.doubts++
		defer func() { f.doubts--; f.forgetScalars(s) }()
	}
	f.teams++
	list := f.statements(s.Body)
	f.teams--
	maps.Copy(f.unknown, f.shared)
	f.shared = outer
	if cond != nil {
		return []ir.Stmt{&ir.If{At: s.At, Cond: cond, Then: list}}
	}
	return list
}

func hasTeam(code []ir.Stmt) bool { return len(outermostTeams(code)) > 0 }

// loop takes a scalar for known at the head only if a trip leaves it so.
func (f *footprint) loop(s *ir.Loop) (list []ir.Stmt) {
	if counter := s.CounterStep(); s.Directive != nil && f.teams == 1 && f.unknown[counter.Target.Var] && !f.blurred[s.Span] {
		f.guessed[s.Directive], f.unknown[counter.Target.Var] = true, false
		list = []ir.Stmt{&ir.Assign{At: s.At, Target: f.copier.Target(counter.Target), Value: f.size(counter.Target.T, s.Span)}}
	}
	for {
		atHead, marks := onlyTrue(f.unknown), len(f.marks)
		loop, isExact := f.trip(s)
		maps.Copy(f.unknown, atHead)
		if !f.losesMore(s, atHead) {
			if isExact {
				return append(list, loop)
			}
			f.forgetScalars(s)
			counted, _ := f.counted(loop)
			return append(list, counted...)
		}
		f.marks = f.marks[:marks]
	}
}

// losesMore reports whether a trip has made a scalar unknown that lives on to the next.
func (f *footprint) losesMore(s *ir.Loop, atHead ir.VarSet) bool {
	own := ir.VarSet{}
	ir.Walk([]ir.Stmt{s}, func(inner ir.Stmt) {
		if declare, isDeclare := inner.(*ir.Declare); isDeclare {
			own[declare.Var] = true
		}
	})
	for v, isUnknown := range f.unknown {
		if isUnknown && !atHead[v] && !own[v] && f.copies[v] != nil {
			return true
		}
	}
	return false
}

// trip copies a loop, and reports whether the copy ends just when the loop does.
func (f *footprint) trip(s *ir.Loop) (loop *ir.Loop, isExact bool) {
	loop = &ir.Loop{At: s.At}
	f.sources[loop] = s
	f.depth++
	defer func() { f.depth-- }()
	if f.blurred[s.Span] {
		f.doubts++
		defer func() { f.doubts-- }()
	}
	loop.Head = f.statements(s.Head)
	isAffine := func(e ir.Expr) bool { return !f.blurred[s.Span] && (s.Directive == nil || !ir.Contains(e, isProduct)) }
	isExact = !f.blurred[s.Span] && (s.Cond == nil || f.isKnown(s.Cond) && isAffine(s.Cond))
	loop.Cond = f.knownPart(s.Cond, isAffine)
	atTest := onlyTrue(f.unknown)
	loop.Body = f.statements(s.Body)
	loop.Step = f.statements(s.Step)
	maps.Copy(f.unknown, atTest)
	for _, exit := range ir.ExitsFrom([]ir.Stmt{s}) {
		isExact = isExact && !f.blocks[exit.Target].isMissed
	}
	return loop, isExact
}

// isProduct picks a bound for which the graph would make two loops of one.
func isProduct(e ir.Expr) bool {
	b, isBinary := e.(*ir.Binary)
	isVariable := func(x ir.Expr) bool { return ir.Mentions(x, func(*ir.Var) bool { return true }) }
	return isBinary && b.Op == ir.Mul && isVariable(b.X) && isVariable(b.Y)
}
