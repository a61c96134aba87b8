// Package sums writes a sum of multiples as C, the way a person would: "n - 2*i + 1".
package sums

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Term is a multiple of something that is already written out, or a number if that is empty.
type Term struct {
	Coef int64
	Text string
}

// Spacing is what stands on each side of a sum's operators.
type Spacing struct{ Sum, Product string }

// Format writes what is added before what is subtracted, and the constant last unless it alone is added.
func Format(terms []Term, constant int64) string {
	added := slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t.Coef <= 0 })
	subtracted := slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t.Coef >= 0 })
	number := []Term{{Coef: constant}}
	if len(added) == 0 && constant > 0 {
		return Spacing{Sum: " "}.Write(slices.Concat(number, subtracted))
	}
	return Spacing{Sum: " "}.Write(slices.Concat(added, subtracted, number))
}

// Write writes terms in the order given.
func (s Spacing) Write(terms []Term) string {
	var text strings.Builder
	for _, t := range terms {
		switch {
		case t.Coef == 0:
			continue
		case text.Len() > 0 && t.Coef > 0:
			text.WriteString(s.Sum + "+" + s.Sum)
		case text.Len() > 0:
			text.WriteString(s.Sum + "-" + s.Sum)
		case t.Coef < 0:
			text.WriteString("-")
		}
		text.WriteString(s.magnitude(t))
	}
	return cmp.Or(text.String(), "0")
}

func (s Spacing) magnitude(t Term) string {
	number := strconv.FormatInt(max(t.Coef, -t.Coef), 10)
	switch {
	case t.Text == "":
		return number
	case number == "1":
		return t.Text
	}
	return number + s.Product + "*" + s.Product + t.Text
}
