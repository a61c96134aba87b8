package project

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// weighDoubts withdraws each verdict that rests on a guess about the build, and lists what the others assume of it.
//
// A function that was compared must be free of doubts. One that is the same on both sides needs only
// to have the same doubts in the same places: whatever the build makes of one, it makes of the other.
func (r *run) weighDoubts() {
	for _, f := range r.Functions {
		if f.Changed() {
			r.weigh(f)
		}
	}
	for _, m := range r.roots {
		i := slices.IndexFunc(r.Functions, func(f *Function) bool { return f.Match == m })
		if i >= 0 && m.Changed() {
			continue
		}
		doubt, found := r.unsharedDoubt(m)
		if !found {
			continue
		}
		if i < 0 {
			i = len(r.Functions)
			r.Functions = append(r.Functions, &Function{Match: m})
		}
		r.Functions[i].Result.Assumptions = nil
		r.Functions[i].withdraw(findingOf(doubt, m[ir.Transformed].Span))
	}
	for _, f := range r.Functions {
		if f.Verdict == Equivalent || f.Verdict == Different {
			f.Result.Assumptions.AddAll(r.assumptionsOfTheBuild(f.Match))
		}
	}
}

func (r *run) doubtsOf(m selection.Match, side ir.Side) []preprocess.Doubt {
	return r.sides[side].Doubts(m[side].Name, r.isOverReals())
}

func (r *run) isOverReals() bool { return slices.Contains(r.Settings.Texts(settings.Float), "real") }

// maxDoubts is how many are shown for one function. One cause tends to give many, and the first is enough to act on.
const maxDoubts = 3

func (r *run) weigh(f *Function) {
	var obstacles []preprocess.Doubt
	for _, doubt := range slices.Concat(r.doubtsOf(f.Match, ir.Transformed), r.doubtsOf(f.Match, ir.Original)) {
		if !slices.ContainsFunc(obstacles, func(earlier preprocess.Doubt) bool { return earlier.Reason == doubt.Reason }) {
			obstacles = append(obstacles, doubt)
		}
	}
	if (f.Pair == nil || f.Verdict == Unknown && f.Pair.HasOpaque()) && len(f.Result.Findings) > 0 { // it could not be lowered
		if doubt, found := r.excuse(f.Result.Findings[0]); found {
			obstacles = append(obstacles, doubt)
		} else if f.Verdict == Unknown && (r.sides[ir.Original].Target.CPlusPlus || r.sides[ir.Transformed].Target.CPlusPlus) {
			failure := &f.Result.Findings[0]
			failure.Details = append(slices.Clip(failure.Details), "C++ is read only as far as it is also C")
		}
	}
	if len(obstacles) == 0 {
		return
	}
	explained := len(f.Result.Findings)
	for _, doubt := range obstacles[:min(len(obstacles), maxDoubts)] {
		f.withdraw(findingOf(doubt, f.Match[ir.Transformed].Span))
	}
	f.Result.Findings = slices.Concat(f.Result.Findings[explained:], f.Result.Findings[:explained]) // the cause comes first
	for i := range f.Result.Findings {
		f.Result.Findings[i].Fixes = nil // they were checked under the same guess
	}
}

// unsharedDoubt finds a doubt that a function has on one side only.
func (r *run) unsharedDoubt(m selection.Match) (preprocess.Doubt, bool) {
	doubts := [2][]preprocess.Doubt{r.doubtsOf(m, ir.Original), r.doubtsOf(m, ir.Transformed)}
	for _, side := range []ir.Side{ir.Transformed, ir.Original} {
		for _, doubt := range doubts[side] {
			isTwin := func(other preprocess.Doubt) bool { return other.Reason == doubt.Reason && other.Tokens == doubt.Tokens }
			if !slices.ContainsFunc(doubts[1-side], isTwin) {
				return doubt, true
			}
		}
	}
	return preprocess.Doubt{}, false
}

// excuse gives the reason why code that could not be lowered may be sound after all, if there is one.
func (r *run) excuse(failure source.Finding) (preprocess.Doubt, bool) {
	for _, side := range r.sides {
		if failure.Span.File == nil || !slices.ContainsFunc(side.Files, failure.Span.File.Is) {
			continue
		}
		if reason, found := side.Excuse(failure.Code, failure.Span); found {
			return preprocess.Doubt{Reason: reason, Span: failure.Span}, true
		}
	}
	return preprocess.Doubt{}, false
}

func findingOf(doubt preprocess.Doubt, fallback source.Span) source.Finding {
	finding := source.Finding{Span: doubt.Span, Severity: source.SeverityWarning, Code: doubt.Code, Message: doubt.Message}
	if doubt.Advice != "" {
		finding.Details = []string{doubt.Advice}
	}
	if finding.Span.File == nil {
		finding.Span = fallback
	}
	return finding
}

// assumptionsOfTheBuild lists what a verdict takes for granted of the files and the compiler.
// The same code on both sides rests only on its being the same.
func (r *run) assumptionsOfTheBuild(m selection.Match) (assumptions ir.Assumptions) {
	isChanged := m.Changed()
	if r.revision != nil {
		for _, path := range r.fromTheDisk() {
			assumptions.Add(ir.SameAsOnDisk, path)
		}
	}
	b := r.builds[r.build]
	if r.database != "" && b[ir.Original].From == "" && b[ir.Transformed].From == "" {
		assumptions.Add(ir.NoFlags, r.database)
	}
	for side, translation := range r.sides {
		for _, header := range translation.MissingHeaders {
			isShared := slices.ContainsFunc(r.sides[1-side].MissingHeaders, func(h preprocess.MissingHeader) bool { return h.Name == header.Name })
			if isChanged || !isShared {
				assumptions.Add(ir.HarmlessHeader, "<"+header.Name+">")
			}
		}
		if isChanged {
			assumptions.AddAll(translation.Assumptions(m[side].Name, r.isOverReals()))
		}
		if b[side].Compiler != "" && isChanged {
			assumptions.Add(ir.CompilerLikeGCC, b[side].Compiler)
		}
	}
	return assumptions
}

// fromTheDisk lists the headers and the files of flags that a revision's side could not take from the revision.
func (r *run) fromTheDisk() (paths []string) {
	for _, file := range r.sides[ir.Original].Files {
		if file.Revision == "" {
			paths = append(paths, file.Path)
		}
	}
	for _, path := range r.builds[r.build][ir.Original].Files {
		if slices.Contains(r.untrackedFlags, path) {
			paths = append(paths, path)
		}
	}
	return paths
}
