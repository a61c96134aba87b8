// Package project takes one pair of files from their paths to a verdict on each function.
//
// A run reads the settings and the build's flags, translates both files, and chooses the roots: the functions
// that the verdict is about. Each changed root is a task. It is bound, which gives an ir.Pair with the settings
// that fit it, and handed to package decide. What only the whole file can tell is settled here: who else reads
// a static, whether a caller may give way to its helpers, and whether text that was not read could matter.
package project

import (
	"context"
	"slices"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Verdict is an outcome. Of several, the greatest counts.
type Verdict uint8

// The verdicts.
const (
	Equivalent Verdict = iota + 1
	Unknown
	Invalid
	Different
)

// Caches is what checks leave for later ones. Its parts are safe for concurrent use.
type Caches struct {
	Translations frontend.Cache
	CompileFlags compileflags.Finder
}

// Request is one pair of files, and how to check them.
type Request struct {
	Original, Transformed string
	Flags                 *settings.Set
	Files                 *frontend.Files
	Caches                *Caches
	Options               decide.Options // for each function; Progress must not be nil

	offersNoFix bool     // set in the recheck of a fix
	foundLinks  []string // files of the build that define what the pair only declares
}

// Outcome is all that a check found.
type Outcome struct {
	Verdict   Verdict
	Findings  []source.Finding // besides those of the functions
	Functions []*Function      // in the order of the transformed file
	FlagsFrom string
	Unchecked []source.Span // with Options.Insights: the text of the transformed file that the verdict is not about
	// Settings and File, the transformed one, are nil if that could not be read.
	Settings *settings.Set
	File     *source.File
}

// Function is the outcome for one function.
type Function struct {
	selection.Match
	Verdict Verdict
	Result  decide.Result
	Pair    *ir.Pair // nil if it could not be built, or was not needed
}

// run is the state of one check.
type run struct {
	Request
	Outcome
	inputs
	ctx       context.Context
	readers   [2]frontend.Reader
	sides     [2]*frontend.Translation
	functions *selection.Functions
	roots     []selection.Match
}

// Run checks a pair. A panic in any stage makes the verdict unknown.
func Run(ctx context.Context, request Request) *Outcome {
	r := &run{Request: request, ctx: ctx}
	r.check()
	return r.checkWithLinks().checkOtherBuilds()
}

// check gives the run its verdict.
func (r *run) check() {
	if err := guarded(r.decide); err != nil {
		r.fail(err)
	}
	for _, f := range r.Functions {
		r.Verdict = max(r.Verdict, f.Verdict)
	}
	if r.Verdict == 0 {
		r.Verdict = Unknown
	}
}

func (r *run) decide() error {
	r.Options.Progress("reading")
	if err := r.readSettings(); err != nil || r.Verdict == Invalid {
		return err
	}
	if err := r.translate(); err != nil {
		return err
	}
	r.functions = selection.New(r.sides[ir.Original].Functions(), r.sides[ir.Transformed].Functions())
	roots := r.chooseRoots()
	if r.Verdict == Invalid {
		return nil
	}
	planned := r.plan(roots)
	r.checkSettings(planned, roots)
	if r.Verdict == Invalid {
		return nil
	}
	r.Functions = r.prove(planned)
	if len(r.Functions) == 0 {
		r.Functions = r.unchanged(roots)
	}
	r.roots = roots
	if r.Options.Insights {
		r.Unchecked = r.uncheckedText()
	}
	r.weighDoubts()
	r.noteLinks()
	r.checkInterface()
	slices.SortStableFunc(r.Functions, func(a, b *Function) int {
		return a.Match[ir.Transformed].Span.Start - b.Match[ir.Transformed].Span.Start
	})
	return nil
}

// report adds a finding about the input. An error ends the check.
func (r *run) report(finding source.Finding) {
	r.Findings = append(r.Findings, finding)
	if finding.Severity == source.SeverityError {
		r.Verdict = Invalid
	}
}

// fail records what stopped the whole check.
func (r *run) fail(err error) {
	verdict, finding := explain(err, startOf(r.Transformed))
	r.Verdict = max(r.Verdict, verdict)
	r.Findings = slices.Insert(r.Findings, 0, finding)
}

// startOf stands for a file as a whole.
func startOf(path string) source.Span { return source.NewFile(path, "").Whole() }
