package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/threads"
)

// Each directive becomes an ir.Block around its statement, with the code inside as one thread runs it.
// Package threads then obeys its clauses.

// directiveKinds gives the directives that some names stand for, the outer first.
var directiveKinds = map[string][]ir.DirectiveKind{
	"omp parallel": {ir.Parallel}, "omp for": {ir.For}, "omp simd": {ir.Simd}, "omp single": {ir.Single}, "omp master": {ir.Master},
	"omp critical": {ir.Exclusive}, "omp atomic": {ir.Exclusive}, "omp barrier": {ir.Barrier}, "GCC ivdep": {ir.Ivdep}, "ivdep": {ir.Ivdep},
	"omp parallel for": {ir.Parallel, ir.For},
	// Iterations that any threads may run at once may also run side by side.
	"omp for simd": {ir.For}, "omp parallel for simd": {ir.Parallel, ir.For},
}

const ignoreAdvice = "`openmp ignore` takes the code in sequence, and lists its directives as assumptions"

func refusedDirective(e syntax.Extension, construct string) abort {
	return unsupported(e.Span, construct, ignoreAdvice)
}

// readDirective parts a directive into its kinds and its clauses. A critical section's name is a clause.
func readDirective(e syntax.Extension) (kinds []ir.DirectiveKind, clauses []syntax.Clause) {
	clauses, isWellFormed := e.Clauses()
	name, taken := "", 0
	for i := 0; isWellFormed && i < len(clauses) && (i == 0 || len(clauses[i-1].Arguments) == 0); i++ {
		name = strings.TrimSpace(name + " " + clauses[i].Name)
		if found := directiveKinds[name]; found != nil {
			kinds, taken = found, i+1
		}
	}
	if kinds == nil {
		panic(refusedDirective(e, "the directive "+e.Text))
	}
	if kinds[0] == ir.Exclusive || len(clauses[taken-1].Arguments) > 0 {
		taken--
	}
	return kinds, clauses[taken:]
}

// admitDirective is called for each directive in a function that the compared one reaches. It refuses one that
// lowering would not come upon.
func (l *lowerer) admitDirective(it *item, e syntax.Extension) {
	switch {
	case l.options.Directives == TrustDirectives:
		l.assumptions.Add(ir.TrueClaim, e.Text)
	case l.options.Directives == DropDirectives || strings.HasPrefix(e.Text, "#pragma omp declare simd"):
	case !standsAtStatement(it.node, e):
		readDirective(e) // which has the better reason for one that is not known
		panic(refusedDirective(e, "the directive "+e.Text+" in this place"))
	}
}

func standsAtStatement(root *syntax.Node, e syntax.Extension) (found bool) {
	root.Walk(func(n *syntax.Node) bool {
		for i, child := range n.Children {
			isStatement := n.Kind == syntax.Compound && child.Kind != syntax.Case || child.Role == syntax.Body && n != root ||
				n.Kind == syntax.If && i == 1 || n.Kind == syntax.Else
			found = found || isStatement && (child.First == e.Before || child.Kind == syntax.Compound && child.Last == e.Before)
		}
		return !found
	})
	return found
}

// directivesBefore lists those to obey that stand before a token.
func (l *lowerer) directivesBefore(token int32) []syntax.Extension {
	if l.options.Directives != KeepDirectives || len(l.tree.Extensions) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(l.extensionsBetween(token, token)), func(e syntax.Extension) bool { return e.Bearing != syntax.Directive })
}

// underDirectives lowers a statement, which is nil at the end of a list, with the directives before it.
func (l *lowerer) underDirectives(list []syntax.Extension, n *syntax.Node) {
	if len(list) == 0 {
		if n != nil {
			l.plainStatement(n)
		}
		return
	}
	e := list[0]
	kinds, clauses := readDirective(e)
	rest := func() { l.underDirectives(list[1:], n) }
	switch {
	case kinds[0] == ir.Barrier:
		l.directive(&construct{Extension: e, clauses: clauses}, kinds, func() {})
		rest()
	case n == nil || n.Kind == syntax.Declaration || n.Kind == syntax.Labeled:
		panic(refusedDirective(e, "the directive "+e.Text+" in this place"))
	default:
		l.directive(&construct{Extension: e, clauses: clauses, statement: n}, kinds, rest)
	}
}

// construct is a directive that is being lowered.
type construct struct {
	syntax.Extension
	clauses   []syntax.Clause
	statement *syntax.Node
	// outer and inner are the first and the last of the directives that it stands for.
	outer, inner *ir.Directive
	collapse     int64
}

func (l *lowerer) directive(c *construct, kinds []ir.DirectiveKind, body func()) {
	c.outer = &ir.Directive{Kind: kinds[0], Span: c.Span, Text: c.Text}
	c.inner, c.collapse = c.outer, 1
	if len(kinds) > 1 {
		c.inner = &ir.Directive{Kind: kinds[1], Span: c.Span, Text: c.Text}
	}
	l.checkNesting(c)
	l.hasDirectives = true
	block := &ir.Block{At: ir.At{Span: c.Span}, Directive: c.inner}
	block.Body = l.collect(func() {
		l.scoped(l.scope, func() {
			l.obeyClauses(c)
			l.claimLoops(c)
			enclosing := l.directives
			l.directives = append(slices.Clip(enclosing), c.outer, c.inner)
			body()
			l.directives = enclosing
		})
	})
	l.checkBlock(c, block)
	if c.outer != c.inner {
		block = &ir.Block{At: block.At, Directive: c.outer, Body: []ir.Stmt{block}}
	}
	l.emit(block)
}

