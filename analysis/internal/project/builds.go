package project

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// build is one way to compile the pair: the flags of each side.
type build [2]compileflags.Flags

// maxBuilds bounds the time for a file that is compiled in many ways, since each is a check of its own.
// It allows for a few sample formats, each in a static and a shared library.
const maxBuilds = 16

// findBuilds lists the ways in which the project compiles the pair. There is at least one.
func (r *run) findBuilds(original *source.File) error {
	transformed, err := r.findFlags(r.File.Path, r.Files.Database)
	if err != nil {
		return err
	}
	originals := transformed
	if r.revision != nil {
		originals, err = r.findFlagsAtRevision()
	} else if original != r.File {
		originals, err = r.findFlags(original.Path, r.Files.Database)
		originals, transformed = orElse(originals, transformed), orElse(transformed, originals) // a file that is not built takes its partner's
	}
	if err != nil {
		return err
	}
	plain := []compileflags.Flags{{}}
	r.builds = matchFlags(orElse(originals, plain), orElse(transformed, plain))
	if len(r.builds) > maxBuilds {
		return &preprocess.Doubt{Reason: preprocess.Reason{
			Code:    preprocess.CodeUnmodelledFlag,
			Message: fmt.Sprintf("the project compiles the pair in %d ways, and loopeq checks at most %d", len(r.builds), maxBuilds),
			Advice:  "give -p a folder whose compile_commands.json has only the entries to check",
		}}
	}
	return nil
}

func orElse(flags, others []compileflags.Flags) []compileflags.Flags {
	if len(flags) == 0 {
		return others
	}
	return flags
}

// matchFlags pairs each way to compile a side with the same way for the other side, or else with every way.
func matchFlags(originals, transformed []compileflags.Flags) (builds []build) {
	for _, t := range transformed {
		for _, o := range originals {
			if o.IsLike(t) || !slices.ContainsFunc(originals, t.IsLike) || !slices.ContainsFunc(transformed, o.IsLike) {
				builds = append(builds, build{o, t})
			}
		}
	}
	return builds
}

func (r *run) findFlags(path string, read compileflags.Read) ([]compileflags.Flags, error) {
	places := r.Settings.All(settings.Build)
	if len(places) == 0 {
		return r.Caches.CompileFlags.Find(path, read)
	}
	flags, err := r.Caches.CompileFlags.FindIn(places[0].Path(), path, read)
	var located *source.Error
	if err == nil || errors.As(err, &located) {
		return flags, err
	}
	message := fmt.Sprintf("cannot read the flags in %s: %v", places[0].Text(), err)
	if errors.Is(err, fs.ErrNotExist) {
		message = fmt.Sprintf("%s has no %s or %s", places[0].Text(), compileflags.DatabaseName, compileflags.ListName)
	}
	return nil, &source.Error{Span: places[0].Value, Code: "bad-compile-flags", Message: message}
}

// findFlagsAtRevision takes a compile_flags.txt that may be newer than the revision only if there are no other flags.
func (r *run) findFlagsAtRevision() ([]compileflags.Flags, error) {
	takesNewLists := len(r.Settings.All(settings.Build)) > 0
	read := func(path string) ([]byte, error) {
		data, untracked, err := r.revision.Database(path)
		if err != nil || untracked == nil {
			return data, err
		}
		if untracked.MayBeNew && !takesNewLists && filepath.Base(path) == compileflags.ListName {
			return nil, fs.ErrNotExist
		}
		r.untrackedFlags = append(r.untrackedFlags, path)
		return data, nil
	}
	flags, err := r.findFlags(r.File.Path, read)
	if err != nil || len(flags) > 0 {
		return flags, err
	}
	takesNewLists = true
	return r.findFlags(r.File.Path, read)
}

// arch is the processor that the settings or the build name for a side, or "" if nothing does.
// A side follows its partner, since there is no sense in comparing code for two machines unasked.
func (r *run) arch(b build, side ir.Side) target.Arch {
	if named := r.Settings.Texts(settings.Target); len(named) > 0 {
		return target.Arch(named[0])
	}
	return cmp.Or(b[side].Options.Target.Arch, b[1-side].Options.Target.Arch)
}

