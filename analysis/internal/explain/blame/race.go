package blame

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// maxPragmaFixes bounds the changes to a directive that are rechecked.
const maxPragmaFixes = 8

// ExplainRace gives the error for a race, on the pragma that lets it happen. With a nil recheck it offers no fix.
func ExplainRace(subject Subject, race *witness.Race, recheck *Recheck) source.Finding {
	first, second := race.Sightings[0], race.Sightings[1]
	culprit := race.Team
	if task := first.Touch.In(race.Team).Task; task != nil {
		culprit = task
	}
	finding := source.Finding{Span: culprit.Span, Severity: source.SeverityError, Code: codeRace, Message: DescribeRace(race)}
	for _, s := range race.Sightings {
		remark := source.Remark{Span: s.Touch.Access.Span, Message: fmt.Sprintf("%s is %s here", variableName(s.Touch.Access.Var), either(s.Touch.IsWrite, "written", "read"))}
		if !slices.Contains(finding.Related, remark) {
			finding.Related = append(finding.Related, remark)
		}
	}
	pragmas := fix.NewPragmas(subject.Pair.Functions[ir.Transformed], subject.Texts[ir.Transformed])
	write := either(second.Touch.IsWrite, second, first).Touch.Access
	fixes := slices.Concat(pragmas.ForWait(culprit.Span), pragmas.ForVariable(culprit.Span, write.Var),
		pragmas.ForDistance(culprit, race.Distance()), pragmas.ForUpdate(culprit.Span, write.Span), pragmas.Moves(culprit.Span))
	finding.Fixes = recheck.firstProved(fixes)
	return finding
}

// DescribeRace names the element, and who touches it.
func DescribeRace(race *witness.Race) string {
	first, second := race.Sightings[0], race.Sightings[1]
	element := race.Element()
	if v := first.Touch.Access.Var; len(v.Dims) == 0 {
		element = variableName(v)
	}
	verb := func(s witness.Sighting) string { return either(s.Touch.IsWrite, "writes", "reads") }
	runners := either(race.Team.HasLoops(), "two lanes", "two threads")
	if first.Touch == second.Touch && first.Touch.In(race.Team).Task == nil {
		return fmt.Sprintf("a race on %s: every thread %s it on line %d", element, verb(first), first.Touch.Access.Span.Line())
	}
	return fmt.Sprintf("a race on %s: %s %s it, %s %s it, and %s may do so at once", element, who(first, race.Team), verb(first), who(second, race.Team), verb(second), runners)
}

func who(s witness.Sighting, team *ir.Directive) string {
	line := fmt.Sprint("line ", s.Touch.Access.Span.Line())
	var values []string
	for _, c := range s.Counters {
		values = append(values, fmt.Sprintf("%s = %d", either(c.Var.Synthetic, "the offset of ", "")+variableName(c.Var), c.Value))
	}
	switch {
	case len(values) > 0:
		return line + " at " + strings.Join(values, ", ")
	case s.Touch.In(team).Task == nil:
		return line + " on every thread"
	}
	return line
}

// variableName gives that of the pointer for a variable that holds its offset.
func variableName(v *ir.Var) string {
	if v.Synthetic && v.Span.File != nil {
		return quote(v.Span)
	}
	return v.Name
}

func either[T any](first bool, x, y T) T {
	if first {
		return x
	}
	return y
}

// ExplainClause gives the error for a difference that only the clauses of a directive make.
func ExplainClause(subject Subject, w *witness.Witness, recheck *Recheck) source.Finding {
	f := subject.Pair.Functions[ir.Transformed]
	change := f.Threads.Changes[0]
	if w.Fault != nil && w.Fault.Var != nil {
		change = f.Threads.Changes[max(slices.IndexFunc(f.Threads.Changes, func(c ir.Change) bool { return c.Clause.Var.Name == w.Fault.Var.Name }), 0)]
	}
	c, pragma := change.Clause, change.Directive.Span
	finding := source.Finding{Span: pragma, Severity: source.SeverityError, Code: codeSharing}
	switch {
	case c.IsReduction && w.RoundingOnly:
		finding.Code, finding.Message = codeRounding, fmt.Sprintf("the reduction regroups %s, which then rounds differently from the original", c.Name)
		if recheck != nil && recheck.ProvesWith(nil, "float real") {
			finding.Fixes = []source.Fix{{Title: "treat floats as reals", Setting: "float real", Proved: true}}
		}
	case c.IsReduction:
		finding.Message = fmt.Sprintf("each thread reduces a copy of %s by %s, but the code uses it otherwise", c.Name, c.Op.Row().Name)
	case w.Fault != nil && w.Fault.Kind == execute.Unset:
		finding.Message = fmt.Sprintf("each thread has a copy of %s, which is read before it is set", c.Name)
	default:
		finding.Message = fmt.Sprintf("each thread has a copy of %s, and what it writes there reaches no other, nor the code after it", c.Name)
	}
	if w.Port != nil {
		finding.Details = []string{fmt.Sprintf("for example %s is %s in the original and %s here", w.Element, w.Original, w.Transformed)}
	}
	if finding.Code != codeRounding {
		finding.Fixes = recheck.firstProved(fix.NewPragmas(f, subject.Texts[ir.Transformed]).ForVariable(pragma, c.Var))
	}
	return finding
}

// ProvesWith reports whether the pair is proved with some edits, and with a setting unless that is empty.
func (r *Recheck) ProvesWith(edits []source.Edit, setting string) bool {
	fixed, err := r.Rebuild(edits, setting)
	return err == nil && r.Proves(fixed.Pair)
}

// firstProved gives at most one fix. The recheck may be nil.
func (r *Recheck) firstProved(fixes []source.Fix) []source.Fix {
	for _, f := range fixes[:min(len(fixes), maxPragmaFixes)] {
		if r != nil && r.ProvesWith(f.Edits, "") {
			f.Proved = true
			return []source.Fix{f}
		}
	}
	return nil
}
