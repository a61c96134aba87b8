package affine

import (
	"fmt"
	"strings"

	"loopeq/internal/sums"
)

// Format writes e as C, with floord(a, b) for a floor. Variables with no name are v0, v1, ….
func (e Expr) Format(names []string) string {
	var terms []sums.Term
	for v := len(e.Coef) - 1; v >= 0; v-- {
		name := fmt.Sprintf("v%d", v)
		if v < len(names) {
			name = names[v]
		}
		terms = append(terms, sums.Term{Coef: e.Coef[v], Text: name})
	}
	for _, f := range e.Floors {
		terms = append(terms, sums.Term{Coef: f.Coef, Text: fmt.Sprintf("floord(%s, %d)", f.Num.Format(names), f.Den)})
	}
	return sums.Format(terms, e.Const)
}

// Format writes c as C, with its highest variable on the left.
func (c Constraint) Format(names []string) string {
	for _, e := range []Expr{c.Expr, c.Scale(-1)} {
		if c.Equal && e.isRemainder() {
			return fmt.Sprintf("(%s) %% %d == 0", e.Floors[0].Num.Format(names), e.Floors[0].Den)
		}
	}
	if len(c.Coef) == 0 {
		return c.Expr.Format(names) + map[bool]string{true: " == 0", false: " >= 0"}[c.Equal]
	}
	last := len(c.Coef) - 1
	e := c.Expr
	relation := ">="
	if e.Coef[last] < 0 {
		e = e.Scale(-1)
		relation = "<="
	}
	left := Var(last).Scale(e.Coef[last])
	right := left.Sub(e)
	if c.Equal {
		relation = "=="
	} else if relation == "<=" && right.Const == -1 && !right.IsConst() {
		relation = "<"
		right = right.Plus(1)
	}
	return fmt.Sprintf("%s %s %s", left.Format(names), relation, right.Format(names))
}

// Format writes c as a C condition.
func (c Conj) Format(names []string) string {
	if len(c) == 0 {
		return "1"
	}
	parts := make([]string, len(c))
	for i, k := range c {
		parts[i] = k.Format(names)
	}
	return strings.Join(parts, " && ")
}
