package trace_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/trace"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

// record traces a side with every input set to 2, so that only fingerprints tell values apart.
func record(t *testing.T, pair *ir.Pair, side ir.Side, steps int64) *trace.Trace {
	options := execute.Options{Steps: steps, Variable: func(*ir.Var) execute.Input { return execute.Input{Low: 2, Count: 1, Scale: 1} }}
	return trace.Record(t.Context(), pair, outline.New(pair.Functions[side], written.File{}), options, nil)
}

// firstOutput is element 0 of the last parameter.
func firstOutput(run *trace.Trace) trace.Cell {
	parameters := run.Outline.Function.Interface
	return trace.Cell{Var: parameters[len(parameters)-1]}
}

const ample = 10_000

const squares = `void f(int n, const int *a, int *out) {
	out[1] = a[7];
	for (int i = 0; i < n; i++) out[0] += a[i] * a[i];
}`

func TestTheConeHoldsOnlyWhatFeedsAnInstance(t *testing.T) {
	run := record(t, irtest.Pair(t, squares, squares), ir.Original, ample)
	cone := run.Cone(run.LastWrite(firstOutput(run)))
	if diff := cmp.Diff([]trace.ID{1, 2}, cone); diff != "" || len(run.Instances) != 3 {
		t.Fatalf("%d instances\n%s", len(run.Instances), diff)
	}
	var leaves []string
	for _, leaf := range run.Leaves(cone) {
		leaves = append(leaves, fmt.Sprint(run.Name(leaf.Cell), " on ", leaf.Paths))
	}
	if diff := cmp.Diff([]string{"a[0] on 2", "a[1] on 2", "out[0] on 1"}, leaves); diff != "" {
		t.Error(diff)
	}
}

func TestAnInstanceKnowsItsCountersAndWhatItOverwrote(t *testing.T) {
	run := record(t, irtest.Pair(t, squares, squares), ir.Original, ample)
	counter := run.Place(2).Loops()[0].Counter
	if first, second := run.Scalars(1)[counter], run.Scalars(2)[counter]; first != 0 || second != 1 {
		t.Errorf("i is %d and then %d", first, second)
	}
	if before := run.WriteBefore(firstOutput(run), 2); before != 1 || run.WriteBefore(firstOutput(run), 1) != trace.None {
		t.Errorf("the write before the last is %d", before)
	}
}

func TestATraceEndsWithItsBudget(t *testing.T) {
	const long = "void f(int *out) { for (int i = 0; i < 1000000; i++) out[0] += i; }"
	if record(t, irtest.Pair(t, long, long), ir.Original, ample).Complete() {
		t.Error("a part of a run is complete")
	}
	if !record(t, irtest.Pair(t, squares, squares), ir.Original, ample).Complete() {
		t.Error("a whole run is not complete")
	}
}

func TestFingerprintsTellWhatIsComputed(t *testing.T) {
	for _, c := range []struct {
		original, transformed string
		areAlike              bool
	}{
		{"a[0] * (a[1] + 1)", "b[1] * b[0] + b[0]", true},
		{"a[0] << 1", "b[0] + b[0]", true},
		{"a[0] ^ (a[1] ^ a[2])", "(b[2] ^ b[0]) ^ b[1]", true},
		{"a[0] && a[1] ? a[2] : 0", "b[2]", true},
		{"a[0]", "b[1]", false},
		{"a[0] + a[1]", "b[0] * b[1]", false},
		{"a[0] / a[1]", "b[1] / b[0]", false},
	} {
		pair := irtest.Pair(t, "void f(int *a, int *out) { out[0] = "+c.original+"; }", "void f(int *b, int *out) { out[0] = "+c.transformed+"; }")
		a, b := record(t, pair, ir.Original, ample), record(t, pair, ir.Transformed, ample)
		if a.At(0).Word != b.At(0).Word || (a.Print(0) == b.Print(0)) != c.areAlike {
			t.Errorf("%s and %s: want equal words, and alike: %v", c.original, c.transformed, c.areAlike)
		}
	}
}
