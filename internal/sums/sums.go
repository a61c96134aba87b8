// Package sums writes a sum of multiples as C, the way a person would: "n - 2*i + 1".
package sums

import (
	"fmt"
	"strings"
)

// Term is a multiple of something that is already written out.
type Term struct {
	Coef int64
	Text string
}

// Format writes what is added before what is subtracted, and the constant last unless it alone is added.
func Format(terms []Term, constant int64) string {
	var text strings.Builder
	for _, t := range terms {
		if t.Coef > 0 {
			t.write(&text)
		}
	}
	if text.Len() == 0 && constant > 0 {
		Term{Coef: constant}.write(&text)
		constant = 0
	}
	for _, t := range terms {
		if t.Coef < 0 {
			t.write(&text)
		}
	}
	Term{Coef: constant}.write(&text)
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}

func (t Term) write(text *strings.Builder) {
	switch {
	case t.Coef == 0:
		return
	case text.Len() > 0 && t.Coef > 0:
		text.WriteString(" + ")
	case text.Len() > 0:
		text.WriteString(" - ")
	case t.Coef < 0:
		text.WriteString("-")
	}
	size := max(t.Coef, -t.Coef)
	switch {
	case t.Text == "":
		fmt.Fprint(text, size)
	case size == 1:
		text.WriteString(t.Text)
	default:
		fmt.Fprintf(text, "%d*%s", size, t.Text)
	}
}
