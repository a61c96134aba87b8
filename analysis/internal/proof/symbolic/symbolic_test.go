package symbolic_test

import (
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/symbolic"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
)

// scalars hosts a machine on functions of scalars with no loops.
type scalars struct {
	*symbolic.Machine
	values    map[string]*algebra.Term
	undefined *algebra.Term // not zero where a requirement failed
}

func (h *scalars) Load(e *ir.Access) *algebra.Term { return h.values[e.Var.Name] }
func (h *scalars) Declare(v *ir.Var)               { h.values[v.Name] = h.Never }
func (h *scalars) Loop(*ir.Loop)                   { panic("no loops") }
func (h *scalars) Refuse(cause error)              { panic(cause) }
func (h *scalars) Count()                          {}

func (h *scalars) Store(e *ir.Access, value *algebra.Term) {
	h.values[e.Var.Name] = h.Terms.Select(e.T, h.Guard(), value, h.Load(e))
}

func (h *scalars) Require(condition *algebra.Term) {
	h.undefined = h.Terms.AddScaled(h.undefined, 1, h.Terms.Times(h.Guard(), h.Not(condition)))
}

func TestTermsGiveWhatARunDoes(t *testing.T) {
	for _, body := range []string{
		"if (x > y) return x - y; if (x == 0 || y / x > 1) return 7; return x * y;",
		"int r = 1; switch (x) { case 1: r += y; case 2: r *= 2; break; default: return -y; } return r;",
		"if (x < 0) goto done; if (y == 2) __builtin_unreachable(); x %= y; done: return x && !y ? ~x : (char)(x << 7);",
	} {
		f := irtest.Function(t, "int f(int x, int y) {"+body+"}")
		err := polyhedra.Scope(t.Context(), 1<<30, func(solver *polyhedra.Solver) {
			terms := algebra.NewBuilder(solver, algebra.IEEE)
			x, y := terms.Symbol(ir.Int32), terms.Symbol(ir.Int32)
			h := &scalars{values: map[string]*algebra.Term{"x": x, "y": y, "return": terms.Integer(0)}, undefined: terms.Integer(0)}
			h.Machine = symbolic.New(terms, h)
			h.Run(f.Body)
			for point := range int64(36) {
				inputs := []int64{point%6 - 2, point/6 - 2}
				run := execute.Compile(f).Run(t.Context(), execute.Options{Steps: 1000,
					Variable: func(v *ir.Var) execute.Input { return execute.Input{Low: inputs[v.ID], Count: 1} }})
				values := map[*algebra.Term]*algebra.Term{x: terms.Integer(inputs[0]), y: terms.Integer(inputs[1])}
				defined := terms.Replace(h.undefined, values) == h.Never
				got, _ := terms.Replace(h.values["return"], values).Word()
				if defined != (run.Outcome == execute.Finished) || defined && got != run.Of(f.Interface[2]).At(0).Word {
					t.Errorf("%s at %v: defined is %v, with the value %d", body, inputs, defined, int64(got))
				}
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
}
