package insight

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// State answers whether a statement agrees with the other side.
type State string

// The states.
const (
	Agrees   State = "agrees"   // its function is proved, as it is or with a fix elsewhere, or its values are proved to be those of a statement there
	Wrong    State = "wrong"    // it is blamed for a difference
	Affected State = "affected" // what is blamed may reach it
	Unproved State = "unproved" // nothing is known against it, or for it
)

// culprit is what the first finding blames in the transformed side, and how far that may reach.
type culprit struct {
	source.Span              // zero if nothing is blamed
	isError     bool         // or else it is only where the proof failed
	isOnlyFault bool         // an edit there is proved to make the sides equivalent
	direct      []*ir.Assign // the statements that it is part of, or that it steers
	reached     []source.Span
}

func newCulprit(f *ir.Function, findings []source.Finding) (c culprit) {
	if len(findings) == 0 || findings[0].Span.File == nil {
		return c
	}
	c = culprit{Span: findings[0].Span, isError: findings[0].Severity == source.SeverityError}
	c.isOnlyFault = slices.ContainsFunc(findings[0].Fixes, func(fix source.Fix) bool { return fix.Proved && len(fix.Edits) == 1 && fix.Setting == "" })
	body := f.Body
	if f.Threads != nil {
		body = f.Threads.Written
	}
	ir.Walk(body, func(s ir.Stmt) {
		if c.isPartOf(s) {
			ir.Walk([]ir.Stmt{s}, func(inner ir.Stmt) {
				if a, isAssign := inner.(*ir.Assign); isAssign {
					c.direct = appendNew(c.direct, a)
				}
			})
		}
	})
	c.spread(body, ir.VarSet{}, false)
	return c
}

func overlaps(a, b source.Span) bool {
	return a.File != nil && a.File == b.File && a.Start < b.End && b.Start < a.End
}

// isPartOf reports whether the culprit is in the text of a statement, less those inside it, or declares what that uses.
func (c *culprit) isPartOf(s ir.Stmt) bool {
	if block, isBlock := s.(*ir.Block); isBlock || s.Where().Start == c.Start && s.Where().File == c.File {
		return !isBlock || block.Directive != nil && overlaps(block.Span, c.Span)
	}
	if a, isAssign := s.(*ir.Assign); isAssign && overlaps(a.Span, c.Span) {
		return true
	}
	return slices.ContainsFunc(ir.Expressions(s), func(e ir.Expr) bool {
		return ir.Contains(e, func(e ir.Expr) bool {
			a, isAccess := e.(*ir.Access)
			return overlaps(e.Where(), c.Span) || isAccess && (overlaps(a.Var.TypeSpan, c.Span) || c.Contains(a.Var.Span))
		})
	})
}

// spread follows the variables that may hold a wrong value, whatever their subscripts.
func (c *culprit) spread(code []ir.Stmt, spoilt ir.VarSet, isSteered bool) {
	isSpoilt := func(e ir.Expr) bool { return ir.Mentions(e, func(v *ir.Var) bool { return spoilt[v] }) }
	for _, s := range code {
		switch s := s.(type) {
		case *ir.Assign:
			if isSteered || slices.Contains(c.direct, s) || slices.ContainsFunc(ir.Evaluated(s), isSpoilt) {
				spoilt[s.Target.Var] = true
				c.reached = appendNew(c.reached, s.Span)
			}
		case *ir.If:
			c.spread(slices.Concat(s.Then, s.Else), spoilt, isSteered || isSpoilt(s.Cond))
		case *ir.Loop:
			for count := -1; count < len(spoilt); {
				count = len(spoilt)
				c.spread(slices.Concat(s.Head, s.Body, s.Step), spoilt, isSteered || isSpoilt(s.Cond))
			}
		case *ir.Block:
			c.spread(s.Body, spoilt, isSteered)
		case *ir.Declare, *ir.Exit, *ir.Undefined, *ir.Opaque:
		}
	}
}

// stateOf is for the text of a statement. Partner is one of the other side that is proved to have its values, if any.
func (e *Explainer) stateOf(side ir.Side, statement, partner source.Span) (state State, answer string) {
	other, c := sideNames[1-side], &e.culprit
	switch isOwn := side == ir.Transformed; {
	case e.equivalent:
		return Agrees, "✓ agrees with " + other + ": the whole function is proved"
	case isOwn && overlaps(statement, c.Span) && c.isError:
		return Wrong, "✗ differs from the original: the fault is in this statement"
	case isOwn && overlaps(statement, c.Span):
		return Unproved, "? not proved to agree with the original: the proof stops here"
	case isOwn && c.isError && slices.Contains(c.reached, statement):
		return Affected, fmt.Sprintf("↓ not at fault itself, but the fault on line %d may reach it", c.Line())
	case partner.File != nil:
		return Agrees, fmt.Sprintf("✓ agrees with line %d of %s", partner.Line(), other)
	case isOwn && c.isOnlyFault:
		return Agrees, fmt.Sprintf("✓ agrees with the original: all is proved once line %d is fixed", c.Line())
	case c.isError && isOwn:
		return Unproved, fmt.Sprintf("? not proved to agree with the original; the fault found is on line %d", c.Line())
	case c.isError:
		return Unproved, fmt.Sprintf("? not proved to agree with the transformed code, which has a fault on its line %d", c.Line())
	}
	return Unproved, "? not proved to agree with " + other
}
