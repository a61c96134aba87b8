package affine

import (
	"fmt"
	"strings"
)

// Format writes e as C, with floord(a, b) for a floor. Variables with no name are v0, v1, ….
func (e Expr) Format(names []string) string {
	var terms []term
	for v := len(e.Coef) - 1; v >= 0; v-- {
		name := fmt.Sprintf("v%d", v)
		if v < len(names) {
			name = names[v]
		}
		terms = append(terms, term{e.Coef[v], name})
	}
	for _, f := range e.Floors {
		terms = append(terms, term{f.Coef, fmt.Sprintf("floord(%s, %d)", f.Num.Format(names), f.Den)})
	}
	var text strings.Builder
	for _, positive := range []bool{true, false} {
		for _, t := range terms {
			if t.coef > 0 == positive {
				t.write(&text)
			}
		}
	}
	term{coef: e.Const}.write(&text)
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}

type term struct {
	coef int64
	name string
}

func (t term) write(text *strings.Builder) {
	switch {
	case t.coef == 0:
		return
	case text.Len() > 0 && t.coef > 0:
		text.WriteString(" + ")
	case text.Len() > 0:
		text.WriteString(" - ")
	case t.coef < 0:
		text.WriteString("-")
	}
	switch size := Abs(t.coef); {
	case t.name == "":
		fmt.Fprint(text, size)
	case size == 1:
		text.WriteString(t.name)
	default:
		fmt.Fprintf(text, "%d*%s", size, t.name)
	}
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
	last, e, relation := len(c.Coef)-1, c.Expr, ">="
	if e.Coef[last] < 0 {
		e, relation = e.Scale(-1), "<="
	}
	left := Var(last).Scale(e.Coef[last])
	right := left.Sub(e)
	if c.Equal {
		relation = "=="
	} else if relation == "<=" && right.Const == -1 && !right.IsConst() {
		relation, right = "<", right.Plus(1)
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
