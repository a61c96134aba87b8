package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// A picture must fit one pane, so it shows one of the copies of a statement, and a box for a run of stages
// that are far from any fault.

// A side with no more statements than this has them all drawn. An operation on vectors takes a quarter of the room of one.
const (
	maxUnfolded         = 6
	vectorsPerStatement = 4
)

// foldCopies keeps one of the statements that are alike but for their subscripts: that which is marked most.
func foldCopies(list []*assignment) (kept []*assignment) {
	positions := map[string]int{}
	for _, a := range list {
		shape := shapeOf(a.Target) + "=" + shapeOf(a.Value)
		if a.Target.Var.IsLane {
			shape = shapeOf(a.Target)
		}
		at, isCopy := positions[shape]
		if !isCopy {
			positions[shape] = len(kept)
			kept = append(kept, a)
			continue
		}
		others, operands := kept[at].others, appendNew(kept[at].operands, a.operands...)
		if a.mark > kept[at].mark {
			a, kept[at] = kept[at], a
		}
		kept[at].others, kept[at].operands = appendNew(others, a.Span), operands
	}
	return kept
}

// shapeOf leaves out subscripts, and which lane of a vector is meant.
func shapeOf(e ir.Expr) string {
	if a, isAccess := e.(*ir.Access); isAccess {
		return identityOf(a.Var)
	}
	if c, isConst := e.(*ir.Const); isConst {
		return c.T.Format(c.Value)
	}
	parts := []string{operatorLabel(e)}
	for _, operand := range ir.Operands(e) {
		parts = append(parts, shapeOf(operand))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

// identityOf is the same for the variables that are drawn as one: the lanes of a vector, and a helper's locals at each call.
func identityOf(v *ir.Var) string {
	switch {
	case v.IsLane && v.Span.File != nil:
		return fmt.Sprint("@", v.Span.Start, "-", v.Span.End)
	case v.Storage == ir.Local && !v.Synthetic:
		return fmt.Sprint(v.Name, "@", v.Span.Start)
	}
	return fmt.Sprint(v.ID)
}

// stages is a run of statements that is drawn as one box.
type stages []*assignment

// foldStages parts the statements into those that are drawn and the runs that are not.
func foldStages(list []*assignment) (drawn []*assignment, runs []stages) {
	vectors := len(slices.DeleteFunc(slices.Clone(list), func(a *assignment) bool { return !a.Target.Var.IsLane }))
	if len(list)-vectors+vectors/vectorsPerStatement <= maxUnfolded {
		return list, nil
	}
	isMarked := func(a *assignment) bool { return a.mark >= counterpart }
	hasMarks := slices.ContainsFunc(list, isMarked)
	isNear := func(i int) bool { return isMarked(list[i]) || !hasMarks && (i == 0 || i == len(list)-1) }
	for i := 0; i < len(list); {
		end := i
		for end < len(list) && !isNear(end) {
			end++
		}
		if end-i > 1 {
			runs = append(runs, list[i:end])
		} else {
			end = i + 1
			drawn = append(drawn, list[i])
		}
		i = end
	}
	return drawn, runs
}

func (run stages) label() string {
	first, last := run[0].Span.Line(), run[0].Span.Line()
	areProved := true
	for _, a := range run {
		first, last = min(first, a.Span.Line()), max(last, a.Span.Line())
		areProved = areProved && a.state == Agrees
	}
	label := fmt.Sprintf("lines %d to %d\n%d statements", first, last, len(run))
	if areProved {
		label += ", proved"
	}
	return label
}

// ends gives the variables through which a run meets the rest of the function.
func (run stages) ends(all []*assignment) (written, read []*ir.Var) {
	own, isRead, used := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, a := range all {
		for _, v := range a.operands {
			isRead[identityOf(v)] = isRead[identityOf(v)] || v != a.Target.Var
			used[identityOf(v)] = used[identityOf(v)] || !slices.Contains(run, a)
		}
	}
	for _, a := range run {
		for _, v := range a.operands {
			if !own[identityOf(v)] {
				read = append(read, v)
			}
		}
		own[identityOf(a.Target.Var)] = true
		if used[identityOf(a.Target.Var)] || !isRead[identityOf(a.Target.Var)] {
			written = append(written, a.Target.Var)
		}
	}
	return written, read
}

func dataIn(e ir.Expr, isData func(*ir.Access) bool) (vars []*ir.Var) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if a, isAccess := e.(*ir.Access); isAccess && isData(a) {
			vars = appendNew(vars, a.Var)
		}
		return true
	})
	return vars
}

// copiesNote says how many other lines a statement stands for.
func copiesNote(own source.Span, others []source.Span) string {
	lines := map[int]bool{own.Line(): true}
	for _, other := range others {
		lines[other.Line()] = true
	}
	if len(lines) == 1 {
		return ""
	}
	return fmt.Sprintf(" and %d more", len(lines)-1)
}
