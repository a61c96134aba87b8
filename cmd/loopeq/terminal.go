package main

import (
	"fmt"
	"os"
	"time"

	"loopeq/analysis"
	"loopeq/cmd/internal/render"
)

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && os.Getenv("TERM") != "dumb"
}

func textPrinter(file *os.File) render.Printer {
	return render.Text(file, isTerminal(file) && os.Getenv("NO_COLOR") == "")
}

// progress shows, on a terminal, which pair is being waited for.
type progress struct {
	visible       bool
	number, total int
}

func newProgress(total int) *progress { return &progress{visible: isTerminal(os.Stderr), total: total} }

// await leaves the line clear for the report.
func (p *progress) await(pending <-chan *analysis.Report) *analysis.Report {
	const noticeable = 150 * time.Millisecond // a line that is shown for a shorter wait only flickers
	const clearLine = "\r\x1b[K"
	p.number++
	if p.visible {
		fmt.Fprint(os.Stderr, clearLine) // a process that died in this check may have left its line
		select {
		case report := <-pending:
			return report
		case <-time.After(noticeable):
			fmt.Fprintf(os.Stderr, "checking pair %d of %d...", p.number, p.total)
			defer fmt.Fprint(os.Stderr, clearLine)
		}
	}
	return <-pending
}
