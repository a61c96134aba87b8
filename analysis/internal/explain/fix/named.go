package fix

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

const maxValues = 8 // for one name

// Named is a number to which a #define, an enum or a const gives a name.
// The ir has folded it into its uses, so it is found and changed in the text.
type Named struct {
	Name    string
	Span    source.Span // of the value
	Value   int64       // of an integer
	IsFloat bool
}

// definition has a group for each of the three ways to give a name, one for the value, and three for its parts.
var definition = spell.Lazily(`(?m)(?:#\s*define\s+(\w+)[ \t]+\(?|\bconst\s[\w ]*?(\w+)\s*=\s*|\b([A-Z]\w*)\s*=\s*)` +
	`(-?\d*\.\d*(?:[eE][-+]?\d+)?[fF]?|(0x[[:xdigit:]]+|\d+)[uUlL]*(?: *(<<|\*) *(\d+))?)\)?\s*(?:$|[,;}]|/[/*])`)

// Names lists the named numbers of a function's file.
func Names(f *ir.Function) (names []Named) {
	file := f.End.File
	for _, at := range definition().FindAllStringSubmatchIndex(file.Text, maxStock) {
		group := func(i int) source.Span {
			return source.Span{File: file, Start: max(at[2*i], 0), End: max(at[2*i+1], 0)}
		}
		n := Named{Name: group(1).Text() + group(2).Text() + group(3).Text(), Span: group(4), IsFloat: group(5).Text() == ""}
		n.Value, _ = strconv.ParseInt(group(5).Text(), 0, 64)
		switch operand, _ := strconv.ParseInt(group(7).Text(), 0, 64); group(6).Text() {
		case "<<":
			n.Value <<= operand
		case "*":
			n.Value *= operand
		}
		if isAssignment := group(3).Text() != "" && f.Span.Start < at[0] && at[0] < f.End.Start; !isAssignment {
			names = append(names, n)
		}
	}
	return names
}

// Redefine proposes other values for the named numbers that are used within a span, the likeliest for each first.
func Redefine(transformed, original *ir.Function, within source.Span) []*Change {
	ours := slices.DeleteFunc(Names(transformed), func(n Named) bool {
		return !slices.ContainsFunc(spell.Occurrences(within, n.Name), func(use source.Span) bool { return use.Start > n.Span.Start })
	})
	if len(ours) == 0 {
		return nil
	}
	theirs := Names(original)
	lacking := lackingConstants(transformed, original)
	var byRank [maxValues][]*Change
	for _, n := range ours {
		values := n.otherValues(lacking)
		if i := slices.IndexFunc(theirs, func(other Named) bool { return other.Name == n.Name }); i >= 0 {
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

func (n Named) otherValues(lacking []*ir.Const) (values []string) {
	add := func(integers ...int64) {
		for _, value := range integers {
			if !n.IsFloat && value > 1 { // a block of one element would hide a bug in the blocking, and not mend it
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
