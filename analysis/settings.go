package analysis

import "loopeq/analysis/internal/project/settings"

// Settings steer a check. Each can also be a loopeq comment in the transformed file; these win.
type Settings struct {
	Functions []string // "fir", or "fir_ref=fir_fast"
	Assumes   []string // C conditions on the original's parameters
	Outputs   []string // compare only these outputs
	Inputs    []string // compare only the paths that end at these inputs
	Pins      []string // such as "buf[2*k] = buf[k]"
	Defines   []string // "NAME" or "NAME=VALUE"
	Includes  []string // folders to search for headers
	Float     string   // "exact" or "real"; empty leaves it to the comments

	Undefines   []string // macros to undefine, as with -U; Defines come after them
	Target      string   // "x86_64" or "aarch64"; empty leaves it to the comments and the build
	BuildFolder string   // where compile_commands.json or compile_flags.txt is; empty looks near the files

	OriginalDefines    []string // as Defines, and after them, for the original alone
	TransformedDefines []string // the same for the transformed side
	Links              []string // other C files, for the bodies and tables that the pair only declares

	Aliases []string // "out=in": the two pointers may also be equal
	OpenMP  string   // "check" or "ignore"; empty leaves it to the comments
}

func (s Settings) asFlags() *settings.Set {
	flags := &settings.Set{}
	add := func(name settings.Name, values ...string) {
		for _, value := range values {
			flags.AddFlag(name, value)
		}
	}
	add(settings.Function, s.Functions...)
	add(settings.Assume, s.Assumes...)
	add(settings.Output, s.Outputs...)
	add(settings.Input, s.Inputs...)
	add(settings.Pin, s.Pins...)
	add(settings.Undefine, s.Undefines...)
	add(settings.Define, s.Defines...)
	add(settings.DefineOriginal, s.OriginalDefines...)
	add(settings.DefineTransformed, s.TransformedDefines...)
	add(settings.Include, s.Includes...)
	add(settings.Link, s.Links...)
	add(settings.Alias, s.Aliases...)
	if s.OpenMP != "" {
		add(settings.OpenMP, s.OpenMP)
	}
	if s.Float != "" {
		add(settings.Float, s.Float)
	}
	if s.Target != "" {
		add(settings.Target, s.Target)
	}
	if s.BuildFolder != "" {
		add(settings.Build, s.BuildFolder)
	}
	return flags
}
