// Package outline knows how the statements of one function stand to each other:
// what controls each, what is in scope there, and what each scalar is for.
//
// The ir is a tree that is read downward. Blame starts from one statement and looks outward, so an
// [Outline] gives each statement a [Place] with the links that the ir lacks. In
//
//	for (int i = 0; i < n; i++) { int j = 2 * i; if (a[j] < 0) continue; s += a[j]; }
//
// the Control of s += a[j] is the if, which may jump past it, and that of the if is the loop. The
// loop's Start and Step are the assignments to its Counter i. The [Use] of j is Subscript, that of n is
// Bound, and that of s is Data. These are guesses that steer a search: no verdict rests on them.
package outline

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Outline describes one function.
type Outline struct {
	Function *ir.Function
	Text     written.File // what it was lowered from
	Places   []*Place     // in the order of the text
	byStmt   map[ir.Stmt]*Place
	writers  [][]*Place          // by variable
	uses     []Use               // by variable
	arrays   map[*ir.Var]*ir.Var // by offset, once asked for
}

// Place is a statement in its surroundings.
type Place struct {
	Stmt ir.Stmt
	List []ir.Stmt // the one that holds it
	// Control is the nearest Loop or If that decides whether the statement runs:
	// one around it, or an earlier If that may jump past it.
	Control *Place
	Label   *ir.Block // what a jump to the last label before the statement leaves, as in a switch
	Scope   []*ir.Var // the user's variables that hold a value here, nearest last
	Header  *Place    // the loop that this assignment starts or steps
	Counter *ir.Var   // of a loop, if it has one
	Start   *Place    // the assignment that gives a loop's counter its first value
	Step    *Place    // the assignment that advances it
}

// Use is what a variable is for.
type Use uint8

// The uses. A scalar with several has the last.
const (
	Data Use = iota
	Bound
	Subscript
	Counter
)

// New outlines a function.
func New(f *ir.Function, text written.File) *Outline {
	o := &Outline{Function: f, Text: text, byStmt: map[ir.Stmt]*Place{},
		writers: make([][]*Place, len(f.Vars)), uses: make([]Use, len(f.Vars))}
	var scope []*ir.Var
	for _, v := range f.Vars {
		if v.Storage != ir.Local && v.Storage != ir.Result && !v.Synthetic {
			scope = append(scope, v)
		}
	}
	o.addList(f.Body, nil, scope)
	o.findUses()
	return o
}

// At is the place of a statement.
func (o *Outline) At(s ir.Stmt) *Place { return o.byStmt[s] }

// Writers lists the assignments to a variable.
func (o *Outline) Writers(v *ir.Var) []*Place { return o.writers[v.ID] }

// UseOf says what a variable is for.
func (o *Outline) UseOf(v *ir.Var) Use { return o.uses[v.ID] }

func (o *Outline) addList(list []ir.Stmt, control *Place, scope []*ir.Var) []*ir.Var {
	var label *ir.Block
	for _, s := range list {
		if block, ok := s.(*ir.Block); ok {
			scope = o.addList(block.Body, control, scope)
			if o.Text.StartsWith(block.Span, syntax.Case) {
				label = block
			}
			continue
		}
		p := &Place{Stmt: s, List: list, Label: label, Control: control, Scope: scope}
		o.Places = append(o.Places, p)
		o.byStmt[s] = p
		switch s := s.(type) {
		case *ir.Declare:
			if len(s.Var.Dims) > 0 {
				scope = with(scope, s.Var)
			}
		case *ir.Assign:
			o.writers[s.Target.Var.ID] = append(o.writers[s.Target.Var.ID], p)
			scope = with(scope, s.Target.Var)
		case *ir.If:
			o.addList(s.Then, p, scope)
			o.addList(s.Else, p, scope)
			if jumps(s.Then) || jumps(s.Else) {
				control = p
			}
		case *ir.Loop:
			o.addLoop(s, p)
			if p.Start != nil && s.Span.Contains(p.Start.Stmt.Where()) {
				scope = slices.DeleteFunc(slices.Clone(scope), func(v *ir.Var) bool { return v == p.Counter })
			}
		case *ir.Block, *ir.Exit, *ir.Undefined, *ir.Opaque:
		}
	}
	return scope
}

func with(scope []*ir.Var, v *ir.Var) []*ir.Var {
	if v.Synthetic || slices.Contains(scope, v) {
		return scope
	}
	return append(slices.Clip(scope), v)
}

