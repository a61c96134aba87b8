package fix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// ChangeIntrinsics proposes, for each of some calls, a sibling of the intrinsic, another immediate, or another
// order of its operands. It goes round the calls, so that the likeliest change to each comes before the rare ones.
func ChangeIntrinsics(text written.File, calls []written.Call) (changes []*Change) {
	var lists [][]*Change
	for _, call := range calls {
		var siblings []*Change
		for _, name := range vector.Siblings(call.Name.Text(), text.Unit.Dialect.IsAArch64) {
			siblings = append(siblings, textual(Operator, call.Span, reword(call.Name, []source.Edit{{Span: call.Name, Text: name}})))
		}
		lists = append(lists, changeImmediates(text, call), siblings, swapOperands(call))
	}
	for round := 0; len(lists) > 0; round++ {
		lists = slices.DeleteFunc(lists, func(list []*Change) bool { return len(list) <= round })
		for _, list := range lists {
			if list[round].Wording().Edits != nil {
				changes = append(changes, list[round])
			}
		}
	}
	return changes
}

func swapOperands(call written.Call) (changes []*Change) {
	for i := 1; i < len(call.Arguments) && len(call.Arguments) <= 3; i++ {
		x, y := call.Arguments[i-1], call.Arguments[i]
		if _, isNumber := numberAt(y); !isNumber && x.Text() != y.Text() && !strings.Contains(call.Name.Text(), "st") {
			changes = append(changes, textual(Operand, call.Span, reword(call.Span, []source.Edit{{Span: x, Text: y.Text()}, {Span: y, Text: x.Text()}})))
		}
	}
	return changes
}

func numberAt(span source.Span) (value int64, isNumber bool) {
	value, err := strconv.ParseInt(span.Text(), 0, 64)
	return value, err == nil
}

// changeImmediates also changes the arguments of a macro such as _MM_SHUFFLE that makes an immediate.
func changeImmediates(text written.File, call written.Call) (changes []*Change) {
	numbers := slices.Clone(call.Arguments)
	for _, argument := range call.Arguments {
		if macro, found := text.CallAt(argument); found && !text.IsIntrinsic(macro) {
			numbers = append(numbers, macro.Arguments...)
			changes = append(changes, reversed(call, macro.Arguments)...)
		}
	}
	for rank := range maxImmediates {
		for _, number := range numbers {
			if others := otherImmediates(number); rank < len(others) {
				changes = append(changes, textual(Operand, call.Span, reword(call.Span, []source.Edit{{Span: number, Text: others[rank]}})))
			}
		}
	}
	return changes
}

// reversed is for lanes that were listed from the wrong end.
func reversed(call written.Call, arguments []source.Span) []*Change {
	var edits []source.Edit
	for i, argument := range arguments {
		if other := arguments[len(arguments)-1-i].Text(); other != argument.Text() {
			edits = append(edits, source.Edit{Span: argument, Text: other})
		}
	}
	return []*Change{textual(Operand, call.Span, reword(call.Span, edits))}
}

// maxImmediates is room for each other value of each field of a shuffle's byte, and for the neighbours.
const maxImmediates = 20

// otherImmediates keeps the base in which a number is written. One in hexadecimal is likely to have fields.
func otherImmediates(span source.Span) (texts []string) {
	k, isNumber := numberAt(span)
	if !isNumber {
		return nil
	}
	others, prefix, base := []int64{k + 1, k - 1, 2 * k, k / 2, k + 2, k - 2, 3 - k}, "", 10
	if strings.HasPrefix(strings.ToLower(span.Text()), "0x") && k < 1<<8 {
		others, prefix, base = []int64{k ^ 0x11, k ^ 0xff, k>>4 | k&15<<4, k + 1, k - 1}, "0x", 16
		for shift := 0; shift < 8; shift += 2 {
			others = append(others, k^1<<shift, k^2<<shift, k^3<<shift)
		}
	}
	for _, other := range others {
		if text := prefix + strconv.FormatInt(other, base); other != k && (other >= 0 || k < 0) && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// FitWholeVectors proposes, for each loop that steps by several elements, a bound that leaves room for all of them.
func FitWholeVectors(o *outline.Outline) (changes []*Change) {
	for _, p := range o.Places {
		loop, isLoop := p.Stmt.(*ir.Loop)
		if !isLoop || p.Counter == nil || p.Counter.Synthetic || p.Step == nil {
			continue
		}
		test, isTest := loop.Cond.(*ir.Binary)
		increment, isIncrement := ir.IncrementOf(p.Step.Stmt.(*ir.Assign))
		if !isTest || !isIncrement || len(increment.Addends) != 1 || !ir.Reads(test.X, p.Counter) || test.Span.File == nil {
			continue
		}
		step := increment.Addends[0]
		if lanes, _ := ir.IntegerOf(step.Expr); lanes > 1 && step.Sign > 0 && test.Span.Contains(test.Y.Where()) {
			bound := fmt.Sprintf("%s + %s <= %s", p.Counter.Name, step.Expr.Where().Text(), test.Y.Where().Text())
			changes = append(changes, textual(Bound, test.Span, reword(test.Span, []source.Edit{{Span: test.Span, Text: bound}})))
		}
	}
	return slices.DeleteFunc(changes, func(c *Change) bool { return c.Wording().Edits == nil })
}