// checkNesting refuses work that no team is known to share, or that is nested as OpenMP does not allow.
func (l *lowerer) checkNesting(c *construct) {
	needsTeam := !c.outer.IsTeam() && c.outer.Kind != ir.Exclusive
	if last := len(l.directives) - 1; needsTeam && (last < 0 || l.directives[last].Kind != ir.Parallel) {
		panic(refusedDirective(c.Extension, c.Text+", which does not stand directly in a parallel region,"))
	}
	for _, e := range l.tree.Extensions {
		if e.Bearing == syntax.Directive && strings.HasPrefix(e.Text, "#pragma omp threadprivate") {
			panic(refusedDirective(e, "the directive "+e.Text))
		}
	}
}

// claimLoops finds the loops that a directive is about.
func (l *lowerer) claimLoops(c *construct) {
	n := c.statement
	for depth := int64(0); c.inner.HasLoops() && depth < c.collapse; depth++ {
		for depth > 0 && n.Kind == syntax.Compound && len(n.Children) == 1 {
			n = n.Children[0]
		}
		if n.Kind != syntax.For && (n.Kind != syntax.While || c.inner.Kind != ir.Ivdep) || l.claimed[n] != nil {
			panic(refusedDirective(c.Extension, c.Text+" on anything but for loops of its own, one directly inside the other,"))
		}
		if l.claimed == nil {
			l.claimed = map[*syntax.Node]*ir.Directive{}
		}
		l.claimed[n] = c.inner
		if c.inner.Chunk != "" {
			c.inner.Bounds += l.boundsOf(n)
		}
		n = n.Child(syntax.Body)
	}
}

// boundsOf is the header of a loop, less the name and the declaration of its counter.
func (l *lowerer) boundsOf(n *syntax.Node) (text string) {
	var words []string
	for _, token := range l.tree.Tokens[n.First:n.Child(syntax.Body).First] {
		words = append(words, token.Text)
	}
	at := slices.Index(words, "=")
	for _, word := range words[at+1:] {
		if at > 0 && word == words[at-1] {
			word = "#"
		}
		text += word + " "
	}
	return text
}

// checkBlock refuses code that OpenMP does not allow in a construct, and makes the counters of its loops private.
func (l *lowerer) checkBlock(c *construct, block *ir.Block) {
	if len(ir.ExitsFrom(block.Body)) > 0 {
		panic(refusedDirective(c.Extension, "a jump out of the code of "+c.Text))
	}
	loops := threads.LoopsOf(block)
	if c.inner.HasLoops() && int64(len(loops)) != c.collapse {
		panic(refusedDirective(c.Extension, c.Text+" on a loop that is never reached"))
	}
	for _, loop := range loops {
		step, written := loop.CounterStep(), ir.Written(loop.Body)
		isCounted := step != nil && len(loop.Step) == 1 && loop.Step[0] == step && len(ir.ExitsFrom([]ir.Stmt{loop})) == 0
		if !isCounted || ir.Mentions(loop.Cond, func(v *ir.Var) bool { return written[v] }) || ir.Mentions(step.Value, func(v *ir.Var) bool { return written[v] }) {
			panic(refusedDirective(c.Extension, c.Text+" on a loop whose header alone does not count its iterations,"))
		}
		counter := step.Target.Var
		at := slices.IndexFunc(c.inner.Clauses, func(clause ir.Clause) bool { return clause.Var == counter })
		if at < 0 {
			at, c.inner.Clauses = len(c.inner.Clauses), append(c.inner.Clauses, ir.Clause{Var: counter, Name: counter.Span.Text()})
		}
		own := &c.inner.Clauses[at]
		own.IsCounter, own.IsLast, own.Step = true, own.IsLast || own.Step != 0 || strings.Contains(c.Text, "for simd"), 0
	}
}

// runtimeCall lowers the calls of OpenMP's runtime that no result depends on.
func (l *lowerer) runtimeCall(n *syntax.Node, name string) (v value, known bool) {
	switch name {
	case "omp_set_num_threads", "omp_set_dynamic", "omp_set_nested", "omp_set_max_active_levels":
		l.snapshot(l.arguments(n, 1)[0].number(l.span(n))) // which may be undefined
		return voidValue, true
	case "omp_get_max_threads", "omp_get_num_procs": // some positive number, which both sides agree on
		l.arguments(n, 0)
		l.assumptions.Add(ir.SameReadings, name+"()")
		count := &ir.Call{Node: ir.Node{T: ir.Int32, Span: l.span(n)}, Name: name}
		l.effectNames[name] = true
		return scalarValue(build.Binary(ir.Max, count, build.Integer(ir.Int32, 1, count.Span), count.Span)), true
	}
	return value{}, false
}
