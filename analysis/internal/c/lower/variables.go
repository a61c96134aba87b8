package lower

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
)

// listVars numbers the variables that the finished function mentions.
func (l *lowerer) listVars(f *ir.Function, results []*ir.Var) {
	seen := map[*ir.Var]bool{}
	var own []*ir.Var
	var add func(*ir.Var)
	addAll := func(list []ir.Expr) {
		for _, e := range list {
			ir.WalkExpr(e, func(e ir.Expr) bool {
				if a, ok := e.(*ir.Access); ok {
					add(a.Var)
				}
				return true
			})
		}
	}
	add = func(v *ir.Var) {
		if seen[v] {
			return
		}
		seen[v] = true
		switch v.Storage {
		case ir.Global, ir.Static:
			f.Interface = append(f.Interface, v)
		case ir.Local, ir.Table:
			own = append(own, v)
		case ir.Value, ir.Reference, ir.Result:
		}
		addAll(v.Dims)
		addAll([]ir.Expr{v.Requires})
	}
	f.Interface = slices.Clone(l.parameters)
	for _, v := range l.parameters {
		add(v)
	}
	ir.Walk(f.Body, func(s ir.Stmt) {
		if d, ok := s.(*ir.Declare); ok {
			add(d.Var)
		}
		if opaque, ok := s.(*ir.Opaque); ok {
			for _, v := range opaque.Vars {
				add(v)
			}
		}
		if block, ok := s.(*ir.Block); ok && block.Directive != nil {
			addAll([]ir.Expr{block.Directive.If})
			for _, clause := range block.Directive.Clauses {
				add(clause.Var)
			}
		}
		addAll(ir.Expressions(s))
	})
	numberTwins(f.Interface)
	f.Interface = append(f.Interface, results...)
	f.Vars = slices.Concat(f.Interface, own)
	for id, v := range f.Vars {
		v.ID = id
	}
}

// numberTwins tells statics of one name apart, in a way that does not depend on which is reached first.
func numberTwins(vars []*ir.Var) {
	statics := slices.DeleteFunc(slices.Clone(vars), func(v *ir.Var) bool { return v.Storage != ir.Static })
	slices.SortStableFunc(statics, func(a, b *ir.Var) int { return cmp.Or(strings.Compare(a.Owner, b.Owner), a.Span.Start-b.Span.Start) })
	counts := map[string]int{}
	for _, v := range statics {
		v.Twin = counts[v.Name]
		counts[v.Name]++
	}
}
