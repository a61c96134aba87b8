package addg_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
	"loopeq/analysis/internal/testing/irtest"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// withModel builds the graphs of a body paired with itself.
func withModel(t *testing.T, body string, use func(*polyhedra.Solver, *addg.Model)) error {
	t.Helper()
	text := "void f(int n, int m, const int *A, int *B, int S[8]) {" + body + "}"
	pair := irtest.Pair(t, text, text)
	return polyhedra.Scope(t.Context(), 10_000_000, func(s *polyhedra.Solver) {
		use(s, addg.Build(s, pair, addg.Assumed(s, pair)[0]))
	})
}

// writes lists, by the graph, the elements of B that are written at some sizes, once for each write.
func writes(model *addg.Model, sizes []int64) (offsets []int64) {
	const reach = 20
	var walk func(s *addg.Statement, point []int64)
	walk = func(s *addg.Statement, point []int64) {
		if len(point) < model.Sizes+s.Depth() {
			for i := int64(-reach); i <= reach; i++ {
				walk(s, append(slices.Clip(point), i))
			}
		} else if s.Domain.Holds(point) {
			offsets = append(offsets, s.Target.Index[0].Eval(point))
		}
	}
	for _, s := range model.Graphs[ir.Original].Statements {
		if s.Target.Array.Var.Name == "B" {
			walk(s, sizes)
		}
	}
	slices.Sort(offsets)
	return offsets
}

func TestTheGraphWritesWhatARunDoes(t *testing.T) {
	for _, body := range []string{
		"for (int i = 0; i < n; i += 3) B[2*i + m] = 0;",
		"for (int i = n; i > m; i--) for (int j = 0; j <= i && j < 4; j++) B[i - j] = 0;",
		"int *p = B; for (int i = -2; i < n; i++) { *p = 0; p += 2; if (i % 3 == -1) continue; B[i / 2] = 0; }",
		"int r = 0; for (int i = 0; i < n; i++) { B[r] = 0; if (++r == 3) r = 0; }",
		"int i = 0; do { B[i >> 1] = 0; if (i == m) break; } while (++i < n); B[i] = 0;",
		"for (int i = 0; i < n; i++) B[(unsigned char)(i - 2) + ((i - m) & 3)] = 0;",
	} {
		err := withModel(t, body, func(_ *polyhedra.Solver, model *addg.Model) {
			for seed := range int64(40) {
				values := map[string]int64{"n": seed%8 - 1, "m": seed/8 - 2}
				var sizes, want []int64
				for _, name := range model.SizeNames() {
					sizes = append(sizes, values[name])
				}
				execute.Compile(model.Pair.Functions[ir.Original]).Run(t.Context(), execute.Options{
					Steps:    100_000,
					Variable: func(v *ir.Var) execute.Input { return execute.Input{Low: values[v.Name], Count: 1} },
					Trace: func(e *execute.Event) {
						if e.Assign.Target.Var.Name == "B" {
							want = append(want, e.Offset)
						}
					}})
				slices.Sort(want)
				if got := writes(model, sizes); !slices.Equal(got, want) {
					t.Fatalf("%s at %v: the graph writes %v, and a run %v", body, values, got, want)
				}
			}
		})
		if err != nil {
			t.Error(body, err)
		}
	}
}

func TestAReadComesFromTheLastWrite(t *testing.T) {
	err := withModel(t, "for (int i = 0; i < n; i++) B[i / 2] = A[i]; S[0] = B[1];", func(_ *polyhedra.Solver, model *addg.Model) {
		read := model.Graphs[ir.Original].Statements[1].Reads[0]
		for n, want := range map[int64]string{2: "on entry", 3: "[2]", 9: "[3]"} {
			got := "nowhere"
			for _, source := range read.Sources() {
				if point := []int64{n}; source.Guard.Holds(point) && source.Statement == nil {
					got = "on entry"
				} else if source.Guard.Holds(point) {
					got = fmt.Sprint(affine.EvalAll(source.Instance, point))
				}
			}
			if got != want {
				t.Errorf("with n = %d: got %s, want %s", n, got, want)
			}
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func TestOnlySizesThatAreSurelyUndefinedAreLeftOut(t *testing.T) {
	for body, want := range map[string]string{
		"for (int i = 0; i < n; i++) S[i] = 0;":           "n <= 8",
		"for (int i = 0; i < n; i++) if (A[i]) S[i] = 0;": "1",
		"if (n > 3) __builtin_unreachable();":             "n <= 3",
		"if (n > 3 && A[0]) __builtin_unreachable();":     "1",
	} {
		err := withModel(t, body, func(_ *polyhedra.Solver, model *addg.Model) {
			if got := model.Defined[0].Format(model.SizeNames()); got != want || len(model.Defined) > 1 {
				t.Errorf("%s is defined where %s", body, got)
			}
		})
		if err != nil {
			t.Error(body, err)
		}
	}
}

func TestWhatIsNotStaticControlIsRefusedByName(t *testing.T) {
	for body, want := range map[string]string{
		"for (int i = 1; i < n; i *= 2) B[i] = 0;":  "not affine",
		"for (short i = 0; i < n; i++) B[i] = 0;":   "may wrap",
		"for (int i = 0; i < n; i++) B[A[i]] = 0;":  "a write whose subscript",
		"for (int i = 0; i < n; i++) B[i * i] = 0;": "a write whose subscript",
	} {
		var refusal *source.Unsupported
		if err := withModel(t, body, func(*polyhedra.Solver, *addg.Model) {}); !errors.As(err, &refusal) || !strings.Contains(refusal.Construct, want) {
			t.Errorf("%s: got %v", body, err)
		}
	}
}
