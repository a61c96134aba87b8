package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"loopeq/analysis"
)

func graphCommand(verdict *analysis.Verdict) *cobra.Command {
	var flags isolatedChecks
	command := &cobra.Command{
		Use:   "graph {ORIGINAL TRANSFORMED | FILE}",
		Short: "Print the dependence graphs of a pair as Graphviz DOT",
		Long: `Print the array data dependence graphs of both sides as Graphviz DOT, with the failing
paths marked. Of several functions, it draws the one with the worst verdict.

The exit code is 0 whenever there is a graph, whatever the verdict. Otherwise the reason
goes to standard error, and the code is 2 for bad input or else 3.`,
		Example: "  loopeq graph fir.c fir_opt.c | dot -Tsvg > fir.svg",
		Args:    oneOrTwoPaths,
		RunE: func(command *cobra.Command, paths []string) (err error) {
			*verdict, err = printGraph(command.Context(), &flags, paths)
			return err
		},
	}
	flags.addTo(command)
	return command
}

// printGraph gives the verdict that stands for the exit code.
func printGraph(ctx context.Context, flags *isolatedChecks, paths []string) (analysis.Verdict, error) {
	pairs, _, err := flags.pairs(ctx, paths)
	err = errors.Join(err, flags.validate())
	if err != nil {
		return "", err
	}
	if len(pairs) != 1 {
		return "", fmt.Errorf("%s has %d pairs; give the two files of one", paths[len(paths)-1], len(pairs))
	}
	reports, stop := flags.start(ctx, pairs, analysis.Options{Graph: true})
	defer stop()
	report := <-reports[0]
	if report.Graph != "" {
		_, err := fmt.Print(report.Graph)
		return analysis.Equivalent, err
	}
	err = textPrinter(os.Stderr).Print(report)
	if report.Verdict == analysis.Invalid {
		return analysis.Invalid, err
	}
	fmt.Fprintln(os.Stderr, "loopeq: there is no graph of this pair")
	return analysis.Unknown, err
}
