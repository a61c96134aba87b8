// Command loopeq proves two C functions equivalent, or locates their difference.
//
// It has a file for each subcommand that needs one. They turn arguments into requests for package analysis,
// and its verdicts into exit codes; package render does the printing, and package server is the language server.
package main

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"loopeq/analysis"
	"loopeq/cmd/internal/guard"
	"loopeq/cmd/internal/render"
	"loopeq/server"
)

// version is set by the linker in a release.
var version string

const exitInvalid = 2

func main() {
	analysis.ServeIfWorker()
	code := run()
	guard.Done()
	os.Exit(code)
}

func run() int {
	verdict := analysis.Equivalent
	root := &cobra.Command{
		Use:   "loopeq",
		Short: "Prove that a rewritten C function equals its original, or find the bug",
		Long: `loopeq proves that a rewritten C function computes what its original does, for every
size at once. When it does not, loopeq gives a failing input and points at the cause.`,
		Example: `  loopeq check original.c transformed.c
  loopeq check src/`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("loopeq {{.Version}}\n")
	root.AddCommand(checkCommand(&verdict), graphCommand(&verdict), serveCommand(), versionCommand())
	command, err := root.ExecuteContextC(context.Background())
	if err != nil {
		fmt.Fprintf(os.Stderr, "loopeq: %s\n", render.EscapeLines(err.Error()))
		if command.Name() != "serve" {
			fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		}
		return exitInvalid
	}
	return exitCode(verdict)
}

func exitCode(verdict analysis.Verdict) int {
	switch verdict {
	case analysis.Equivalent:
		return 0
	case analysis.Different:
		return 1
	case analysis.Invalid:
		return exitInvalid
	case analysis.Unknown:
		return 3
	}
	panic("no exit code for the verdict " + verdict)
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Println("loopeq", command.Root().Version)
			return err
		},
	}
}

func serveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the language server",
		Long: `Run the language server on standard input and output. An editor starts it; it checks
a pair whenever either file is opened or saved.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			return server.ServeIsolated(command.Context(), os.Stdin, os.Stdout, command.Root().Version)
		},
	}
	command.Flags().Bool("stdio", true, "talk on standard input and output, which is the only transport")
	return command
}