func jumps(list []ir.Stmt) bool {
	return slices.ContainsFunc(list, func(s ir.Stmt) bool { _, ok := s.(*ir.Exit); return ok })
}

func (o *Outline) addLoop(loop *ir.Loop, p *Place) {
	step := loop.CounterStep()
	if step != nil {
		p.Counter = step.Target.Var
		o.uses[p.Counter.ID] = Counter
		if writers := o.writers[p.Counter.ID]; len(writers) > 0 && writers[len(writers)-1].Header == nil {
			p.Start = writers[len(writers)-1]
			p.Start.Header = p
		}
	}
	o.addList(loop.Step, p, o.addList(loop.Body, p, o.addList(loop.Head, p, p.Scope)))
	if step != nil {
		p.Step = o.byStmt[step]
		p.Step.Header = p
	}
}

func (o *Outline) findUses() {
	for _, p := range o.Places {
		for _, e := range ir.Expressions(p.Stmt) {
			if p.IsLoop() || p.Header != nil {
				o.markUse(e, Bound)
			}
			for _, access := range Accesses(e) {
				for _, subscript := range access.Index {
					o.markUse(subscript, Subscript)
				}
			}
		}
	}
}

func (o *Outline) markUse(e ir.Expr, use Use) {
	for _, v := range Scalars(e) {
		if o.uses[v.ID] >= use || o.holdsData(v) {
			continue
		}
		o.uses[v.ID] = use
		if v.Storage == ir.Local {
			for _, writer := range o.writers[v.ID] {
				o.markUse(writer.Stmt.(*ir.Assign).Value, use)
			}
		}
	}
}

// holdsData reports whether a scalar is a float, an output, or computed straight from an array.
func (o *Outline) holdsData(v *ir.Var) bool {
	return v.Type.IsFloat() || slices.ContainsFunc(o.writers[v.ID], func(p *Place) bool {
		return v.Storage != ir.Local && v.Storage != ir.Value || ir.ReadsElement(p.Stmt.(*ir.Assign).Value)
	})
}

// Controls lists the loops and guards that decide whether a statement runs, innermost first.
func (p *Place) Controls() []*Place {
	var controls []*Place
	for c := p.Control; c != nil; c = c.Control {
		controls = append(controls, c)
	}
	return controls
}

// Loops lists the loops around a statement, innermost first.
func (p *Place) Loops() []*Place {
	return slices.DeleteFunc(p.Controls(), func(c *Place) bool { return !c.IsLoop() })
}

// IsLoop reports whether the statement is a loop.
func (p *Place) IsLoop() bool { _, ok := p.Stmt.(*ir.Loop); return ok }

// Owns reports whether a span is in the function's own text, and not in that of a helper.
func (o *Outline) Owns(span source.Span) bool {
	f := o.Function
	return source.Span{File: f.End.File, Start: f.Span.Start, End: f.End.End}.Contains(span)
}

// Visible lists the variables that the text at a span of a statement can name.
func (o *Outline) Visible(p *Place, span source.Span) []*ir.Var {
	if span.File != nil && strings.HasPrefix(strings.TrimSpace(span.File.Line(span.Line()).Text()), "#") {
		span = p.Stmt.Where() // a macro's body sees what its use sees
	}
	var visible []*ir.Var
	for _, v := range p.Scope {
		if v.Storage == ir.Global || v.Storage == ir.Table || o.Owns(v.Span) == o.Owns(span) {
			visible = append(slices.DeleteFunc(visible, func(hidden *ir.Var) bool { return hidden.Name == v.Name }), v)
		}
	}
	return visible
}

// Definition is the only assignment to a local scalar that is no counter, if e is just that local.
func (o *Outline) Definition(e ir.Expr) *Place {
	a, ok := Bare(e).(*ir.Access)
	if !ok || len(a.Index) > 0 || a.Var.Storage != ir.Local || a.Var.Synthetic || o.UseOf(a.Var) == Counter {
		return nil
	}
	// A first value that is a constant is seldom the one at fault.
	writers := slices.DeleteFunc(slices.Clone(o.Writers(a.Var)), func(p *Place) bool {
		_, isConstant := Bare(p.Stmt.(*ir.Assign).Value).(*ir.Const)
		return isConstant && len(o.Writers(a.Var)) > 1
	})
	if len(writers) != 1 {
		return nil
	}
	return writers[0]
}
