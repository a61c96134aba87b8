package project

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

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
	return r.optionsUnder(r.builds[r.build], file, side)
}

func (r *run) optionsUnder(b build, file *source.File, side ir.Side) preprocess.Options {
	options := b[side].For(file)
	options.Read = r.readers[side]
	options.Target.Arch = r.arch(b, side)
	if b[side].Foreign != "" && len(r.Settings.All(settings.Target)) == 0 {
		options.Target.Flags = append(slices.Clip(options.Target.Flags), b[side].Foreign)
	}

	own := r.Settings
	if side == ir.Original && r.revision != nil {
		own = settings.Override(settings.FromComments(r.original), r.Flags)
	}
	for _, setting := range own.Settings {
		if setting.Name == settings.Define {
			options.Define(setting.Text())
		}
		if setting.Name == settings.Undefine {
			options.Undefine(setting.Text())
		}
	}
	for _, definition := range r.Settings.Texts([2]settings.Name{settings.DefineOriginal, settings.DefineTransformed}[side]) {
		options.Define(definition)
	}
	options.Includes = slices.Concat(own.Paths(settings.Include), options.Includes)
	for _, folder := range r.Settings.Paths(settings.Include) {
		if !slices.Contains(options.Includes, folder) { // a comment that is newer than the revision only adds a last place to look
			options.LateIncludes = append(slices.Clip(options.LateIncludes), folder)
		}
	}
	return options
}
