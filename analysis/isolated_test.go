package analysis_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis"
)

func TestMain(m *testing.M) {
	analysis.ServeIfWorker()
	m.Run()
}

func TestAWorkerGivesTheSameReports(t *testing.T) {
	isolated := analysis.NewIsolatedChecker()
	defer isolated.Close()
	for _, replacement := range []string{"2 * in[i]", "in[i] + in[0]", "in[i] +", "\n#include \"absent.h\"\n"} {
		var phases []string
		r := request(memory{"a.c": twoOutputs, "b.c": strings.Replace(twoOutputs, "in[i] + in[i]", replacement, 1)})
		r.Settings = analysis.Settings{Outputs: []string{"sums"}, Assumes: []string{"size < 50"}}
		r.Options = analysis.Options{Insights: true, Graph: true, Reproducer: true, Cold: true}
		want := checkOnce(t.Context(), r)
		r.Options.Progress = func(phase string) { phases = append(phases, phase) }
		if diff := cmp.Diff(want, isolated.Check(t.Context(), r)); diff != "" || len(phases) == 0 {
			t.Errorf("%q had the phases %q; -here +worker:\n%s", replacement, phases, diff)
		}
	}
}

func TestAWorkerRemembersUnlessTheCheckIsCold(t *testing.T) {
	isolated := analysis.NewIsolatedChecker()
	defer isolated.Close()
	r := request(memory{"a.c": twoOutputs, "b.c": strings.Replace(twoOutputs, "in[i] + in[i]", "2 * in[i]", 1)})
	var proved []bool
	for _, r.Options.Cold = range []bool{true, false, false, true} {
		proved = append(proved, isolated.Check(t.Context(), r).GoalsProved > 0)
	}
	if want := []bool{true, true, false, true}; !slices.Equal(proved, want) {
		t.Errorf("goals were proved in the checks %v, want %v", proved, want)
	}
}

// A new field of a request or a report reaches the other process by itself, provided that it is plain data.
func TestEveryFieldCanCrossToAWorker(t *testing.T) {
	seen := map[reflect.Type]bool{}
	var walk func(path string, of reflect.Type)
	walk = func(path string, of reflect.Type) {
		if seen[of] || path == "Request.Files" || path == "Request.Options.Progress" {
			return
		}
		seen[of] = true
		switch kind := of.Kind(); {
		case kind == reflect.Struct:
			for field := range of.Fields() {
				if !field.IsExported() {
					t.Errorf("%s.%s is not exported", path, field.Name)
				}
				walk(path+"."+field.Name, field.Type)
			}
		case slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}, kind):
			walk(path, of.Elem())
		case slices.Contains([]reflect.Kind{reflect.Func, reflect.Interface, reflect.Chan}, kind):
			t.Errorf("%s is not plain data", path)
		}
	}
	walk("Request", reflect.TypeFor[analysis.Request]())
	walk("Report", reflect.TypeFor[analysis.Report]())
}
