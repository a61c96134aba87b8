package operations

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

// instance is a row at one type.
type instance struct {
	row        *ir.Operation
	op         ir.Op // unless it is a library function
	parameters []ir.Type
}

func instances() (all []instance) {
	for _, op := range ir.Operators() {
		for t := ir.Int32; t <= ir.Float64; t++ {
			if !t.IsFloat() || op.Row().TakesFloats() {
				all = append(all, instance{op.Row(), op, slices.Repeat([]ir.Type{t}, op.Row().Arity())})
			}
		}
	}
	for _, row := range ir.LibraryFunctions() {
		all = append(all, instance{row: row, parameters: row.Parameters})
	}
	return all
}

func (in instance) String() string {
	return fmt.Sprintf("%s on %s", in.row.Name, in.parameters[0].String())
}

func (in instance) isCall() bool { return in.row.Typing == ir.Prototype }

func (in instance) result() ir.Type { return in.row.ResultFor(in.parameters[0]) }

func (in instance) build(operands ...ir.Expr) ir.Expr {
	span := operands[0].Where()
	switch {
	case in.isCall():
		return build.Library(in.row, span, operands...)
	case len(operands) == 1:
		return build.Unary(in.op, operands[0], span)
	}
	return build.Binary(in.op, operands[0], operands[1], span)
}

func samples(t ir.Type) (words []ir.Word) {
	if t.IsFloat() {
		for _, x := range []float64{0, math.Copysign(0, -1), 1, -2.5, 0.1, 7.5, 1e30, math.Inf(-1), math.NaN()} {
			words = append(words, ir.FloatWord(t, x))
		}
		return words
	}
	top := ir.Word(1) << (t.Bits() - 1)
	for _, w := range []ir.Word{0, 1, 3, 8, 31, 40, ^ir.Word(0), ^ir.Word(6), top, top - 1} {
		words = append(words, ir.Wrap(t, w))
	}
	return words
}

// point is some operands, and what the table gives for them.
type point struct {
	operands []ir.Word
	want     ir.Word
}

// points leaves out those at which the row says that C gives no one value.
func (in instance) points() (points []point) {
	tuples := [][]ir.Word{nil}
	for _, t := range in.parameters {
		var longer [][]ir.Word
		for _, tuple := range tuples {
			for _, w := range samples(t) {
				longer = append(longer, append(slices.Clone(tuple), w))
			}
		}
		tuples = longer
	}
	for _, operands := range tuples {
		if want, defined := in.evaluate(operands); defined {
			points = append(points, point{operands, want})
		}
	}
	return points
}

func (in instance) evaluate(x []ir.Word) (ir.Word, bool) {
	t, last := in.parameters[0], int64(x[len(x)-1])
	switch {
	case in.isCall() && in.row.IsOpenAt(x...):
		return 0, false
	case in.isCall():
		return in.row.Call(x...)
	case in.row.Risk == ir.ZeroDivisor && !t.IsFloat() && t.Signed() && last < 0:
		if in.row.Form == ir.Named || last == -1 && x[0] != 0 && ir.Wrap(t, -x[0]) == x[0] {
			return 0, false // those with names take positive divisors, and the least integer over -1 traps
		}
	}
	return ir.Apply(in.op, t, x[0], ir.Word(last))
}

// function is "return op(x, y, z)", with the operands in some order.
func (in instance) function(t *testing.T, order ...int) *ir.Function {
	var parameters []string
	for i, typ := range in.parameters {
		parameters = append(parameters, fmt.Sprintf("%s %c", typ, "xyzw"[i]))
	}
	f := irtest.Function(t, fmt.Sprintf("%s f(%s) { return 0; }", in.result(), strings.Join(parameters, ", ")))
	var operands []ir.Expr
	for _, i := range order[:len(in.parameters)] {
		operands = append(operands, build.Read(f.Vars[i], f.Span))
	}
	f.Body[0].(*ir.Assign).Value = in.build(operands...)
	if err := ir.Verify(f); err != nil {
		t.Fatal(err)
	}
	return f
}

func (in instance) check(t *testing.T, reader string, p point, got ir.Word) {
	t.Helper()
	if !ir.Same(in.result(), got, p.want) {
		t.Errorf("%s on %x: %s gives %s, and the table %s", in, p.operands, reader, in.result().Format(got), in.result().Format(p.want))
	}
}

