package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"loopeq/analysis"
	"loopeq/cmd/internal/render"
)

const checkHelp = `Prove the functions of two C files equivalent, or find an input on which they differ.

ORIGINAL may be git:REVISION, for the transformed file as it was then. With a folder, that
checks all that has changed in it since, through headers and renames. Two folders pair their
files by path. Given one file or a folder, check the pairs found there. A file pairs by a
comment "// loopeq: original PATH", or else by name: original.c with transformed.c; X.orig.c
or X_ref.c with X.c, or else with X_opt.c; X.c with X_opt.c, X.opt.c, X.pluto.c or X.ppcg.c.
Headers pair likewise.

Each setting from --function to --include may be repeated (but for --float and --openmp), and may be a
comment in the transformed file, such as "// loopeq: assume n % 4 == 0". Flags win.

Exit codes; for several pairs, the first in this list that occurs:
  1  different   both sides were run, and disagreed
  2  error       bad usage or input
  3  unknown     neither a proof nor a witness was found
  0  equivalent  proved for every size`

// checkRun is one run of the check command.
type checkRun struct {
	isolatedChecks
	format     string
	reproducer string
}

func checkCommand(verdict *analysis.Verdict) *cobra.Command {
	var c checkRun
	command := &cobra.Command{
		Use:   "check {ORIGINAL TRANSFORMED | FILE | FOLDER}",
		Short: "Check a pair of files, or every pair in a folder",
		Long:  checkHelp,
		Example: `  loopeq check fir.c fir_opt.c
  loopeq check --assume 'n % 4 == 0' --float=real -DTAPS=8 fir.c fir_opt.c
  loopeq check git:HEAD fir.c
  loopeq check git:origin/main .
  loopeq check --function fir_ref=fir_fast fir.c
  loopeq check --function '*_C=*_SSE2' src/
  loopeq check --format=sarif src/ > loopeq.sarif`,
		Args: oneOrTwoPaths,
		RunE: func(command *cobra.Command, paths []string) (err error) {
			*verdict, err = c.run(command.Context(), paths)
			return err
		},
	}
	c.addTo(command)
	command.Flags().StringVar(&c.format, "format", "text", "print reports in this `FORMAT`: text, json or sarif")
	command.Flags().StringVar(&c.reproducer, "reproducer", "", "if the pair differs, write a C program that shows it to `FILE`")
	offer(command, "format", "text", "json", "sarif")
	return command
}

func (c *checkRun) run(ctx context.Context, paths []string) (analysis.Verdict, error) {
	printer, err := c.printer()
	err = errors.Join(err, c.validate())
	if err != nil {
		return "", err
	}
	pairs, leftOut, err := c.pairs(ctx, paths)
	if err := errors.Join(c.printLeftOut(printer, leftOut), err); err != nil {
		return "", err
	}
	if c.reproducer != "" && len(pairs) > 1 {
		return "", fmt.Errorf("--reproducer takes one pair, and %s has %d", paths[len(paths)-1], len(pairs))
	}
	var verdicts tally
	progress := newProgress(len(pairs))
	reports, stop := c.start(ctx, pairs, analysis.Options{Reproducer: c.reproducer != ""})
	defer stop()
	for _, pending := range reports {
		report := progress.await(pending)
		verdicts = append(verdicts, report.Verdict)
		if err := errors.Join(c.print(printer, report), c.writeReproducer(report)); err != nil {
			return "", err
		}
	}
	err = printer.Close()
	if len(pairs) > 1 {
		c.summarise("\n", verdicts)
	}
	if slices.ContainsFunc(leftOut, func(d analysis.Diagnostic) bool { return d.Severity == "error" }) {
		verdicts = append(verdicts, analysis.Invalid)
	}
	if len(verdicts) == 0 {
		c.summarise("", "no function that "+paths[0]+" has is affected by a change")
		return analysis.Equivalent, err
	}
	return verdicts.worst(), err
}

func (c *checkRun) printer() (render.Printer, error) {
	switch c.format {
	case "text":
		return textPrinter(os.Stdout), nil
	case "json":
		return render.JSON(os.Stdout), nil
	case "sarif":
		return render.SARIF(os.Stdout, currentVersion()), nil
	}
	return nil, fmt.Errorf("--format is text, json or sarif, not %q", c.format)
}

// print sends input errors to standard error, whatever the format.
func (c *checkRun) print(printer render.Printer, report *analysis.Report) error {
	if report.Verdict == analysis.Invalid {
		if err := textPrinter(os.Stderr).Print(report); err != nil || c.format == "text" {
			return err
		}
	}
	return printer.Print(report)
}

// printLeftOut tells of the files that are in no pair. JSON has an object only for a pair.
func (c *checkRun) printLeftOut(printer render.Printer, leftOut []analysis.Diagnostic) error {
	if c.format == "text" {
		return printer.PrintAlone(leftOut)
	}
	return errors.Join(textPrinter(os.Stderr).PrintAlone(leftOut), printer.PrintAlone(leftOut))
}

func (c *checkRun) summarise(gap string, summary any) {
	if c.format == "text" {
		fmt.Printf("%s%s\n", gap, summary)
	} else {
		fmt.Fprintln(os.Stderr, summary)
	}
}

func (c *checkRun) writeReproducer(report *analysis.Report) error {
	if c.reproducer == "" {
		return nil
	}
	if report.Verdict != analysis.Different {
		fmt.Fprintf(os.Stderr, "loopeq: no difference was found, so %s was not written\n", render.EscapeLines(c.reproducer))
		return nil
	}
	if report.Witness == nil || report.Witness.Reproducer == "" {
		fmt.Fprintln(os.Stderr, "loopeq: there is no reproducer for this difference")
		return nil
	}
	if target, err := os.Stat(c.reproducer); err == nil {
		for path := range report.Sources {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, target) {
				return fmt.Errorf("--reproducer would overwrite the input %s", path)
			}
		}
	}
	if err := os.WriteFile(c.reproducer, []byte(report.Witness.Reproducer), 0o666); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "loopeq: wrote %s, which shows the difference and exits with 1: gcc %[1]s -lm && ./a.out\n", render.EscapeLines(c.reproducer))
	return nil
}

// tally is the verdicts of all pairs.
type tally []analysis.Verdict

var worstFirst = []analysis.Verdict{analysis.Different, analysis.Invalid, analysis.Unknown, analysis.Equivalent}

func (t tally) worst() analysis.Verdict {
	return worstFirst[slices.IndexFunc(worstFirst, func(v analysis.Verdict) bool { return slices.Contains(t, v) })]
}

func (t tally) String() string {
	count := map[analysis.Verdict]int{}
	for _, verdict := range t {
		count[verdict]++
	}
	return fmt.Sprintf("%d pairs: %d equivalent, %d different, %d unknown, %d with input errors", len(t),
		count[analysis.Equivalent], count[analysis.Different], count[analysis.Unknown], count[analysis.Invalid])
}
