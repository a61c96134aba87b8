package main

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"loopeq/analysis"
)

// checkFlags are the flags that check and graph share.
type checkFlags struct {
	settings analysis.Settings
	timeout  time.Duration
}

func (f *checkFlags) addTo(command *cobra.Command) {
	flags, s := command.Flags(), &f.settings
	flags.SortFlags = false
	flags.StringArrayVar(&s.Functions, "function", nil, "compare only the function `NAME`, or OLD=NEW if it was renamed")
	flags.StringArrayVar(&s.Assumes, "assume", nil, "take a C `CONDITION` on the parameters as given")
	flags.StringVar(&s.Float, "float", "", "`MODE` of floating point: exact (the default), or real to ignore rounding")
	flags.StringArrayVar(&s.Aliases, "alias", nil, "let two `POINTERS` such as out=in also be equal")
	flags.StringVar(&s.OpenMP, "openmp", "", "`MODE` of OpenMP directives: check (the default), or ignore")
	flags.StringArrayVar(&s.Outputs, "output", nil, "compare only the output `NAME`")
	flags.StringArrayVar(&s.Inputs, "input", nil, "compare only the paths that end at the input `NAME`")
	flags.StringArrayVar(&s.Pins, "pin", nil, "prove an `EQUALITY` such as 'buf[2*k] = buf[k]' first, and cut the proof there")
	flags.StringArrayVarP(&s.Defines, "define", "D", nil, "define a macro, as `NAME[=VALUE]`")
	flags.StringArrayVar(&s.OriginalDefines, "define-original", nil, "define a macro for the original alone, as `NAME[=VALUE]`")
	flags.StringArrayVar(&s.TransformedDefines, "define-transformed", nil, "define a macro for the transformed side alone, as `NAME[=VALUE]`")
	flags.FuncP("undefine", "U", "undefine the macro `NAME`", f.undefine)
	flags.StringArrayVarP(&s.Includes, "include", "I", nil, "search `FOLDER` for headers")
	flags.StringArrayVar(&s.Links, "link", nil, "take the bodies and tables that the pair only declares from `FILE`")
	flags.StringVarP(&s.BuildFolder, "build", "p", "", "read the compiler's flags from compile_commands.json or compile_flags.txt in `FOLDER`")
	flags.StringVar(&s.Target, "target", "", "the `PROCESSOR`: x86_64 or aarch64; by default, the build's")
	flags.DurationVar(&f.timeout, "timeout", 30*time.Second, "give up on a pair after this `TIME`, with unknown; 0 never does")
	offer(command, "float", "exact", "real")
	offer(command, "openmp", "check", "ignore")
	offer(command, "target", "x86_64", "aarch64")
	_ = command.MarkFlagDirname("build")
	_ = command.MarkFlagDirname("include") // it fails only for a flag that does not exist
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"c", "h"}, cobra.ShellCompDirectiveFilterFileExt)
}

// undefine obeys -U, which cancels any earlier -D of the name.
func (f *checkFlags) undefine(name string) error {
	f.settings.Undefines = append(f.settings.Undefines, name)
	f.settings.Defines = slices.DeleteFunc(f.settings.Defines, func(definition string) bool {
		return definition == name || strings.HasPrefix(definition, name+"=") || strings.HasPrefix(definition, name+"(")
	})
	return nil
}

// offer gives the shell the values of a flag.
func offer(command *cobra.Command, flag string, values ...string) {
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

func (f *checkFlags) validate() error {
	if f.timeout < 0 {
		return errors.New("--timeout cannot be negative")
	}
	return nil
}

func (f *checkFlags) check(ctx context.Context, checker *analysis.Checker, pair analysis.Pair, options analysis.Options) *analysis.Report {
	if f.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.timeout)
		defer cancel()
	}
	return checker.Check(ctx, analysis.Request{Original: pair.Original, Transformed: pair.Transformed, Settings: f.settings, Options: options})
}
