package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/internal/checked"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// condition writes what c adds to a context and to the assumptions, such as "0 <= k < n, k even". It may be empty.
func (n notation) condition(c, context affine.Conj) string {
	key := string(linear.AppendConj(linear.AppendConj(nil, c), context)) + strings.Join(n.names, ",")
	text, found := n.conditions[key]
	if !found {
		text = n.constraints(c, context.And(n.model.Assumed...))
		n.conditions[key] = text
	}
	return text
}

// clause is " for " and the condition, or nothing.
func (n notation) clause(c, context affine.Conj) string {
	if text := n.condition(c, context); text != "" {
		return " for " + text
	}
	return ""
}

func (n notation) constraints(c, context affine.Conj) string {
	c = n.substituted(c)
	on := c.And(context...)
	strides := on.Filter(isStride)
	var plain affine.Conj
	for _, k := range c {
		if !isStride(k) {
			k.Expr = n.withoutExactFloors([]affine.Expr{k.Expr}, strides)[0]
		}
		plain = plain.And(k)
	}
	// Gist drops from the end, so what reads worst goes there.
	slices.SortStableFunc(plain, func(a, b affine.Constraint) int { return complexity(a) - complexity(b) })
	plain = n.solver.Gist(plain, context)
	var parts []string
	for v := range n.names {
		v = (v + n.model.Sizes) % len(n.names)
		parts = append(parts, n.about(v, plain.Filter(func(k affine.Constraint) bool { return k.Width() == v+1 }), on)...)
	}
	return strings.Join(parts, ", ")
}

// substituted leaves a counter that an equality fixes in that equality alone.
func (n notation) substituted(c affine.Conj) affine.Conj {
	rest, solution := linear.Solve(c, n.model.Sizes)
	for _, b := range solution {
		rest = rest.And(affine.Equal(affine.Var(b.Var), b.Value))
	}
	return rest
}

func complexity(k affine.Constraint) int { return length(k.Plus(-k.Const)) + 2*len(k.Floors) }

// about writes the constraints whose innermost variable is v, with its bounds chained.
func (n notation) about(v int, c, on affine.Conj) (parts []string) {
	var lower, upper []affine.Expr
	scale := commonScale(v, c)
	for _, k := range c {
		rest := k.AddScaled(-k.At(v), affine.Var(v))
		if k.At(v) == 1 && rest.IsConst() && !k.Equal {
			k.Expr = k.Scale(scale)
			rest = rest.Scale(scale)
		}
		switch {
		case isStride(k):
			parts = append(parts, n.stride(k, on))
		case k.Equal || k.UsesInFloor(v) || checked.Abs(k.At(v)) != scale:
			parts = append(parts, n.comparison(v, k, on))
		case k.At(v) > 0:
			lower = append(lower, rest.Scale(-1))
		default:
			upper = append(upper, rest)
		}
	}
	text := n.expr(affine.Var(v).Scale(scale), nil)
	switch {
	case len(lower)+len(upper) == 0:
		return parts
	case scale == 1 && len(lower) == 1 && len(upper) == 1 && lower[0].IsConst() && upper[0].IsConst():
		text = interval(text, v, lower[0].Const, upper[0].Const, on)
	case len(upper) == 0:
		text += " >= " + n.extremum(ir.Max, lower, on)
	case len(lower) == 0:
		text += n.below(upper, on)
	default:
		text = n.extremum(ir.Max, lower, on) + " <= " + text + n.below(upper, on)
	}
	return append([]string{text}, parts...)
}

// commonScale is the coefficient that v has in all its bounds but the constant ones, or else 1.
func commonScale(v int, c affine.Conj) int64 {
	var scales []int64
	for _, k := range c {
		if !k.Equal && !k.UsesInFloor(v) && (k.At(v) != 1 || complexity(k) > 1) {
			scales = appendNew(scales, checked.Abs(k.At(v)))
		}
	}
	if len(scales) != 1 {
		return 1
	}
	return scales[0]
}