// options lays the settings over the flags of the build.
func (r *run) options(file *source.File, side ir.Side) preprocess.Options {
	b := r.builds[r.build]
	options := b[side].For(file)
	options.Read = r.readers[side]
	options.Target.Arch = r.arch(b, side)
	if b[side].Foreign != "" && len(r.Settings.All(settings.Target)) == 0 {
		options.Target.Flags = append(slices.Clip(options.Target.Flags), b[side].Foreign)
	}

	own := r.Settings
	if side == ir.Original && r.revision != nil {
		own = settings.Override(settings.FromComments(file), r.Flags)
	}
	for _, setting := range own.Settings {
		if setting.Name == settings.Define {
			options.Define(setting.Text())
		} else if setting.Name == settings.Undefine {
			options.Undefine(setting.Text())
		}
	}
	options.Includes = slices.Concat(own.Paths(settings.Include), options.Includes)
	for _, folder := range r.Settings.Paths(settings.Include) {
		if !slices.Contains(options.Includes, folder) { // a comment that is newer than the revision only adds a last place to look
			options.LateIncludes = append(slices.Clip(options.LateIncludes), folder)
		}
	}
	return options
}

// checkOtherBuilds repeats a finished check for each further build, and gives the outcome of them all.
func (r *run) checkOtherBuilds() *Outcome {
	runs := []*run{r}
	for i := 1; i < len(r.builds) && len(r.builds) <= maxBuilds && runs[i-1].Verdict != Different; i++ {
		next := &run{Request: r.Request, ctx: r.ctx, inputs: inputs{builds: r.builds, build: i, untrackedFlags: r.untrackedFlags}}
		next.check()
		runs = append(runs, next)
	}
	// Of equal verdicts, one that took a proof says more.
	worst := slices.MaxFunc(runs, func(a, b *run) int {
		return cmp.Or(cmp.Compare(a.Verdict, b.Verdict), cmp.Compare(a.changedRoots(), b.changedRoots()))
	})
	if len(runs) > 1 || len(r.builds) > 1 && r.Verdict == Different {
		worst.speakFor(runs)
	}
	if worst.Verdict != Invalid {
		worst.reportUncheckedChanges(runs)
	}
	return &worst.Outcome
}

// speakFor makes one run's outcome that of all. A proof rests on the assumptions of every build.
func (r *run) speakFor(runs []*run) {
	b := r.builds[r.build]
	flags := b[ir.Transformed]
	if flags.Entry == 0 {
		flags = b[ir.Original]
	}
	message := fmt.Sprintf("the project compiles the pair in %d ways; this is the verdict for entry %d of %s", len(r.builds), flags.Entry, flags.From)
	r.retractProofsOfFixes(func(source.Fix) bool { return true }) // each was checked in one build only
	if r.Verdict == Equivalent {
		message = fmt.Sprintf("the project compiles the pair in %d ways, and each was checked", len(r.builds))
		for _, other := range runs {
			if other != r {
				r.absorb(other)
			}
		}
	}
	r.Findings = append(r.Findings, source.Finding{Span: startOf(r.Transformed), Severity: source.SeverityNote, Code: "several-builds", Message: message})
}

// retractProofsOfFixes takes the mark from those fixes with which the whole check may still fail.
func (r *run) retractProofsOfFixes(mayFail func(source.Fix) bool) {
	for _, f := range r.Functions {
		findings := slices.Clone(f.Result.Findings) // the memo may hold them
		for i := range findings {
			fixes := slices.Clone(findings[i].Fixes)
			for j := range fixes {
				fixes[j].Proved = fixes[j].Proved && !mayFail(fixes[j])
			}
			findings[i].Fixes = fixes
		}
		f.Result.Findings = findings
	}
}

func (r *run) absorb(other *run) {
	r.Findings = append(r.Findings, other.Findings...)
	for _, f := range other.Functions {
		if !f.Changed() {
			continue
		}
		i := slices.IndexFunc(r.Functions, func(own *Function) bool { return own.Name() == f.Name() })
		if i < 0 {
			r.Functions = append(r.Functions, f)
			continue
		}
		r.Functions[i].Result.Assumptions.AddAll(f.Result.Assumptions)
		r.Functions[i].Result.Findings = slices.Concat(r.Functions[i].Result.Findings, f.Result.Findings)
	}
}

func (r *run) changedRoots() (count int) {
	for _, m := range r.roots {
		if m.Changed() {
			count++
		}
	}
	return count
}
