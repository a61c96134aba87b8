package lower

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// The library's output and clocks see none of the program's memory but their arguments. So all that they have done
// so far can be one more global, the world. Each such call makes it an unknown function of itself and the
// arguments, and gives another. Two sides leave it the same only if they make the same calls in the same order.

// effect is a function of the library that only touches the world.
type effect struct {
	result    *ctype
	isReading bool // its result is what it is called for
	isNatural bool // its result is never negative
}

var effectFunctions = func() map[string]effect {
	all := map[string]effect{}
	for names, e := range map[string]effect{
		"printf fprintf puts fputs putchar putc fputc fflush": {result: scalarTypes[ir.Int32]},
		"perror srand srandom srand48":                        {result: voidType},
		"rand":                                                {result: scalarTypes[ir.Int32], isReading: true, isNatural: true},
		"getchar":                                             {result: scalarTypes[ir.Int32], isReading: true},
		"clock time":                                          {result: scalarTypes[ir.Int64], isReading: true},
		"omp_get_wtime":                                       {result: scalarTypes[ir.Float64], isReading: true},
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = e
		}
	}
	return all
}()

// effectCall lowers a call to one of those, whose arguments are numbers, literal strings or standard streams.
func (l *lowerer) effectCall(n *syntax.Node, name string) (v value, known bool) {
	e, known := effectFunctions[name]
	if !known || !l.options.Tolerant {
		return value{}, false
	}
	span := l.span(n)
	var form string // all but the values of the numbers
	var numbers []*syntax.Node
	for _, argument := range n.Children[1].Children {
		bare := argument.Bare()
		isStream := bare.Kind == syntax.Name && slices.Contains([]string{"stdout", "stderr"}, l.text(bare)) && l.lookup(l.text(bare)) == nil
		switch {
		case l.isString(bare):
			form += l.stringText(bare)
		case isStream:
			form += l.text(bare)
		default:
			numbers = append(numbers, argument)
		}
		form += ","
	}
	if l.world == nil {
		l.world = &ir.Var{Name: ir.WorldName, Type: ir.Uint64, Storage: ir.Global, External: true, Span: span}
	}
	arguments := []ir.Expr{build.Read(l.world, span)}
	l.sequenced(func() {
		for _, v := range l.unordered(n, len(numbers), func(i int) value { return l.value(numbers[i]) }) {
			arguments = append(arguments, promotedArgument(v, name, span))
			form += arguments[len(arguments)-1].Type().String() + ","
		}
	})
	call := func(role string, t ir.Type) ir.Expr {
		digest := sha256.Sum256([]byte(form))
		callee := fmt.Sprintf("%s_%s_%x", name, role, digest[:8])
		l.effectNames[callee] = true
		return &ir.Call{Node: ir.Node{T: t, Span: span}, Name: callee, Args: arguments}
	}
	l.emitAssign(span, build.Read(l.world, span), call("effect", ir.Uint64))
	if e.result.kind == voidKind {
		return voidValue, true
	}
	arguments = arguments[:1]
	result := l.snapshot(call("result", e.result.scalar))
	if !l.unevaluated && e.isReading {
		l.assumptions.Add(ir.SameReadings, name+"()")
	}
	if e.isNatural {
		result = withConstant(ir.And, result, math.MaxInt32)
	}
	return scalarValue(result), true
}

// promotedArgument is an argument as a function with a variable number of them gets it. A null pointer is 0.
func promotedArgument(v value, callee string, span source.Span) ir.Expr {
	switch {
	case v.typ.kind == pointerKind && slices.Equal(v.place.objects, []*object{nullObject}):
		return build.Integer(ir.Int64, 0, span)
	case v.expr == nil:
		panic(unsupported(span, "a call to "+callee+" with something other than numbers and literal strings", ""))
	case v.expr.Type().IsFloat():
		return build.Convert(v.expr, ir.Float64)
	}
	return build.Convert(v.expr, v.expr.Type().Promoted())
}
