package project

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

const codeInterface = "interface-changed"

// checkInterface warns of what other files would see changed, although no compared function shows it.
func (r *run) checkInterface() {
	if r.sides[ir.Original] == r.sides[ir.Transformed] || slices.ContainsFunc(r.Functions, func(f *Function) bool { return f.Verdict == Different }) {
		return
	}
	for _, f := range r.Functions {
		r.checkLayouts(f)
	}
	if len(r.Settings.All(settings.Function)) > 0 { // the rest of the files was not asked about
		return
	}
	for _, m := range r.roots {
		if !m[ir.Original].Static && m[ir.Transformed].Static {
			r.warnOfInterface(m[ir.Transformed].Span, m[ir.Original].Span, "%s is now static, so other files cannot call it", m.Name())
		}
	}
	now := map[string]lower.Export{}
	for _, export := range r.sides[ir.Transformed].Exports() {
		now[export.Name] = export
	}
	for _, old := range r.sides[ir.Original].Exports() {
		switch export, kept := now[old.Name]; {
		case r.isLinked(ir.Original, old.Name):
		case !kept:
			r.warnOfInterface(startOf(r.Transformed), old.Span, "%s is no longer defined for other files", old.Name)
		case export.Digest != old.Digest && !r.holdsTheSame(old.Name) && !r.isReported(export.Span):
			r.warnOfInterface(export.Span, old.Span, "%s, which other files see, has another type or first value than in the original", old.Name)
		}
	}
}

func (r *run) holdsTheSame(name string) bool {
	old, oldIsKnown := r.sides[ir.Original].Describe(name)
	now, nowIsKnown := r.sides[ir.Transformed].Describe(name)
	return oldIsKnown && nowIsKnown && old == now
}

func (r *run) isReported(span source.Span) bool {
	isThere := func(f source.Finding) bool { return f.Span == span }
	return slices.ContainsFunc(r.Findings, isThere) ||
		slices.ContainsFunc(r.Functions, func(f *Function) bool { return slices.ContainsFunc(f.Result.Findings, isThere) })
}

// checkLayouts is needed because fields pair by name, wherever they lie.
func (r *run) checkLayouts(f *Function) {
	if f.Pair == nil {
		return
	}
	for _, old := range f.Pair.Functions[ir.Original].Layouts {
		for _, now := range f.Pair.Functions[ir.Transformed].Layouts {
			if old.Of == now.Of && old.Signature != now.Signature && !r.isReported(now.Span) {
				r.warnOfInterface(now.Span, old.Span, "the struct of %s is laid out otherwise than in the original, so its callers must be compiled anew", now.Name)
			}
		}
	}
}

func (r *run) warnOfInterface(at, original source.Span, format string, args ...any) {
	r.report(source.Finding{Span: at, Severity: source.SeverityWarning, Code: codeInterface, Message: fmt.Sprintf(format, args...),
		Related: []source.Remark{{Span: original, Message: "the original has it here"}}})
}
