package lower

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// A complex number is a struct of two numbers in memory, and two expressions as a value.

var complexTypes = func() (types [len(scalarTypes)]*ctype) {
	for t := range types {
		types[t] = newComplexType(ir.Type(t))
	}
	return types
}()

func newComplexType(part ir.Type) *ctype {
	fields := []field{{"real", scalarTypes[part]}, {"imag", scalarTypes[part]}}
	return &ctype{kind: structKind, record: &record{fields: fields, isComplex: true, weight: len(fields)}}
}

// complexType is the type that keywords with _Complex among them name.
func complexType(words []string) *ctype {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return strings.Contains(word, "omplex") })
	if len(words) == 0 {
		return complexTypes[ir.Float64]
	}
	return complexTypes[keywordType(words).scalar]
}

func (t *ctype) isComplex() bool { return t != nil && t.kind == structKind && t.record.isComplex }

// realType is the type of a number, or of its parts.
func (t *ctype) realType() ir.Type {
	if t.isComplex() {
		return t.record.fields[0].typ.scalar
	}
	return t.scalar
}

func complexValue(re, im ir.Expr) value {
	return value{typ: complexTypes[re.Type()], real: re, imaginary: im}
}

func isComplexPart(operator string) bool {
	return strings.HasPrefix(operator, "__real") || strings.HasPrefix(operator, "__imag")
}

// complexPart is the place of __real__ z or __imag__ z.
func (l *lowerer) complexPart(n *syntax.Node) place {
	p := l.place(n.Children[0])
	if !p.typ.isComplex() {
		panic(unsupported(l.span(n), l.text(n)+" of what is not complex", ""))
	}
	if strings.HasPrefix(l.text(n), "__real") {
		return l.field(p, 0)
	}
	return l.field(p, 1)
}

// imaginaryLiteral is the factor of a constant such as 2.0fi, or nil for any other.
func (l *lowerer) imaginaryLiteral(n *syntax.Node) ir.Expr {
	text := strings.ToLower(l.text(n))
	if l.tree.Tokens[n.First].Kind != preprocess.Number || !strings.ContainsAny(text, "ij") {
		return nil
	}
	if !strings.ContainsAny(text, ".ep") {
		panic(unsupported(l.span(n), "a complex integer", ""))
	}
	return floatLiteral(strings.NewReplacer("i", "", "j", "").Replace(text), l.span(n))
}

func (l *lowerer) castComplex(v value, t *ctype, span source.Span) value {
	part := t.realType()
	switch {
	case !v.typ.isComplex():
		return complexValue(build.Convert(v.number(span), part), build.Integer(part, 0, span))
	case t.isComplex():
		return complexValue(build.Convert(v.real, part), build.Convert(v.imaginary, part))
	case part == ir.Bool:
		return scalarValue(build.Convert(l.truth(v, span), part))
	}
	return scalarValue(build.Convert(l.keeping(v.real, v.imaginary), part))
}

// keeping gives one part of a value. The other is dropped, though it may be undefined all the same.
func (l *lowerer) keeping(kept, dropped ir.Expr) ir.Expr {
	if ir.MayStop(dropped) {
		l.snapshot(dropped)
	}
	return kept
}

func (l *lowerer) storeComplex(p place, v value, span source.Span) {
	re := l.field(p, 0)
	if slices.ContainsFunc(re.objects, func(o *object) bool { return o.v == nil || ir.Reads(v.imaginary, o.v) }) {
		v.imaginary = l.snapshot(v.imaginary)
	}
	l.store(re, scalarValue(v.real), span)
	l.store(l.field(p, 1), scalarValue(v.imaginary), span)
}

func (l *lowerer) complexUnary(operator string, z value, span source.Span) value {
	negated := func(x ir.Expr) ir.Expr { return build.Convert(build.Unary(ir.Negate, x, span), x.Type()) }
	switch {
	case operator == "-":
		return complexValue(negated(z.real), negated(z.imaginary))
	case operator == "~":
		return complexValue(z.real, negated(z.imaginary))
	case strings.HasPrefix(operator, "__real"):
		return scalarValue(l.keeping(z.real, z.imaginary))
	case strings.HasPrefix(operator, "__imag"):
		return scalarValue(l.keeping(z.imaginary, z.real))
	}
	return z
}

// complexBinary follows C's Annex G, as gcc does: a real operand is not given an imaginary part of zero.
func (l *lowerer) complexBinary(op ir.Op, x, y value, span, opSpan source.Span) value {
	t := ir.CommonType(x.typ.realType(), y.typ.realType())
	if t.IsFloat() {
		return l.complexOperation(op, x, y, t, span, opSpan)
	}
	// gcc does not promote the parts of complex integers of one type.
	if x.typ.record != y.typ.record || op == ir.Div {
		panic(unsupported(opSpan, "this operator on a complex integer", ""))
	}
	v := l.complexOperation(op, x, y, t, span, opSpan)
	if v.expr != nil {
		return v
	}
	return l.castComplex(v, x.typ, span)
}

