package fix

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

const maxValues = 8 // for one name, since each takes a translation of the file

// Numbers lists the named numbers of a function's own file, or the first of them if there are many.
func Numbers(o *outline.Outline) []written.Number {
	numbers := o.Text.Numbers(o.Function.End.File.Whole())
	return numbers[:min(len(numbers), maxStock)]
}

// Redefine proposes other values for the named numbers that are used within a span, the likeliest for each first.
func Redefine(transformed, original *outline.Outline, within source.Span) []*Change {
	ours := slices.DeleteFunc(Numbers(transformed), func(n written.Number) bool {
		return !slices.ContainsFunc(spell.Occurrences(within, n.Name), func(use source.Span) bool { return use.Start > n.Span.Start })
	})
	if len(ours) == 0 {
		return nil
	}
	theirs := Numbers(original)
	lacking := lackingConstants(transformed.Function, original.Function)
	var byRank [maxValues][]*Change
	for _, n := range ours {
		values := otherValues(n, lacking)
		if i := slices.IndexFunc(theirs, func(other written.Number) bool { return other.Name == n.Name }); i >= 0 {
			values = []string{theirs[i].Span.Text()}
		}
		for rank, text := range values[:min(len(values), maxValues)] {
			if text != n.Span.Text() && slices.Index(values, text) == rank {
				byRank[rank] = append(byRank[rank], textual(Definition, n.Span, Wording{[]source.Edit{{Span: n.Span, Text: text}},
					fmt.Sprintf("define %s as %s", n.Name, text), fmt.Sprintf("%s should be %s, not %s", n.Name, text, n.Span.Text())}))
			}
		}
	}
	return slices.Concat(byRank[:]...)
}

func otherValues(n written.Number, lacking []*ir.Const) (values []string) {
	add := func(integers ...int64) {
		for _, value := range integers {
			if !n.IsFloat && value > 1 { // a block of one element would hide a bug in the blocking, and not fix it
				values = append(values, strconv.FormatInt(value, 10))
			}
		}
	}
	add(n.Value+1, n.Value-1)
	for _, c := range lacking {
		if !c.T.IsFloat() {
			add(int64(c.Value))
		} else if n.IsFloat {
			values = append(values, literal(c))
		}
	}
	add(2*n.Value, n.Value/2)
	return values
}

// lackingConstants lists the constants of the original that the transformed side does not have.
func lackingConstants(transformed, original *ir.Function) []*ir.Const {
	ours := constantsOf(transformed)
	return slices.DeleteFunc(constantsOf(original), func(c *ir.Const) bool { return hasConstant(ours, c) })
}

func constantsOf(f *ir.Function) (all []*ir.Const) {
	ir.WalkExprs(f.Body, func(e ir.Expr) bool {
		if c, ok := e.(*ir.Const); ok {
			all = addConstant(all, c)
		}
		return true
	})
	return all
}
