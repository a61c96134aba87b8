package project

import (
	"errors"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Package decide proves a fix of one function. The user is promised more: that the whole check passes
// with it. A macro, a helper or a setting reaches other functions, and this package may withdraw a proof.
// So each such fix is applied to the files as the user would apply it, and the check is run again.
// That costs little, since the memo has the proof of the fixed function and of each that the fix leaves alone.

// EditsOf gives the edits that apply a fix, with the comment for its setting. There are none if one of them
// could not take effect in a file that the user can change.
func (o *Outcome) EditsOf(fix source.Fix) []source.Edit {
	edits := fix.Edits
	if fix.Setting != "" && o.Settings.TakesComment(fix.Setting) {
		edits = append(slices.Clip(edits), settings.Insertion(o.File, fix.Setting))
		slices.SortStableFunc(edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
	}
	isOutOfReach := func(e source.Edit) bool {
		return e.Span.File == nil || settings.InFlag(e.Span) || e.Span.File.Revision != ""
	}
	if slices.ContainsFunc(edits, isOutOfReach) {
		return nil
	}
	return edits
}

// rechecker holds the fixes of a finished run to their promise.
type rechecker struct {
	*run
	done []recheck // the callers of a wrong helper all offer the same fix
}

type recheck struct {
	edits   []source.Edit
	outcome *Outcome
}

// confirmFixes leaves a fix proved only if the whole check passes with it.
func (r *run) confirmFixes() {
	c := rechecker{run: r}
	for _, f := range r.Functions {
		for i := range f.Result.Findings {
			finding := &f.Result.Findings[i]
			breaksOthers := c.confirm(f, finding)
			if breaksOthers && f.Verdict == Different && finding.Severity == source.SeverityError {
				c.blameLocally(f, finding)
			}
		}
	}
}

// confirm rechecks the fixes of one finding, and drops those that would break another function.
// It reports whether one of them was an edit of the code.
func (c *rechecker) confirm(f *Function, finding *source.Finding) (breaksOthers bool) {
	var kept []source.Fix
	for _, fix := range finding.Fixes {
		if !fix.Proved {
			kept = append(kept, fix)
			continue
		}
		edits := c.EditsOf(fix)
		doubt := ""
		switch {
		case edits == nil && fix.Setting != "":
			doubt = "give `" + fix.Setting + "` as a flag, since a flag overrides the comments"
		case edits == nil:
			doubt = "the fix is to text that cannot be edited here"
		case fix.Setting == "" && c.leavesAnotherFailing(f, edits):
			doubt = stillFails(f, fix)
		default:
			after := c.checkWith(edits)
			if c.breaksAnother(f, after) {
				breaksOthers = breaksOthers || fix.Setting == ""
				continue
			}
			if after.Verdict != Equivalent {
				doubt = stillFails(f, fix)
			}
		}
		if doubt != "" {
			fix.Proved = false
			finding.Details = append(finding.Details, doubt)
		}
		kept = append(kept, fix)
	}
	finding.Fixes = kept
	return breaksOthers
}

func stillFails(f *Function, fix source.Fix) string {
	return "the fix `" + fix.Title + "` suits " + f.Name() + ", but is not enough for the whole check to pass"
}

// leavesAnotherFailing spares a file with many wrong functions a whole check for each.
func (c *rechecker) leavesAnotherFailing(f *Function, edits []source.Edit) bool {
	if !slices.ContainsFunc(c.Functions, func(g *Function) bool { return g != f && g.Verdict == Different }) {
		return false
	}
	sides, err := c.edited(edits)
	return err == nil && !c.changesAnother(f, sides)
}

func (c *rechecker) checkWith(edits []source.Edit) *Outcome {
	if i := slices.IndexFunc(c.done, func(old recheck) bool { return slices.Equal(old.edits, edits) }); i >= 0 {
		return c.done[i].outcome
	}
	files, err := c.Files.Edited(edits)
	if err != nil {
		return Failed(c.Transformed, err)
	}
	request := c.Request
	request.Files = files
	request.Options = decide.Options{Memo: c.Options.Memo, Progress: func(string) {}}
	request.offersNoFix = true
	outcome := Run(c.ctx, request)
	c.done = append(c.done, recheck{edits, outcome})
	return outcome
}

// breaksAnother reports whether a function differs after a fix of f, and did not before.
func (c *rechecker) breaksAnother(f *Function, after *Outcome) bool {
	return slices.ContainsFunc(after.Functions, func(g *Function) bool {
		differed := func(old *Function) bool { return old.Name() == g.Name() && old.Verdict != Equivalent }
		return g.Verdict == Different && g.Name() != f.Name() && !slices.ContainsFunc(c.Functions, differed)
	})
}

// changesAnother reports whether some function other than f, of those that the verdict is about, is not the same in edited translations.
func (r *run) changesAnother(f *Function, edited [2]*frontend.Translation) bool {
	after := selection.New(edited[ir.Original].Functions(), edited[ir.Transformed].Functions())
	matches := slices.Clone(r.roots)
	for _, g := range r.Functions {
		matches = append(matches, g.Match)
	}
	for _, m := range matches {
		for side, old := range m {
			now := after.Find(ir.Side(side), old.Name)
			if m != f.Match && (now == nil || now.Digest != old.Digest) {
				return true
			}
		}
	}
	return false
}

// blameLocally explains a difference again, with no fix that reaches another function. The
// finding's message rests on its fix, so it cannot stay when that has gone.
func (c *rechecker) blameLocally(f *Function, finding *source.Finding) {
	options := c.optionsFor(f.Match, lower.Options{})
	rebuild := options.Rebuild
	options = decide.Options{Memo: options.Memo, Texts: options.Texts}
	options.Rebuild = func(edits []source.Edit, setting string) (blame.Subject, error) {
		sides, err := c.edited(edits)
		if err == nil && c.changesAnother(f, sides) {
			return blame.Subject{}, errors.New("the edits reach another function")
		}
		return rebuild(edits, setting)
	}
	again := decide.Run(c.ctx, f.Pair, options)
	if again.Verdict == decide.Different && c.ctx.Err() == nil {
		*finding = again.Findings[0]
		c.confirm(f, finding)
	}
}
