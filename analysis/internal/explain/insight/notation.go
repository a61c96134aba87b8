package insight

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
	"loopeq/internal/checked"
	"loopeq/internal/sums"
	"loopeq/polyhedra/affine"
)

// notation writes expressions as C. Its methods take the set on which the text must be right,
// since C's / and % are floors only where the dividend is not negative.
type notation struct {
	*Explainer
	names []string // of the sizes, then of the counters or indices
}

func (n notation) expr(e affine.Expr, on affine.Conj) string {
	e = n.withoutExactFloors([]affine.Expr{e}, on)[0]
	var divisions []sums.Term
	for len(e.Floors) > 0 {
		f := e.Floors[len(e.Floors)-1]
		e = e.Sub(floorAlone(f))
		form := ir.Infix
		t, ok := n.remainder(&e, f, on)
		if !ok {
			t, form = n.quotient(&e, f, on)
		}
		if checked.Abs(t.Coef) != 1 && form == ir.Infix {
			t.Text = "(" + t.Text + ")"
		}
		divisions = append(divisions, t)
	}
	var terms []sums.Term
	for v := range n.names {
		v = (v + n.model.Sizes) % len(n.names) // counters before sizes
		terms = append(terms, sums.Term{Coef: e.At(v), Text: n.names[v]})
	}
	return sums.Format(append(terms, divisions...), e.Const)
}

// length counts the terms of e.
func length(e affine.Expr) int {
	count := len(e.Floors)
	for _, c := range append(slices.Clip(e.Coef), e.Const) {
		if c != 0 {
			count++
		}
	}
	return count
}

func (n notation) isNatural(e affine.Expr, on affine.Conj) bool {
	return n.solver.Implies(on, affine.Constraint{Expr: e})
}

// remainder writes a floor with %, taking the dividend out of the rest of the sum, if that makes the sum shorter.
func (n notation) remainder(rest *affine.Expr, f affine.Floor, on affine.Conj) (sums.Term, bool) {
	times := -f.Coef / f.Den
	shorter, dividend := rest.AddScaled(-times, f.Num), f.Num
	if f.Coef%f.Den != 0 || length(shorter.Plus(-shorter.Const)) >= length(rest.Plus(-rest.Const)) {
		return sums.Term{}, false
	}
	if !n.isNatural(dividend, on) {
		for v, c := range f.Num.Coef {
			if c < 0 {
				dividend = dividend.AddScaled(f.Den, affine.Var(v))
			}
		}
		if !n.isNatural(dividend, on) {
			return sums.Term{}, false
		}
	}
	*rest = shorter
	return sums.Term{Coef: times, Text: ir.Rem.Row().Spell(n.operand(dividend, on), fmt.Sprint(f.Den))}, true
}

// quotient writes a floor with /, moving part of the rest of the sum into it if that makes the sum shorter.
func (n notation) quotient(rest *affine.Expr, f affine.Floor, on affine.Conj) (sums.Term, ir.Form) {
	if checked.Abs(f.Coef) == 1 {
		moved := affine.Const(rest.Const)
		for v, c := range f.Num.Coef {
			if c != 0 {
				moved = moved.AddScaled(rest.At(v), affine.Var(v))
			}
		}
		if dividend := f.Num.AddScaled(f.Coef*f.Den, moved); length(dividend)+length(rest.Sub(moved)) < length(f.Num)+length(*rest) {
			f.Num = dividend
			*rest = rest.Sub(moved)
		}
	}
	if !n.isNatural(f.Num, on) {
		if remainder, fixed := n.remainderOn(on, f.Num, f.Den); !fixed || remainder != 0 {
			return sums.Term{Coef: f.Coef, Text: ir.FloorDiv.Row().Spell(n.expr(f.Num, on), fmt.Sprint(f.Den))}, ir.FloorDiv.Row().Form
		}
	}
	return sums.Term{Coef: f.Coef, Text: fmt.Sprintf("%s/%d", n.operand(f.Num, on), f.Den)}, ir.Infix
}

// operand is expr, in parentheses unless it is a name or a number.
func (n notation) operand(e affine.Expr, on affine.Conj) string {
	text := n.expr(e, on)
	if strings.ContainsAny(text, " */") {
		return "(" + text + ")"
	}
	return text
}

func (e *Explainer) layout(a *addg.Array) [][]affine.Expr {
	factors, found := e.layouts[a]
	if !found {
		factors = e.model.Layout(a)
		e.layouts[a] = factors
	}
	return factors
}

// element writes an element of an array, given its index less the private dimensions.
func (n notation) element(a *addg.Array, index []affine.Expr, on affine.Conj) string {
	text, factors := nameOf(a.Var), n.layout(a)
	if len(factors) != len(index) || len(index) == 0 {
		for _, subscript := range index {
			text += "[" + n.expr(subscript, on) + "]"
		}
		return text
	}
	var parts []string
	for i, sizes := range factors {
		product := []string{n.operand(index[i], on)}
		for _, size := range sizes {
			product = append(product, n.operand(size, on))
		}
		switch {
		case index[i].IsZero() && (i < len(index)-1 || len(parts) > 0):
		case len(sizes) == 0:
			parts = append(parts, n.expr(index[i], on))
		default:
			parts = append(parts, strings.TrimPrefix(strings.Join(product, "*"), "1*"))
		}
	}
	offset := strings.ReplaceAll(strings.Join(parts, " + "), "+ -", "- ")
	return text + strings.Repeat("[0]", max(len(a.Var.Dims)-1, 0)) + "[" + offset + "]"
}

func nameOf(v *ir.Var) string {
	if v.Storage == ir.Result {
		return "the result" + v.Field
	}
	return v.Name
}

const maxNames = 4 // in one list, so that it stays on its line

// enumerate writes "a, b and c", with at most so many items by name.
func enumerate(items []string, most int) string {
	if len(items) > most {
		items = append(slices.Clip(items[:most-1]), fmt.Sprintf("%d more", len(items)-most+1))
	}
	return source.Enumerate(items)
}