// interval writes constant bounds that a stride may leave slack in: "0 <= k < 64", or "2 <= k <= 62".
func interval(name string, v int, low, high int64, on affine.Conj) string {
	step := int64(1)
	for _, k := range on {
		if f, value, is, ok := residue(k); ok && is && affine.Same(f.Num.Plus(-f.Num.Const), affine.Var(v)) && f.Den > step {
			step, value = f.Den, value-f.Num.Const
			low = value - step*checked.FloorDiv(value-low, step)
			high = value + step*checked.FloorDiv(high-value, step)
		}
	}
	if low == 0 || step == 1 && low > 0 && high%2 != 0 {
		return fmt.Sprintf("%d <= %s < %d", low, name, high+step)
	}
	return fmt.Sprintf("%d <= %s <= %d", low, name, high)
}

// below writes upper bounds as a loop would have them: "< n" and not "<= n - 1".
func (n notation) below(bounds []affine.Expr, on affine.Conj) string {
	if !slices.ContainsFunc(bounds, func(e affine.Expr) bool { return e.Const < 0 || e.IsConst() && e.Const > 0 }) {
		return " <= " + n.extremum(ir.Min, bounds, on)
	}
	for i := range bounds {
		bounds[i] = bounds[i].Plus(1)
	}
	return " < " + n.extremum(ir.Min, bounds, on)
}

func (n notation) extremum(op ir.Op, list []affine.Expr, on affine.Conj) string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = n.expr(e, unstrided(on))
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return op.Row().Spell(texts...)
}

// unstrided keeps a constraint from being simplified by means of itself.
func unstrided(c affine.Conj) affine.Conj {
	return c.Filter(func(k affine.Constraint) bool { return !k.Equal && !isStride(k) })
}

// comparison writes any constraint, with all that involves v on the left.
func (n notation) comparison(v int, k affine.Constraint, on affine.Conj) string {
	left, sign := affine.Var(v).Scale(k.At(v)), k.At(v)
	for _, f := range k.Floors {
		if f.Num.Uses(v) {
			left = left.Add(floorAlone(f))
			if sign == 0 {
				sign = f.Coef
			}
		}
	}
	right := left.Sub(k.Expr)
	if sign < 0 {
		left = left.Scale(-1)
		right = right.Scale(-1)
	}
	text := n.expr(left, unstrided(on))
	switch {
	case k.Equal:
		return text + " == " + n.expr(right, unstrided(on))
	case sign < 0:
		return text + n.below([]affine.Expr{right}, on)
	}
	return text + " >= " + n.expr(right, unstrided(on))
}

// residue reads a constraint as "dividend mod den is value", or as "is not".
func residue(k affine.Constraint) (f affine.Floor, value int64, is, ok bool) {
	if len(k.Floors) != 1 || checked.Abs(k.Floors[0].Coef) != k.Floors[0].Den {
		return f, 0, false, false
	}
	f = k.Floors[0]
	sign := -f.Coef / f.Den
	rest := k.AddScaled(-sign, f.Num.Mod(f.Den))
	bound := -sign * rest.Const
	first := int64(0)
	last := f.Den - 1
	if sign < 0 {
		first, last = last, first
	}
	if k.Equal || bound == last {
		return f, bound, true, rest.IsConst()
	}
	return f, first, false, rest.IsConst() && bound == first+sign
}

func isStride(k affine.Constraint) bool {
	_, _, _, ok := residue(k)
	return ok
}

func (n notation) stride(k affine.Constraint, on affine.Conj) string {
	f, value, is, _ := residue(k)
	dividend, on := f.Num.Plus(-f.Num.Const), unstrided(on)
	value = affine.Const(value - f.Num.Const).Mod(f.Den).Const
	if f.Den == 2 {
		return n.expr(dividend, on) + [...]string{" even", " odd"}[value]
	}
	if !n.isNatural(dividend, on) {
		dividend = dividend.Plus(-value)
		value = 0
	}
	relation := "!="
	if is {
		relation = "=="
	}
	return fmt.Sprintf("%s %% %d %s %d", n.operand(dividend, on), f.Den, relation, value)
}
