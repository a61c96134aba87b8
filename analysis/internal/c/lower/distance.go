package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// distance is how many scalars or structs lie from b up to a, if they are in the same object.
func distance(a, b place, span source.Span) ir.Expr {
	common := a
	common.objects = slices.DeleteFunc(slices.Clone(a.objects), func(o *object) bool {
		return o.fault != "" || !slices.Contains(b.objects, o)
	})
	if len(common.objects) == 0 {
		return nil
	}
	within := func(o *object) ir.Expr {
		var total ir.Expr = build.Integer(ir.Int64, 0, span)
		from, to := b.subscripts(o), a.subscripts(o)
		for i, extent := range o.dims {
			total = scaled(total, extent, span)
			if !ir.SameExpr(to[i], from[i]) {
				total = shifted(total, ir.Add, shifted(to[i], ir.Sub, from[i], span), span)
			}
		}
		return build.Convert(total, ir.Int64)
	}
	first := within(common.objects[0])
	if !slices.ContainsFunc(common.objects[1:], func(o *object) bool { return !ir.SameExpr(within(o), first) }) {
		return first
	}
	return common.selectBy(within)
}

// byteDistance is distance in bytes, for places that may lie within elements.
func byteDistance(a, b place, span source.Span) ir.Expr {
	apart := distance(a, b, span)
	if apart == nil {
		return nil
	}
	apart = scaled(apart, sizeOf(a.held(), span), span)
	return build.Convert(shifted(shifted(apart, ir.Add, a.extraBytes(), span), ir.Sub, b.extraBytes(), span), ir.Int64)
}

// anyDistance has the sign of the distance, in whichever unit is simplest.
func anyDistance(a, b place, span source.Span) ir.Expr {
	if a.bytes != nil || b.bytes != nil {
		return byteDistance(a, b, span)
	}
	return distance(a, b, span)
}

func (l *lowerer) pointerDifference(a, b place, span source.Span) ir.Expr {
	a.span = span
	apart := l.relatedDistance(a, b, span)
	if a.isView() || b.isView() {
		return build.Binary(ir.Div, byteDistance(a, b, span), signedSize(sizeOf(a.typ, span)), span)
	}
	checkUsable(a)
	extents, _ := a.typ.split()
	for _, extent := range extents {
		apart = build.Binary(ir.Div, apart, scaled(build.Integer(ir.Int64, 1, span), extent, span), span)
	}
	return apart
}

// relatedDistance is the distance between pointers that C requires to be into one array.
func (l *lowerer) relatedDistance(a, b place, span source.Span) ir.Expr {
	apart := anyDistance(a, b, span)
	if apart == nil {
		panic(unsupported(span, "a comparison or a difference of pointers into different arrays", ""))
	}
	checkAlive(a)
	checkAlive(b)
	if slices.ContainsFunc(l.parameters, isWideScalar) { // an offset has 64 bits here, and fewer in an address
		l.assumptions.Add(ir.NearPointers, "")
	}
	l.undefinedIf(build.Binary(ir.NotEqual, a.which(), b.which(), span), "a comparison of pointers into different arrays", span)
	return apart
}

func (l *lowerer) comparePointers(op ir.Op, a, b place, span, opSpan source.Span) ir.Expr {
	if op == ir.Equal || op == ir.NotEqual {
		if len(a.objects) > 1 || a.objects[0].fault != "" || !slices.Equal(a.objects, b.objects) {
			same := l.samePointer(a, b, span)
			if op == ir.NotEqual {
				return build.Unary(ir.Not, same, span)
			}
			return same
		}
	}
	apart := l.relatedDistance(a, b, span)
	if d, ok := apart.(*ir.Binary); ok && d.Op == ir.Sub {
		return build.Spelled(op, d.X, d.Y, span, opSpan)
	}
	return build.Spelled(op, apart, build.Integer(ir.Int64, 0, span), span, opSpan)
}

// samePointer is the condition that two pointers are equal.
func (l *lowerer) samePointer(a, b place, span source.Span) ir.Expr {
	for _, x := range a.objects {
		for _, y := range b.objects {
			checkComparable(x, y, span)
			checkComparable(y, x, span)
		}
	}
	var same ir.Expr
	if apart := anyDistance(a, b, span); apart == nil {
		same = build.Binary(ir.LogicalAnd, b.isIn(nullObject), a.isIn(nullObject), span)
	} else {
		same = build.Binary(ir.LogicalAnd, build.Binary(ir.Equal, a.which(), b.which(), span), hasValue(apart, 0, span), span)
	}
	for _, sides := range [2][2]place{{a, b}, {b, a}} {
		if isNull := sides[0].isIn(nullObject); !isZero(isNull) {
			if supplied := l.isSuppliedNull(sides[1], span); !isZero(supplied) {
				same = build.Binary(ir.LogicalOr, same, build.Binary(ir.LogicalAnd, isNull, supplied, span), span)
			}
		}
	}
	return same
}

func checkComparable(x, y *object, span source.Span) {
	switch {
	case x.fault != "" && x != nullObject && x != misalignedObject:
		panic(unsupported(span, "a test of a pointer that may be unset or freed", ""))
	case x.function != nil:
	case y == nullObject && x.isNull == nil && (x.storage == ir.Reference && len(x.dims) == 0 || x.storage != ir.Local && len(x.dims) > 0 && x.dims[0] == nil):
		panic(unsupported(span, "a test of whether a row or a field of the caller's is null", ""))
	case x != y && y.fault == "" && x.fault == "" && (len(x.fields) > 0 || len(y.fields) > 0) && !sameElement(x.typ, y.typ):
		panic(unsupported(span, "a comparison of a pointer to a struct with one to another type", ""))
	}
}

func isWideScalar(v *ir.Var) bool {
	return len(v.Dims) == 0 && (v.Type == ir.Int64 || v.Type == ir.Uint64)
}

// isTypeCheck reports whether a product is 0 * (p - q), which macros add to a size to have the compiler compare two types.
func (l *lowerer) isTypeCheck(product *syntax.Node) bool {
	zero, difference := product.Children[0].Bare(), product.Children[1].Bare()
	if zero.Kind != syntax.Literal || l.text(zero) != "0" || difference.Kind != syntax.Binary {
		return false
	}
	operator, _ := l.operator(difference)
	isPointer := func(n *syntax.Node) bool { return decayed(l.typeOf(n)).kind == pointerKind }
	return operator == "-" && isPointer(difference.Children[0]) && isPointer(difference.Children[1]) && !mayHaveEffect(difference)
}

func mayHaveEffect(root *syntax.Node) (found bool) {
	root.Walk(func(n *syntax.Node) bool {
		found = found || n.Kind == syntax.Assignment || n.Kind == syntax.Update || n.Kind == syntax.Call || n.Kind == syntax.Compound
		return !found
	})
	return found
}