func (l *lowerer) complexOperation(op ir.Op, x, y value, t ir.Type, span, opSpan source.Span) value {
	parts := func(v value) (re, im ir.Expr) {
		if v.typ.isComplex() {
			return l.small(build.Convert(v.real, t)), l.small(build.Convert(v.imaginary, t))
		}
		return l.small(build.Convert(v.number(span), t)), nil
	}
	a, b := parts(x)
	c, d := parts(y)
	apply := func(op ir.Op, x, y ir.Expr) ir.Expr { return build.Spelled(op, x, y, span, opSpan) }
	zero := ir.Expr(build.Integer(t, 0, span))
	switch isSum := op == ir.Add || op == ir.Sub; {
	case op == ir.Equal || op == ir.NotEqual:
		same := apply(ir.And, apply(ir.Equal, a, c), apply(ir.Equal, cmp.Or(b, zero), cmp.Or(d, zero)))
		return scalarValue(apply(op, same, build.Boolean(true, span)))
	case isSum && d == nil:
		return complexValue(apply(op, a, c), b)
	case op == ir.Add && b == nil:
		return complexValue(apply(op, a, c), d)
	case op == ir.Sub && b == nil:
		return complexValue(apply(op, a, c), build.Unary(ir.Negate, d, span))
	case isSum:
		return complexValue(apply(op, a, c), apply(op, b, d))
	case (op == ir.Mul || op == ir.Div) && d == nil:
		return complexValue(apply(op, a, c), apply(op, b, c))
	case op == ir.Mul && b == nil:
		return complexValue(apply(op, a, c), apply(op, a, d))
	case op == ir.Mul:
		re := apply(ir.Sub, apply(op, a, c), apply(op, b, d))
		im := apply(ir.Add, apply(op, a, d), apply(op, b, c))
		return l.withInfinities(re, im, [4]ir.Expr{a, b, c, d}, span)
	}
	if op == ir.Div && l.options.Real { // how a compiler rounds it is its own affair
		b = cmp.Or(b, zero)
		norm := l.small(apply(ir.Add, apply(ir.Mul, c, c), apply(ir.Mul, d, d)))
		re := apply(ir.Add, apply(ir.Mul, a, c), apply(ir.Mul, b, d))
		im := apply(ir.Sub, apply(ir.Mul, b, c), apply(ir.Mul, a, d))
		return complexValue(apply(op, re, norm), apply(op, im, norm))
	}
	panic(unsupported(opSpan, "the operator "+op.String()+" with a complex operand on its right", "a quotient is taken with `float real`"))
}

// withInfinities completes a product. Where both its parts are NaN, Annex G tries to recover an infinity from the factors.
func (l *lowerer) withInfinities(re, im ir.Expr, factors [4]ir.Expr, span source.Span) value {
	if l.options.Real || !re.Type().IsFloat() { // no real is NaN
		return complexValue(re, im)
	}
	for i, factor := range factors {
		factors[i] = l.snapshot(factor)
	}
	re, im = l.snapshot(re), l.snapshot(im)
	isNaN := func(x ir.Expr) ir.Expr { return build.Binary(ir.NotEqual, x, x, span) }
	isLost := build.Binary(ir.And, isNaN(re), isNaN(im), span)
	recovered := func(imaginary bool) ir.Expr {
		return build.Library(ir.ComplexProduct(re.Type(), imaginary), span, factors[:]...)
	}
	return complexValue(build.Choose(isLost, recovered(false), re, span), build.Choose(isLost, recovered(true), im, span))
}

// complexCall lowers the functions of complex.h that only take a number apart or put one together.
func (l *lowerer) complexCall(n *syntax.Node, name string) (v value, known bool) {
	span := l.span(n)
	if l.text(n.Children[0].Bare()) == "__builtin_complex" {
		parts := l.arguments(n, 2)
		re, im := parts[0].number(span), parts[1].number(span)
		if re.Type() != im.Type() || !re.Type().IsFloat() {
			panic(invalid(span, "the parts of a complex number must be floats of one type"))
		}
		return complexValue(re, im), true
	}
	t := complexTypes[ir.Float64]
	stem, isSingle := strings.CutSuffix(name, "f")
	if isSingle {
		t = complexTypes[ir.Float32]
	}
	operator, known := map[string]string{"creal": "__real__", "cimag": "__imag__", "conj": "~"}[stem]
	if !known {
		return value{}, false
	}
	return l.complexUnary(operator, l.cast(l.arguments(n, 1)[0], t, span), span), true
}
