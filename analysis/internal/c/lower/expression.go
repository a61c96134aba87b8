package lower

import (
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// value is the result of an expression, once its side effects have been emitted.
type value struct {
	typ             *ctype
	expr            ir.Expr       // of a scalar
	real, imaginary ir.Expr       // of a complex number
	lanes           vector.Vector // of a vector
	place           place         // what a pointer points at, or where a struct is
	fresh           *allocation   // instead of place: what malloc returned, before it has a type
}

func scalarValue(e ir.Expr) value { return value{typ: scalarTypes[e.Type()], expr: e} }

var voidValue = value{typ: voidType}

// repeated is the value of an expression that a macro copied, which holds until the epoch ends.
type repeated struct {
	expr  ir.Expr
	epoch int
}

// value lowers an expression whose result is used.
func (l *lowerer) value(n *syntax.Node) value {
	v := l.operand(n)
	if v.typ != nil && v.typ.isAddressByte {
		panic(addressAsNumber(l.span(n)))
	}
	return v
}

// operand is value, but it may give a number of which only the lowest byte is known. See addressByte.
func (l *lowerer) operand(n *syntax.Node) value {
	n = n.Bare()
	l.step(n)
	if !n.Repeated {
		return l.evaluate(n)
	}
	if earlier, found := l.repeated[n]; found && earlier.epoch == l.epoch {
		return scalarValue(earlier.expr)
	}
	emitted, deferred := len(l.out), len(l.deferred)
	v := l.evaluate(n)
	if v.expr != nil && !v.isAddress() && len(l.out) == emitted && len(l.deferred) == deferred {
		l.repeated[n] = repeated{v.expr, l.epoch}
	}
	return v
}

func (l *lowerer) evaluate(n *syntax.Node) value {
	if l.outside != nil {
		if a := l.outside(n); a != nil {
			return scalarValue(a)
		}
	}
	if l.isPlace(n) {
		return l.load(l.place(n))
	}
	switch n.Kind {
	case syntax.Name:
		return scalarValue(respan(l.lookup(l.text(n)).constant, l.span(n)))
	case syntax.Literal:
		if imaginary := l.imaginaryLiteral(n); imaginary != nil {
			return complexValue(build.Integer(imaginary.Type(), 0, l.span(n)), imaginary)
		}
		return scalarValue(l.literal(n))
	case syntax.Unary:
		return l.unary(n)
	case syntax.Binary:
		return l.binary(n)
	case syntax.Conditional:
		return l.conditional(n)
	case syntax.Assignment, syntax.Update:
		return l.assignment(n, true)
	case syntax.Comma:
		l.discard(n.Children[0])
		return l.value(n.Children[1])
	case syntax.Cast:
		return l.explicitCast(n)
	case syntax.Sizeof:
		return scalarValue(l.sizeof(n))
	case syntax.Call:
		return l.call(n)
	case syntax.Compound:
		return l.statementExpression(n)
	default:
	}
	panic(unsupported(l.span(n), "this kind of expression", ""))
}

// scalar lowers an expression that must be a number.
func (l *lowerer) scalar(n *syntax.Node) ir.Expr { return l.value(n).number(l.span(n)) }

func (v value) number(span source.Span) ir.Expr {
	v.refuseAddress(span)
	if v.typ.isComplex() {
		panic(unsupported(span, "this use of a complex number", ""))
	}
	if v.typ.isVector() {
		panic(unsupported(span, "the use of a vector as a number", ""))
	}
	if v.expr == nil {
		panic(invalid(span, "expected a number"))
	}
	return v.expr
}

func (l *lowerer) integerValue(n *syntax.Node) ir.Expr {
	e := l.scalar(n)
	if e.Type().IsFloat() {
		panic(invalid(l.span(n), "expected an integer"))
	}
	return e
}

func (l *lowerer) integerConstant(n *syntax.Node) int64 {
	e := l.integerValue(n)
	k, isConst := ir.IntegerOf(e)
	if !isConst {
		refuseUnknownSize(e)
		panic(invalid(l.span(n), "expected a constant"))
	}
	return k
}

// condition lowers an expression that is tested, and has a sequence point after it.
func (l *lowerer) condition(n *syntax.Node) (cond ir.Expr) {
	l.sequenced(func() { cond = l.test(n) })
	return cond
}

func (l *lowerer) test(n *syntax.Node) ir.Expr {
	v := l.value(n)
	if v.expr != nil {
		return v.expr
	}
	return l.truth(v, l.span(n))
}

func (l *lowerer) truth(v value, span source.Span) ir.Expr {
	if v.typ.isComplex() {
		return build.Binary(ir.LogicalOr, v.real, v.imaginary, span)
	}
	if v.typ.kind != pointerKind {
		return v.number(span)
	}
	return l.comparePointers(ir.NotEqual, v.pointee(), whole(nullObject, voidType, span), span, span)
}

func (l *lowerer) unary(n *syntax.Node) value {
	operator, span := l.text(n), l.span(n)
	switch operator {
	case "&":
		return pointerValue(l.place(n.Children[0]))
	case "!":
		return scalarValue(build.Unary(ir.Not, l.test(n.Children[0]), span))
	case "&&":
		panic(unsupported(span, "the address of a label", ""))
	}
	operand := l.operand(n.Children[0])
	if operand.typ.isComplex() {
		return l.complexUnary(operator, operand, span)
	}
	if operand.typ.isVector() {
		return l.vectorUnary(operator, operand, span)
	}
	if operand.isAddress() && operator == "-" {
		return addressByte(build.Unary(ir.Negate, l.lowByte(operand, span), span))
	}
	x := operand.number(l.span(n.Children[0]))
	switch operator {
	case "~":
		if x.Type().IsFloat() {
			panic(invalid(l.span(n.Children[0]), "expected an integer"))
		}
		return scalarValue(build.Unary(ir.Complement, x, span))
	case "-":
		return scalarValue(build.Unary(ir.Negate, x, span))
	case "+":
		return scalarValue(build.Convert(x, x.Type().Promoted()))
	}
	panic(unsupported(span, "the operator "+operator, ""))
}

func (l *lowerer) binary(n *syntax.Node) value {
	text, opSpan := l.operator(n)
	if n.Children[1].Kind == syntax.Assignment { // tree-sitter-c reads a + b = c as a + (b = c)
		panic(invalid(l.span(n), "the left side of this assignment is not a variable"))
	}
	op, isOperator := ir.OperatorNamed(text, ir.Infix)
	if !isOperator {
		panic(unsupported(l.span(n), "a range of values", "list them one by one"))
	}
	if op.ShortCircuits() {
		return scalarValue(l.shortCircuit(n, op, opSpan))
	}
	if op == ir.Mul && l.isTypeCheck(n) {
		return scalarValue(build.Integer(ir.Int64, 0, l.span(n)))
	}
	x, y := l.unorderedPair(n, func() value { return l.operand(n.Children[0]) }, func() value { return l.operand(n.Children[1]) })
	return l.apply(op, x, y, l.span(n), opSpan)
}

// apply computes a binary operator other than the logical ones.
func (l *lowerer) apply(op ir.Op, x, y value, span, opSpan source.Span) value {
	if result, applies := l.applyToAddress(op, x, y, span, opSpan); applies {
		return result
	}
	if x.typ.kind == pointerKind || y.typ.kind == pointerKind {
		return l.pointerArithmetic(op, x, y, span, opSpan)
	}
	if x.typ.isComplex() || y.typ.isComplex() {
		return l.complexBinary(op, x, y, span, opSpan)
	}
	if x.typ.isVector() || y.typ.isVector() {
		return l.vectorBinary(op, x, y, span, opSpan)
	}
	a, b := x.number(span), y.number(span)
	if !op.Row().TakesFloats() && (a.Type().IsFloat() || b.Type().IsFloat()) {
		panic(invalid(span, "%s applies only to integers", op))
	}
	return scalarValue(build.Spelled(op, a, b, span, opSpan))
}

func (l *lowerer) shortCircuit(n *syntax.Node, op ir.Op, opSpan source.Span) ir.Expr {
	x, span := l.condition(n.Children[0]), l.span(n)
	if truth, isConst := ir.TruthOf(x); isConst && truth == (op == ir.LogicalOr) {
		return build.Boolean(truth, span)
	}
	var y ir.Expr
	var effects []ir.Stmt
	l.either(func() { effects = l.collect(func() { y = l.test(n.Children[1]) }) }, func() {})
	if len(effects) == 0 {
		return build.Spelled(op, x, y, span, opSpan)
	}
	result := l.temporary("condition", ir.Int32, span)
	goOn := func() { l.emit(effects...); l.emitAssign(span, result, build.Truth(y, span)) }
	stop := func() { l.emitAssign(span, result, build.Boolean(op == ir.LogicalOr, span)) }
	if op == ir.LogicalOr {
		goOn, stop = stop, goOn
	}
	l.branch(span, x, goOn, stop)
	return result
}

// arm is one side of a conditional expression.
type arm struct {
	value
	effects []ir.Stmt
	flow    flow
}

func (l *lowerer) conditional(n *syntax.Node) value {
	if len(n.Children) != 3 {
		panic(unsupported(l.span(n), "a ?: with no middle operand", ""))
	}
	cond := l.condition(n.Children[0])
	span := l.span(n)
	before := l.flow
	var arms [2]arm
	for i := range arms {
		epoch := l.epoch
		arms[i].effects = l.collect(func() { arms[i].value = l.value(n.Children[1+i]) })
		arms[i].flow, l.flow = l.flow, before
		if l.epoch != epoch {
			l.epoch++ // what the arm changed has been undone
		}
	}
	arms[0].refuseAddress(span)
	arms[1].refuseAddress(span)
	t := conditionalType(arms[0].typ, arms[1].typ)
	a := &arms[0]
	b := &arms[1]
	if len(a.effects)+len(b.effects) > 0 || t.kind == structKind {
		return l.conditionalWithEffects(n, cond, t, arms)
	}
	l.flow = a.flow.join(b.flow)
	x, y := l.cast(a.value, t, span), l.cast(b.value, t, span)
	switch truth, isConst := ir.TruthOf(cond); {
	case t.kind == scalarKind:
		return scalarValue(build.Choose(cond, x.expr, y.expr, span))
	case t.kind == voidKind, truth:
		return x
	case isConst:
		return y
	}
	return pointerValue(choosePointer(l.small(cond), x.pointee(), y.pointee()))
}

func conditionalType(a, b *ctype) *ctype {
	switch {
	case a.isComplex() && a.record == b.record:
		return a
	case a.isComplex() || b.isComplex():
		return complexTypes[ir.CommonType(a.realType(), b.realType())]
	case a.kind == scalarKind && b.kind == scalarKind:
		return scalarTypes[ir.CommonType(a.scalar, b.scalar)]
	case b.kind == voidKind, b.kind == pointerKind && (a.kind != pointerKind || a.elem.kind == voidKind):
		return b
	}
	return a
}

func (l *lowerer) conditionalWithEffects(n *syntax.Node, cond ir.Expr, t *ctype, arms [2]arm) value {
	var result place
	if t.kind != voidKind {
		result = l.temporaryObject(n, "value", t)
	}
	take := func(a arm) func() {
		return func() {
			l.flow = a.flow
			l.emit(a.effects...)
			if t.kind != voidKind {
				l.store(result, a.value, result.span)
			}
		}
	}
	l.branch(l.span(n.Children[0]), cond, take(arms[0]), take(arms[1]))
	if t.kind == voidKind {
		return voidValue
	}
	return l.load(result)
}

func (l *lowerer) explicitCast(n *syntax.Node) value {
	t, span := l.typeOf(n.Children[0]), l.span(n)
	if t.kind == voidKind {
		l.discard(n.Children[1])
		return voidValue
	}
	if address := l.addressInSetting(n.Children[1]); address != nil && t.isInteger() && t.scalar != ir.Bool {
		return addressByte(build.Convert(address, t.scalar))
	}
	operand := l.operand(n.Children[1])
	if operand.typ.kind == pointerKind && t.isInteger() && t.scalar.Bits() == 64 {
		return l.addressValue(operand.pointee(), t.scalar)
	}
	if operand.isAddress() && t.isInteger() && t.scalar != ir.Bool {
		return addressByte(build.Convert(l.lowByte(operand, span), t.scalar))
	}
	if operand.typ.isAddressByte {
		panic(addressAsNumber(span))
	}
	v := l.cast(operand, t, span)
	if c, ok := v.expr.(*ir.Convert); ok && v.expr != operand.expr {
		c.Span = span
	} else if c, ok := v.expr.(*ir.Const); ok {
		v.expr = respan(c, span)
	}
	return v
}

// cast converts a value to a type.
func (l *lowerer) cast(v value, t *ctype, span source.Span) value {
	t.refuse(span)
	switch {
	case t.kind == voidKind:
		return voidValue
	case t.isVector(), v.typ.isVector():
		return l.castVector(v, t, span)
	case t.isComplex(), t.kind == scalarKind && v.typ.isComplex():
		return l.castComplex(v, t, span)
	case t.kind == scalarKind && v.expr != nil:
		return scalarValue(build.Convert(v.expr, t.scalar))
	case t.kind == scalarKind && t.scalar == ir.Bool:
		return scalarValue(build.Convert(l.truth(v, span), ir.Bool))
	case t.kind == pointerKind && v.fresh != nil:
		if t.elem.kind == voidKind {
			return v
		}
		return pointerValue(l.allocate(v.fresh, t.elem))
	case t.kind == pointerKind && v.typ.kind == pointerKind:
		return pointerValue(l.retype(v.place, t.elem))
	case t.kind == pointerKind && isZero(v.expr):
		return pointerValue(whole(nullObject, t.elem, span))
	case t.kind == pointerKind && v.typ.isInteger(), t.isInteger() && v.typ.kind == pointerKind:
		panic(unsupported(span, "a conversion between a pointer and an integer", ""))
	case t.kind == structKind && t.record == v.typ.record:
		return v
	}
	v.refuseAddress(span)
	if t.isUnion() {
		panic(unsupported(span, "a cast to a union", ""))
	}
	panic(invalid(span, "this value does not convert to the type that is needed"))
}

func (l *lowerer) sizeof(n *syntax.Node) ir.Expr {
	t, span := l.typeOf(n.Children[0]), l.span(n)
	switch {
	case l.text(n) == "sizeof":
		return sizeOf(t, span)
	case n.Children[0].Kind != syntax.TypeName: // a variable may have one of its own
		panic(unsupported(span, "the alignment of an expression", "name its type"))
	}
	return build.Integer(ir.Uint64, alignOf(t, span), span)
}
