package project

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

var sideNames = [2]string{"the original", "the transformed file"}

// chooseRoots lists the functions that the verdict is about, changed or not.
func (r *run) chooseRoots() (roots []selection.Match) {
	if named := r.Settings.All(settings.Function); len(named) > 0 {
		for _, setting := range named {
			for _, m := range r.chosenBy(setting) {
				if !slices.Contains(roots, m) {
					roots = append(roots, m)
				}
			}
		}
		return roots
	}
	roots = slices.DeleteFunc(r.functions.Roots(), func(m selection.Match) bool {
		d := m[ir.Transformed]
		if r.isLinked(ir.Original, d.Name) && r.isLinked(ir.Transformed, d.Name) {
			return true
		}
		return d.Static && !m.Changed() && !r.File.Is(d.Span.File) // a header's unused inline function
	})
	if len(roots) == 0 {
		r.report(r.nothingInCommon())
		return nil
	}
	for side, name := range sideNames {
		for _, runner := range r.functions.OneSidedRunners(ir.Side(side)) {
			r.fail(&source.Unsupported{Span: runner.Span, Construct: "a constructor or a destructor that only " + name + " has"})
		}
	}
	for _, lost := range r.functions.Unmatched(ir.Original) {
		if r.isLinked(ir.Original, lost.Name) {
			continue
		}
		r.report(r.notCompared(lost))
		if !slices.ContainsFunc(roots, selection.Match.Changed) {
			r.Verdict = Unknown // all that was rewritten may be in that function
		}
	}
	return roots
}

func (r *run) isLinked(side ir.Side, name string) bool { return r.sides[side].IsLinked(name) }

// chosenBy reports a setting that chooses nothing.
func (r *run) chosenBy(setting settings.Setting) (matches []selection.Match) {
	if !strings.Contains(setting.Text(), settings.Wildcard) {
		if m, ok := r.named(setting); ok {
			return []selection.Match{m}
		}
		return nil
	}
	for _, name := range r.functions.Names(ir.Transformed) {
		original, fits := settings.OriginalOf(name, setting.Text())
		if m := (selection.Match{r.functions.Find(ir.Original, original), r.functions.Find(ir.Transformed, name)}); fits && m[ir.Original] != nil {
			matches = append(matches, m)
		}
	}
	if len(matches) == 0 {
		complaint := setting.Complaint(setting.Value, "no two functions fit %s", setting.Text())
		complaint.Details = []string{"if they stand behind an #if, choose that branch with -D or --target"}
		r.report(complaint)
	}
	return matches
}

func (r *run) named(setting settings.Setting) (m selection.Match, ok bool) {
	original, transformed := setting.Names()
	starts := [2]int{0, len(setting.Text()) - len(transformed)}
	for side, name := range [2]string{original, transformed} {
		m[side] = r.functions.Find(ir.Side(side), name)
		if m[side] == nil {
			start := setting.Value.Start + starts[side]
			at := source.Span{File: setting.Value.File, Start: start, End: start + len(name)}
			complaint := setting.Complaint(at, "%s defines no function %s", sideNames[side], name)
			r.report(settings.Suggest(complaint, r.functions.Names(ir.Side(side))))
			return m, false
		}
	}
	return m, true
}

func (r *run) nothingInCommon() source.Finding {
	finding := source.Finding{Span: startOf(r.Transformed), Severity: source.SeverityError,
		Code: "no-common-function", Message: "the two files define no function with the same name"}
	for side, name := range sideNames {
		names := r.functions.Names(ir.Side(side))
		if len(names) == 0 {
			names = []string{"none"}
		}
		finding.Details = append(finding.Details, name+" defines "+strings.Join(names[:min(len(names), 10)], ", "))
	}
	if lost := r.functions.Unmatched(ir.Original); len(lost) > 0 {
		finding.Fixes = r.renamings(lost[0])
	}
	return finding
}

func (r *run) notCompared(lost *lower.Definition) source.Finding {
	return source.Finding{Span: lost.Span, Severity: source.SeverityWarning, Code: "not-compared",
		Message: fmt.Sprintf("%s is not compared: the transformed file defines no function of that name", lost.Name),
		Fixes:   r.renamings(lost)}
}

// renamings offers to compare a function of the original with those that are new.
func (r *run) renamings(lost *lower.Definition) (fixes []source.Fix) {
	const offered = 3
	for _, added := range r.functions.Unmatched(ir.Transformed) {
		setting := fmt.Sprintf("function %s=%s", lost.Name, added.Name)
		fixes = append(fixes, source.Fix{Title: fmt.Sprintf("Compare %s with %s (%s)", lost.Name, added.Name, setting), Setting: setting})
	}
	return fixes[:min(len(fixes), offered)]
}
