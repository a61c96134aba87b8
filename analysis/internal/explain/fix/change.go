// Package fix proposes small changes to the transformed function, each both as ir, to be run,
// and as text, to be shown. It runs nothing: a change is a guess until the caller has tested it.
//
// The changes are the slips that people make in a rewrite, undone: a bound or a subscript that is off
// by a little (index.go), a wrong operator, operand or type (operator.go, operand.go, declaration.go),
// a lost term (term.go) or break (jump.go), a pointer that starts in the wrong place (pointer.go), and statements
// or loops in the wrong order (order.go). A slip may have been copied to other lines (twins.go).
// For i < n - 1, [Propose] yields i <= n - 1, i < n, i < n - 2 and so on.
//
// There are far too many to try, so each has a cost that says how seldom such a slip is, and the
// caller's [Leads] add their doubt about the statement. The cheapest come first. The costs only set
// the order, and the limits only end a list: neither bears on whether a fix is right.
//
// What lowering has folded away has no ir to change: a named number, the size of a memcpy, a helper's
// arguments and types. Those changes are text alone (textual.go, named.go, arguments.go).
package fix

import (
	"iter"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Kind is what a change alters.
type Kind uint8

// The kinds of change.
const (
	Subscript Kind = iota
	Bound
	Guard
	Operator
	Operand // a variable or a constant
	Type
	Extent
	Order // of statements or iterations
	Move  // of a statement into a loop or out of it
	Removal
	Definition // of a named number
	Call       // of memcpy or the like
	Addition   // of a statement
	Brackets   // in a macro
)

// Change is one small edit.
type Change struct {
	Kind    Kind
	Place   *outline.Place
	Span    source.Span // what is wrong
	site    site        // of a change to one expression, which rebuild makes
	rebuild func(old ir.Expr) ir.Expr
	apply   func() *ir.Function
	spell   func() Wording
}

// Wording is a change as text.
type Wording struct {
	Edits  []source.Edit // nil where the text can't be found, as in the body of a macro
	Title  string        // the new text, or what to do
	Advice string        // a clause that stands alone, such as "i < n should be i <= n"
}

// Apply gives the changed function, for a change that Propose made.
// Its variables have the IDs of the old one's, and its interface is the same.
func (c *Change) Apply() *ir.Function { return c.apply() }

// Wording spells the change.
func (c *Change) Wording() Wording { return c.spell() }

// Leads are what a trace says about where to look.
type Leads struct {
	Suspects []Suspect
	Likely   []Kind
	Possible []Kind      // nil means all
	Focus    source.Span // the access whose subscripts are the likeliest to be wrong, if any
	Wanted   []Wanted
	Entries  []Entry
}

// Suspect is a statement that may hold the bug.
type Suspect struct {
	Place *outline.Place
	Doubt int // 0 for the likeliest
}

// Wanted says that one instance of an access would be right at other subscripts.
type Wanted struct {
	Access  *ir.Access
	Shift   []int64 // by dimension
	Scalars map[*ir.Var]int64
}

// Entry is an element of a table that feeds a wrong value.
type Entry struct {
	Table  *ir.Var
	Offset int64
}

// The costs of changes. They add to the doubt about the statement.
const (
	usual = iota
	common
	plausible
	rare
	remote = 7 // after a rare change to a statement that only feeds the wrong element

	unlikelyKind = 4  // puts a kind that the trace does not suggest after all those that it does
	costLimit    = 16 // a dearer change would not get its turn
)

// proposer collects changes.
type proposer struct {
	outline    *outline.Outline
	leads      Leads
	stock      stock
	visible    []*ir.Var // at the site being changed
	suspect    Suspect
	twins      []*outline.Place // the other statements of the suspect's shape
	retyped    map[*ir.Var]bool
	passagesOf map[*ir.Stmt][]passage // by the first element of a list
	changes    [costLimit][]*Change   // by cost
}

// Propose yields changes to the suspects, likeliest first. It looks at a suspect only when its turn has come.
func Propose(transformed *outline.Outline, original *ir.Function, leads Leads) iter.Seq[*Change] {
	return func(yield func(*Change) bool) {
		p := &proposer{outline: transformed, leads: leads, stock: takeStock(transformed, original),
			retyped: map[*ir.Var]bool{}, passagesOf: map[*ir.Stmt][]passage{}}
		p.widenOddLocals()
		p.changeEntries()
		for cost := range p.changes {
			for _, suspect := range leads.Suspects {
				if suspect.Doubt == cost {
					p.suspect, p.twins = suspect, p.twinsOf(suspect.Place)
					p.changeExpressions()
					p.changeDeclaration()
					p.changeOrder()
					p.changePointers()
				}
			}
			for _, change := range p.changes[cost] {
				if !yield(change) {
					return
				}
			}
		}
	}
}

func (p *proposer) allows(kind Kind) bool {
	return p.leads.Possible == nil || slices.Contains(p.leads.Possible, kind)
}

func (p *proposer) add(kind Kind, span source.Span, cost int, apply func() *ir.Function, spell func() Wording) {
	p.propose(cost, &Change{Kind: kind, Span: span, apply: apply, spell: spell})
}

// propose takes a change to the suspect.
func (p *proposer) propose(cost int, change *Change) {
	change.Place = p.suspect.Place
	cost += p.suspect.Doubt
	if !slices.Contains(p.leads.Likely, change.Kind) {
		cost += unlikelyKind
	}
	if p.allows(change.Kind) {
		p.enqueue(cost, change)
	}
}

func (p *proposer) enqueue(cost int, change *Change) {
	if change.Span.File != nil && cost < len(p.changes) {
		p.changes[cost] = append(p.changes[cost], change)
	}
}
