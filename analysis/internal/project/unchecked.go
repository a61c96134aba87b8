package project

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// maxUncheckedChanges keeps a file that gains a whole portability header from burying its verdict in warnings.
const maxUncheckedChanges = 8

// reportUncheckedChanges warns where the sides differ in text that no build's preprocessor kept.
// If nothing else changed, that is all there is to the rewrite, and there is no verdict.
func (r *run) reportUncheckedChanges(runs []*run) {
	isAll := !slices.ContainsFunc(runs, func(other *run) bool { return other.changedRoots() > 0 })
	runs = slices.DeleteFunc(slices.Clone(runs), func(other *run) bool { return len(other.roots) == 0 })
	var changes []frontend.Group
	for _, other := range runs {
		changes = append(changes, other.skippedChanges(isAll)...)
	}
	changes = slices.DeleteFunc(changes, func(g frontend.Group) bool {
		return slices.ContainsFunc(runs, func(other *run) bool { return other.takes(g.Span) })
	})
	slices.SortStableFunc(changes, func(a, b frontend.Group) int { return cmp.Compare(rank(b), rank(a)) })

	isBlocked := slices.ContainsFunc(changes, r.mayBeCompiled)
	if len(changes) > 0 && (isAll || isBlocked) {
		r.Verdict = max(r.Verdict, Unknown)
	}

	var reported []string
	for _, g := range changes {
		finding := uncheckedChange(g)
		if len(reported) < maxUncheckedChanges && !slices.Contains(reported, finding.Message) {
			reported = append(reported, finding.Message)
			r.report(finding)
		}
	}
}

// mayBeCompiled reports whether a group was skipped only on a guess, and could then bear on the verdict.
func (r *run) mayBeCompiled(g frontend.Group) bool {
	if g.Doubt == nil {
		return false
	}
	if g.Place.IsInBraces || len(r.Settings.All(settings.Function)) == 0 {
		return true
	}
	return slices.ContainsFunc(r.roots, func(m selection.Match) bool {
		doubts := slices.Concat(r.doubtsOf(m, ir.Original), r.doubtsOf(m, ir.Transformed))
		return slices.ContainsFunc(doubts, func(d preprocess.Doubt) bool { return d.Reason == *g.Doubt })
	})
}

// rank puts first the changes that the build may well compile.
func rank(g frontend.Group) int {
	if g.Doubt != nil {
		return 1
	}
	return 0
}

// skippedChanges lists the skipped groups that have no twin on the other side, those of the transformed side first.
// Where the code around them is the same, a twin must also be in the same place in it.
func (r *run) skippedChanges(comparesPlaces bool) (changes []frontend.Group) {
	type identity struct {
		digest [sha256.Size]byte
		place  frontend.Place
	}
	identify := func(g frontend.Group) identity {
		if !comparesPlaces {
			return identity{digest: g.Digest}
		}
		return identity{g.Digest, g.Place}
	}
	groups := [2][]frontend.Group{r.skippedGroups(ir.Original), r.skippedGroups(ir.Transformed)}
	for _, side := range []ir.Side{ir.Transformed, ir.Original} {
		twins := map[identity]int{}
		for _, g := range groups[1-side] {
			twins[identify(g)]++
		}
		for _, g := range groups[side] {
			twins[identify(g)]--
			if twins[identify(g)] < 0 {
				changes = append(changes, g)
			}
		}
	}
	return changes
}

// skippedGroups lists those of a side. If the settings name functions, it leaves out the groups inside other ones.
func (r *run) skippedGroups(side ir.Side) (groups []frontend.Group) {
	translation := r.sides[side]
	var reach []preprocess.Range
	isNarrowed := len(r.Settings.All(settings.Function)) > 0 && len(translation.Groups) > 0
	if isNarrowed {
		for _, m := range r.roots {
			reach = append(reach, translation.Reach(m[side].Name)...)
		}
	}
	for _, g := range translation.Groups {
		isReached := slices.ContainsFunc(reach, preprocess.Range{Start: g.Before, End: g.Before}.Meets)
		if !g.IsTaken && (!isNarrowed || isReached || !g.Place.IsInBraces) {
			groups = append(groups, g)
		}
	}
	return groups
}

// takes reports whether either side kept the group after a directive, in that file or in one with the same text.
func (r *run) takes(directive source.Span) bool {
	return slices.ContainsFunc(r.sides[:], func(side *frontend.Translation) bool {
		return slices.ContainsFunc(side.Groups, func(g frontend.Group) bool {
			return g.IsTaken && g.Span.Start == directive.Start && g.Span.File.Text == directive.File.Text
		})
	})
}

func uncheckedChange(g frontend.Group) source.Finding {
	finding := source.Finding{Span: g.Span, Severity: source.SeverityWarning, Code: "unchecked-change"}
	if len(g.Macros) == 0 {
		finding.Message = "the sides differ in text that the preprocessor skips whatever is defined, so that change is not checked"
		return finding
	}
	finding.Message = fmt.Sprintf("the sides differ in text that the preprocessor skipped because of %s, so that change is not checked",
		strings.Join(g.Macros, ", "))
	finding.Details = []string{"to check it, choose that branch with -D, -U or --target"}
	if g.Doubt != nil {
		finding.Details = []string{g.Doubt.Message, g.Doubt.Advice}
	}
	return finding
}