func TestEveryRowAgreesWithGCC(t *testing.T) {
	var program, calls strings.Builder
	program.WriteString(`#include <math.h>
		#include <stdio.h>
		#include <stdlib.h>
		typedef union { unsigned long word; double real; } Word;
		#define IS_FLOAT(T) ((T)0.5 != 0)
		#define GET(T, w) (IS_FLOAT(T) ? (T)(w).real : (T)(w).word)
		#define PUT(T, x) printf("%lu\n", IS_FLOAT(T) ? (Word){.real = (x)}.word : (unsigned long)(x))
		`)
	for n, in := range instances() {
		var data, names []string
		for _, p := range in.points() {
			for _, w := range p.operands {
				data = append(data, fmt.Sprintf("{%du}", w))
			}
		}
		fmt.Fprintf(&program, "void f%d(void) { static Word data[] = {%s}; typedef %s T;\n", n, strings.Join(data, ","), in.parameters[0])
		fmt.Fprintf(&program, "for (Word *at = data; at < data + %d; at += %d) {", len(data), len(in.parameters))
		for i, typ := range in.parameters {
			names = append(names, "xyzw"[i:i+1])
			fmt.Fprintf(&program, "%s %s = GET(%[1]s, at[%[3]d]); ", typ, names[i], i)
		}
		fmt.Fprintf(&program, "%s r = %s; PUT(%[1]s, r); } }\n", in.result(), cmp.Or(in.row.Definition, in.row.Spell(names...)))
		fmt.Fprintf(&calls, "f%d(); ", n)
	}
	lines := strings.Fields(irtest.RunWithGCC(t, program.String()+"int main(void) {"+calls.String()+"}"))
	for _, in := range instances() {
		for _, p := range in.points() {
			got, err := strconv.ParseUint(lines[0], 10, 64)
			if err != nil {
				t.Fatal(err)
			}
			in.check(t, "gcc", p, ir.Word(got))
			lines = lines[1:]
		}
	}
}

func TestEveryEvaluatorAgreesWithTheTable(t *testing.T) {
	for _, in := range instances() {
		f := in.function(t, 0, 1, 2, 3)
		result := f.Interface[len(f.Interface)-1]
		program, overReals := execute.Compile(f), execute.CompileReal(f)
		for _, p := range in.points() {
			options := execute.Options{Steps: 1000, Variable: func(v *ir.Var) execute.Input {
				return execute.Input{Pool: []ir.Word{p.operands[v.ID]}, Share: 16}
			}}
			in.check(t, "the executor", p, program.Run(t.Context(), options).Of(result).At(0).Word)
			if run := overReals.Run(t.Context(), options); run.Outcome == execute.Finished && !in.parameters[0].IsFloat() {
				in.check(t, "the executor over the reals", p, run.Of(result).At(0).Word)
			}
			var constants []ir.Expr
			for i, w := range p.operands {
				constants = append(constants, build.Const(in.parameters[i], w, f.Span))
			}
			if folded, ok := in.build(constants...).(*ir.Const); ok {
				in.check(t, "the builder", p, folded.Value)
			}
		}
	}
}

// The normal form of a row on unknown operands, given values afterwards, is the table's value or stays unknown.
func TestTheAlgebraAgreesWithTheTable(t *testing.T) {
	for _, in := range instances() {
		err := polyhedra.Scope(t.Context(), math.MaxInt32, func(solver *polyhedra.Solver) {
			terms := algebra.NewBuilder(solver, algebra.IEEE)
			apply := func(x []*algebra.Term) *algebra.Term {
				switch {
				case in.isCall():
					return terms.Call(in.row.Name, in.row, in.result(), x)
				case len(x) == 1:
					return terms.Unary(in.op, in.parameters[0], x[0])
				}
				return terms.Binary(in.op, in.parameters[0], x[0], x[1])
			}
			for _, p := range in.points() {
				for unknown := 0; unknown < 1<<len(p.operands) && !in.op.ShortCircuits(); unknown++ {
					var operands []*algebra.Term
					values := map[*algebra.Term]*algebra.Term{}
					for i, w := range p.operands {
						operand := terms.Const(in.parameters[i], w)
						if unknown>>i&1 == 1 {
							symbol := terms.Symbol(in.parameters[i])
							values[symbol] = operand
							operand = symbol
						}
						operands = append(operands, operand)
					}
					if got, known := terms.Replace(apply(operands), values).Word(); known {
						in.check(t, "the algebra", p, got)
					}
				}
			}
		})
		if err != nil {
			t.Error(in, err)
		}
	}
}

