package insight

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/testing/irtest"
)

// The text of a pin and the ir that was proved are made apart, so this reads the text back.
func TestAnOfferedPinIsProvedAsWritten(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"recurrence", "strides", "unset"} {
		archive, err := txtar.ParseFile("testdata/" + name + ".txtar")
		must(err)
		var units [2]*lower.Unit
		var functions [2]*ir.Function
		for side, file := range archive.Files[:2] {
			units[side], functions[side], err = irtest.Lower(file.Name, string(file.Data), nil)
			must(err)
		}
		pair, err := ir.NewPair(functions[ir.Original], functions[ir.Transformed], nil)
		must(err)
		var outcomes []traverse.PinOutcome
		With(t.Context(), pair, false, nil, func(e *Explainer) {
			for _, offer := range e.Correspondences() {
				pin, free := ir.Pin{}, map[string]*ir.Var{}
				for side, text := range strings.Split(offer.Pin, " = ") {
					tokens, err := irtest.Tokens("pin", text, nil)
					must(err)
					pin.Elements[side], err = units[side].Element(functions[side], tokens, free)
					must(err)
				}
				pin.Free = slices.Collect(maps.Values(free))
				e.model.Pair.Pins = append(e.model.Pair.Pins, pin)
			}
			outcomes = traverse.Pins(e.model, traverse.Options{})
		})
		if len(outcomes) == 0 || slices.ContainsFunc(outcomes, func(o traverse.PinOutcome) bool { return o.State != traverse.PinProved }) {
			t.Errorf("%s: got %v", name, outcomes)
		}
	}
}
