package lower

import (
	"regexp"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// builtinCall lowers those of gcc's built-in functions that are hints, or plain arithmetic.
func (l *lowerer) builtinCall(n *syntax.Node, name string) (v value, known bool) {
	span, count := l.span(n), len(n.Children[1].Children)
	switch name {
	case "expect":
		return l.cast(l.arguments(n, 2)[0], scalarTypes[ir.Int64], span), true
	case "expect_with_probability":
		return l.cast(l.arguments(n, 3)[0], scalarTypes[ir.Int64], span), true
	case "assume_aligned":
		return l.cast(l.arguments(n, max(count, 2))[0], pointerTo(voidType), span), true
	case "speculation_safe_value", "assoc_barrier":
		return l.arguments(n, max(count, 1))[0], true
	case "unreachable":
		l.undefinedIf(build.Boolean(true, span), "a call to __builtin_unreachable", span)
		return voidValue, true
	case "prefetch":
		l.arguments(n, count)
		return voidValue, true
	case "choose_expr":
		if count != 3 {
			panic(invalid(span, "__builtin_choose_expr takes 3 arguments, not %d", count))
		}
		if l.integerConstant(n.Children[1].Children[0]) != 0 {
			return l.value(n.Children[1].Children[1]), true
		}
		return l.value(n.Children[1].Children[2]), true
	}
	if op, found := quietComparisons[name]; found {
		operands := l.arguments(n, 2)
		return scalarValue(build.Binary(op, operands[0].number(span), operands[1].number(span), span)), true
	}
	if parts := overflowName.FindStringSubmatch(name); parts != nil {
		return scalarValue(l.overflowCall(n, parts)), true
	}
	return l.bitCall(n, name)
}

// quietComparisons differ from the operators only in the exceptions that they raise.
var quietComparisons = map[string]ir.Op{"isgreater": ir.Greater, "isgreaterequal": ir.GreaterEqual, "isless": ir.Less, "islessequal": ir.LessEqual}

// overflowName has the sign, the operator and the length of a name such as smull_overflow. Only the generic ones have no sign.
var overflowName = regexp.MustCompile(`^([su]?)(add|sub|mul)(l{0,2})_overflow$`)

// overflowCall stores a sum, a difference or a product, and gives whether that is not the exact one.
func (l *lowerer) overflowCall(n *syntax.Node, name []string) ir.Expr {
	arguments, span := l.sequencedArguments(n, 3), l.span(n)
	target := l.pinned(l.pointer(arguments[2], n))
	x, y := arguments[0].number(span), arguments[1].number(span)
	if !target.typ.isInteger() || x.Type().IsFloat() || y.Type().IsFloat() {
		panic(invalid(span, "this applies only to integers"))
	}
	t := target.typ.scalar
	if name[1] != "" { // its prototype gives the operands the type of the result
		x, y = build.Convert(x, t), build.Convert(y, t)
	}
	x, y = l.snapshot(x), l.snapshot(y)
	op := map[string]ir.Op{"add": ir.Add, "sub": ir.Sub, "mul": ir.Mul}[name[2]]
	var result, overflows ir.Expr
	switch {
	case max(x.Type(), y.Type(), t).Bits() <= 32:
		exact := l.snapshot(build.Binary(op, build.Convert(x, ir.Int64), build.Convert(y, ir.Int64), span))
		result = build.Convert(exact, t)
		overflows = build.Binary(ir.NotEqual, result, exact, span)
		if op == ir.Mul && !x.Type().Signed() && !y.Type().Signed() { // only this product may not fit a long
			overflows = build.Binary(ir.Or, overflows, withConstant(ir.Less, exact, 0), span)
		}
	case x.Type() == t && y.Type() == t && op != ir.Mul:
		result = l.snapshot(build.Binary(op, x, y, span))
		overflows = wrappedAround(op, x, y, result)
	default:
		panic(unsupported(span, "a test for overflow of a product of 64 bits, or of mixed types with 64 bits,", ""))
	}
	l.store(target, scalarValue(result), span)
	return build.Convert(overflows, ir.Bool)
}

// wrappedAround is the condition that a sum or a difference has moved from x the other way than y should take it.
func wrappedAround(op ir.Op, x, y, result ir.Expr) ir.Expr {
	span := x.Where()
	movedBack := build.Binary(ir.Less, result, x, span)
	if op == ir.Sub {
		movedBack = build.Binary(ir.Greater, result, x, span)
	}
	return build.Binary(ir.NotEqual, movedBack, withConstant(ir.Less, y, 0), span)
}
