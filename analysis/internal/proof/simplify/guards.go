package simplify

import (
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A test of one input against a constant comes out alike for all values between two neighbouring constants.
// So a few values stand for all, and settle which tests an assume leaves no choice about.

// test is a comparison of an input with a constant.
type test struct {
	*ir.Binary
	input    *ir.Access
	constant *ir.Const
}

func asTest(e ir.Expr) (t test, ok bool) {
	t.Binary, ok = e.(*ir.Binary)
	if !ok || !t.Op.IsComparison() {
		return t, false
	}
	for _, operand := range []ir.Expr{t.X, t.Y} {
		if widened, isConvert := operand.(*ir.Convert); isConvert && widened.T.Holds(widened.X.Type()) {
			operand = widened.X
		}
		if a, isAccess := operand.(*ir.Access); isAccess && len(a.Index) == 0 {
			t.input = a
		}
		if c, isConst := operand.(*ir.Const); isConst && c.Real == "" {
			t.constant = c
		}
	}
	return t, t.input != nil && t.constant != nil
}

func (t test) holdsAt(value ir.Word) bool {
	constant := func(a *ir.Access) ir.Expr { return build.Const(a.T, value, a.Span) }
	truth, _ := ir.TruthOf(build.Substitute(t.Binary, constant))
	return truth
}

// probes gives a value of the input at, below and above each constant, and the odd values of its type.
func probes(tests ...test) (values []ir.Word) {
	t := tests[0].input.T
	for _, test := range tests {
		at, _ := ir.Cast(test.constant.T, t, test.constant.Value)
		values = append(values, at, neighbour(t, at, 1), neighbour(t, at, -1))
	}
	if t.IsFloat() {
		for _, x := range []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN()} {
			values = append(values, ir.FloatWord(t, x))
		}
		return values
	}
	top := ir.Word(1) << (t.Bits() - 1)
	for _, w := range []ir.Word{0, ^ir.Word(0), top, top - 1} {
		w, _ = ir.Cast(ir.Int64, t, w)
		values = append(values, w)
	}
	return values
}

func neighbour(t ir.Type, w ir.Word, direction int) ir.Word {
	switch t {
	case ir.Float32:
		return ir.FloatWord(t, float64(math.Nextafter32(float32(w.Float()), float32(math.Inf(direction)))))
	case ir.Float64:
		return ir.FloatWord(t, math.Nextafter(w.Float(), math.Inf(direction)))
	default:
		next, _ := ir.Cast(ir.Int64, t, w+ir.Word(direction))
		return next
	}
}

// prune settles the tests that the assumes do. Those on sizes are left to the integer sets.
func prune(pair *ir.Pair) *ir.Pair {
	known := map[*ir.Port][]test{}
	for _, assume := range pair.Assumes {
		for _, conjunct := range ir.Conjuncts(assume) {
			t, isTest := asTest(conjunct)
			for _, port := range pair.Ports {
				if isTest && port.Vars[ir.Original] == t.input.Var && !slices.Contains(pair.Sizes, port) {
					known[port] = append(known[port], t)
				}
			}
		}
	}
	return settle(pair, known)
}

// settle replaces each test that comes out one way wherever the known ones hold.
func settle(pair *ir.Pair, known map[*ir.Port][]test) *ir.Pair {
	if len(known) == 0 {
		return pair
	}
	return edited(pair, func(e *edit) {
		stable := stableInputs(pair, e.side)
		e.Expr = func(x ir.Expr) ir.Expr {
			t, isTest := asTest(x)
			if !isTest || known[stable[t.input.Var]] == nil {
				return x
			}
			facts := known[stable[t.input.Var]]
			outcomes := map[bool]bool{}
			for _, value := range probes(append([]test{t}, facts...)...) {
				if !slices.ContainsFunc(facts, func(fact test) bool { return !fact.holdsAt(value) }) {
					outcomes[t.holdsAt(value)] = true
				}
			}
			if len(outcomes) != 1 {
				return x
			}
			e.changed = true
			return build.Boolean(outcomes[true], t.Span)
		}
	})
}

// Shortcuts splits a pair at a branch such as if (gain != 1) that one side has and the other lacks: into the
// pair for each value that equals the constant, and one for all others. It is nil if there is no such branch.
func Shortcuts(pair *ir.Pair) (cases []*ir.Pair) {
	sides := [2][]shortcut{shortcutsOf(pair, ir.Original), shortcutsOf(pair, ir.Transformed)}
	for side, own := range sides {
		for _, s := range own {
			isAlike := func(other shortcut) bool { return other.port == s.port && other.constant.Value == s.constant.Value }
			if slices.ContainsFunc(sides[1-side], isAlike) {
				continue
			}
			unequal := s.test
			unequal.Binary = &ir.Binary{Node: s.Node, Op: ir.NotEqual, X: s.X, Y: s.Y}
			for _, value := range slices.Compact(slices.Sorted(slices.Values(probes(unequal)))) {
				if !unequal.holdsAt(value) {
					cases = append(cases, Specialise(pair, map[*ir.Port]ir.Word{s.port: value}))
				}
			}
			return append(cases, settle(pair, map[*ir.Port][]test{s.port: {unequal}}))
		}
	}
	return nil
}

// shortcut is a branch on whether an input that is no size equals a constant.
type shortcut struct {
	test
	port *ir.Port
}

func shortcutsOf(pair *ir.Pair, side ir.Side) (list []shortcut) {
	stable := stableInputs(pair, side)
	ir.Walk(pair.Functions[side].Body, func(s ir.Stmt) {
		branch, isBranch := s.(*ir.If)
		if !isBranch {
			return
		}
		ir.WalkExpr(branch.Cond, func(e ir.Expr) bool {
			t, isTest := asTest(e)
			if isTest && !t.Op.IsOrder() && stable[t.input.Var] != nil && !slices.Contains(pair.Sizes, stable[t.input.Var]) {
				list = append(list, shortcut{t, stable[t.input.Var]})
			}
			return true
		})
	})
	return list
}
