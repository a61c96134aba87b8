package repair

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/diagnose/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Named is an integer that a #define, an enum or a const outside the function gives a name.
// The ir has folded it into its uses, so it is found and changed in the text.
type Named struct {
	Name  string
	Span  source.Span // of the value
	Value int64
}

var definition = spell.Lazily(`(?m)(?:#\s*define\s+(\w+)[ \t]+\(?|\bconst\s[\w ]*?(\w+)\s*=\s*|\b([A-Z]\w*)\s*=\s*)` +
	`((0x[[:xdigit:]]+|\d+)[uUlL]*(?: *(<<|\*) *(\d+))?)\)?\s*(?:$|[,;}]|/[/*])`)

// Names lists the named integers of a function's file.
func Names(f *ir.Function) (names []Named) {
	file := f.End.File
	for _, at := range definition().FindAllStringSubmatchIndex(file.Text, maxStock) {
		group := func(i int) source.Span {
			return source.Span{File: file, Start: max(at[2*i], 0), End: max(at[2*i+1], 0)}
		}
		value, err := strconv.ParseInt(group(5).Text(), 0, 64)
		switch operand, _ := strconv.ParseInt(group(7).Text(), 0, 64); group(6).Text() {
		case "<<":
			value <<= operand
		case "*":
			value *= operand
		}
		if err == nil && (at[0] < f.Span.Start || at[0] > f.End.Start || group(1).Text() != "") {
			names = append(names, Named{group(1).Text() + group(2).Text() + group(3).Text(), group(4), value})
		}
	}
	return names
}

// Redefine proposes other values for the named integers that the transformed file does not share with the original.
// It keeps to those that are used within a span.
func Redefine(transformed, original *ir.Function, within source.Span) (changes []*Change) {
	ours := slices.DeleteFunc(Names(transformed), func(n Named) bool {
		return !slices.ContainsFunc(spell.Occurrences(within, n.Name), func(use source.Span) bool { return use.Start > n.Span.Start })
	})
	if len(ours) == 0 {
		return nil
	}
	theirs, lacking := Names(original), lackingConstants(transformed, original)
	var byRank [maxBorrows][]*Change
	for _, n := range ours {
		values := []int64{n.Value + 1, n.Value - 1}
		for _, c := range lacking[:min(len(lacking), 3)] {
			if !c.T.IsFloat() {
				values = append(values, int64(c.Value))
			}
		}
		values = append(values, 2*n.Value, n.Value/2)
		if i := slices.IndexFunc(theirs, func(other Named) bool { return other.Name == n.Name }); i >= 0 {
			values = []int64{theirs[i].Value}
		}
		for rank, value := range values {
			// A block of one element would hide a bug in the blocking, and not mend it.
			if value != n.Value && (value > 1 || len(values) == 1) && slices.Index(values, value) == rank {
				byRank[rank] = append(byRank[rank], n.become(value))
			}
		}
	}
	return slices.Concat(byRank[:]...)
}

func (n Named) become(value int64) *Change {
	text := strconv.FormatInt(value, 10)
	return textual(Definition, n.Span, Wording{[]source.Edit{{Span: n.Span, Text: text}},
		fmt.Sprintf("define %s as %s", n.Name, text), fmt.Sprintf("%s should be %s, not %s", n.Name, text, n.Span.Text())})
}

// lackingConstants lists the constants of the original that the transformed side does not have.
func lackingConstants(transformed, original *ir.Function) []*ir.Const {
	ours := constantsOf(transformed)
	return slices.DeleteFunc(constantsOf(original), func(c *ir.Const) bool { return hasConstant(ours, c) })
}

func constantsOf(f *ir.Function) (all []*ir.Const) {
	ir.Walk(f.Body, func(s ir.Stmt) {
		for _, e := range ir.Expressions(s) {
			ir.WalkExpr(e, func(e ir.Expr) bool {
				if c, ok := e.(*ir.Const); ok {
					all = addConstant(all, c)
				}
				return true
			})
		}
	})
	return all
}
