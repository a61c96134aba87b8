package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// carrier names something that a loop carries from one iteration to the next: a scalar, a whole array,
// or one element whose subscripts the loop does not change, which may so be paired with a scalar.
type carrier struct {
	loop     *ir.Loop
	variable *ir.Var
	cell     *ir.Access // nil unless it is one element of an array
}

func (p carrier) isWhole() bool { return p.cell == nil && len(p.variable.Dims) > 0 }

// slot is a carrier in one round.
type slot struct {
	carrier
	changes       *changes
	before, after *memory       // of the variable: ahead of the loop, and at the end of the iteration
	atEnd         *algebra.Term // holds wherever the run gets to that end
	contents      *unknown      // at the head, of a whole array, which has none of the fields below

	offset   *algebra.Term
	first    *algebra.Term // the value ahead of the loop, if it is reached
	head     *algebra.Term
	step     *algebra.Term // nil unless it is a counter
	expected *algebra.Term // at the next head, of a counter
}

// changes is what the text of a loop may change.
type changes struct {
	variables []*ir.Var // that it assigns
	assigns   map[*ir.Var][]*ir.Assign
	declares  map[*ir.Var]bool
}

func changesOf(loop *ir.Loop) *changes {
	c := &changes{assigns: map[*ir.Var][]*ir.Assign{}, declares: map[*ir.Var]bool{}}
	ir.Walk([]ir.Stmt{loop}, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Declare:
			c.declares[s.Var] = true
		case *ir.Assign:
			v := s.Target.Var
			if c.assigns[v] == nil {
				c.variables = append(c.variables, v)
			}
			c.assigns[v] = append(c.assigns[v], s)
		case *ir.Block, *ir.Exit, *ir.If, *ir.Loop, *ir.Undefined, *ir.Opaque:
		}
	})
	return c
}

// affect reports whether the value of e may differ from one iteration to another.
func (c *changes) affect(e ir.Expr) bool { return ir.Mentions(e, c.touch) }

func (c *changes) touch(v *ir.Var) bool { return c.assigns[v] != nil || c.declares[v] }

// slots covers all that an iteration can leave for the next. A variable declared in the loop starts afresh.
func (m *machine) slots(loop *ir.Loop) (slots []*slot) {
	c := changesOf(loop)
	for _, v := range c.variables {
		moves := func(a *ir.Assign) bool { return slices.ContainsFunc(a.Target.Index, c.affect) }
		switch {
		case c.declares[v]:
			m.memories[v.ID] = &memory{base: newUnknown(v.Type), unset: true}
		case len(v.Dims) == 0 || slices.ContainsFunc(c.assigns[v], moves):
			slots = append(slots, m.slot(carrier{loop, v, nil}, c))
		default:
			for _, a := range c.assigns[v] {
				slots = append(slots, m.slot(carrier{loop, v, a.Target}, c))
			}
		}
	}
	return slots
}

func (m *machine) slot(p carrier, c *changes) *slot {
	s := &slot{carrier: p, changes: c, before: m.memories[p.variable.ID]}
	if p.isWhole() {
		return s
	}
	s.offset = m.never
	if p.cell != nil {
		s.offset = m.quietly(func() *algebra.Term { return m.offset(p.cell) })
	}
	s.first = m.read(m.Guard(), s.before, s.offset)
	return s
}