// A law is true, and no method of proof takes one that the row does not state.
func TestOperandsChangePlacesOnlyByLaw(t *testing.T) {
	for _, in := range instances() {
		if len(in.parameters) < 2 || in.parameters[0] != in.parameters[1] {
			continue
		}
		commutes := !slices.ContainsFunc(in.points(), func(p point) bool {
			swapped, defined := in.evaluate(slices.Concat(p.operands[1:2], p.operands[:1], p.operands[2:]))
			return defined && !ir.Same(in.result(), swapped, p.want)
		})
		pair, err := ir.NewPair(in.function(t, 0, 1, 2, 3), in.function(t, 1, 0, 2, 3), nil)
		if err != nil {
			t.Fatal(err)
		}
		proved := decide.Prove(t.Context(), pair).Proved
		if law := in.row.Has(ir.Commutes); law && !proved || proved && !commutes {
			t.Errorf("%s: the law is %v, it holds is %v, and proved is %v", in, law, commutes, proved)
		}
	}
}

// In a subscript a row is read by the graphs. A proof for one value of n must name the element that the table does.
func TestSubscriptsAgreeWithTheTable(t *testing.T) {
	for _, in := range instances() {
		if in.parameters[0] != ir.Int32 {
			continue
		}
		for _, n := range []int64{-7, 6} {
			operands := []ir.Word{ir.Word(n), 4}[:len(in.parameters)]
			want, _ := in.evaluate(operands)
			for slip := range int64(2) {
				const text = "void f(int n, int m, int *a) { for (int i = 0; i < m; i++) a[n] = i; }"
				other := strings.Replace(text, "a[n]", fmt.Sprintf("a[%d]", int64(want)+slip), 1)
				pair := irtest.Pair(t, text, other, fmt.Sprint("n == ", n))
				ir.Walk(pair.Functions[ir.Original].Body, func(s ir.Stmt) {
					if a, ok := s.(*ir.Assign); ok && len(a.Target.Index) > 0 {
						a.Target.Index[0] = in.build([]ir.Expr{a.Target.Index[0], build.Integer(ir.Int32, 4, a.Span)}[:len(operands)]...)
					}
				})
				if decide.Prove(t.Context(), pair).Proved && slip != 0 {
					t.Errorf("%s of %d and 4 is %d, and was proved to be one more", in, n, int64(want))
				}
			}
		}
	}
}

// A reproducer restates a side that faults from its ir, so this one prints every row as C.
func TestAReproducerCanRestateEveryOperator(t *testing.T) {
	const head = "int f(int x, int y) { int t[1] = {0}; "
	pair := irtest.Pair(t, head+"return t[0]; }", head+"return t[1]; }")
	f := pair.Functions[ir.Transformed]
	last := f.Body[len(f.Body)-1].(*ir.Assign)
	for _, in := range instances() {
		if len(in.points()) == 0 { // no run gets past it
			continue
		}
		var operands []ir.Expr
		for _, typ := range in.parameters {
			one := build.Binary(ir.Equal, build.Read(f.Vars[0], f.Span), build.Read(f.Vars[0], f.Span), f.Span)
			operands = append(operands, build.Convert(one, typ))
		}
		value := build.Convert(build.Truth(in.build(operands...), f.Span), ir.Int32)
		f.Body = slices.Insert(f.Body, len(f.Body)-1, ir.Stmt(&ir.Assign{At: last.At, Target: last.Target, Value: value}))
	}
	result := decide.Run(t.Context(), pair, decide.Options{Reproducer: true})
	if result.Witness == nil {
		t.Fatalf("got %+v", result)
	}
	program := "#include <stdlib.h>\n#define exit(status) exit(0)\n" + result.Witness.Reproducer
	if output := irtest.RunWithGCC(t, program); !strings.Contains(output, "outside its bounds") {
		t.Error(output)
	}
}
