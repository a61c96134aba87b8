package project

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// Offer is a setting or a pragma that the user may want to add, and the places that offer it.
type Offer struct {
	Fix source.Fix
	At  []source.Span
}

// IsPartial reports whether only some outputs or inputs were compared.
func (o *Outcome) IsPartial() bool {
	return o.Settings != nil && len(o.Settings.All(settings.Output))+len(o.Settings.All(settings.Input)) > 0
}

// Offers lists the pins that a function's proof suggests, the loops that may run in parallel, and the outputs that it could focus on.
func (o *Outcome) Offers(f *Function) (offers []Offer) {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	pinned := o.Settings.Texts(settings.Pin)
	for _, c := range f.Result.Correspondences {
		if !slices.ContainsFunc(pinned, func(pin string) bool { return squeeze(pin) == squeeze(c.Pin) }) {
			offers = append(offers, Offer{source.Fix{Title: "Pin " + c.Pin, Setting: "pin " + c.Pin}, c.Spans})
		}
	}
	for _, o := range f.Result.Offers {
		offers = append(offers, Offer{o.Fix, []source.Span{o.At}})
	}
	if f.Pair != nil && len(f.Pair.Outputs) == 0 {
		if focuses := focusOffers(f.Pair); len(focuses) > 1 {
			offers = append(offers, focuses...)
		}
	}
	return offers
}

// focusOffers has one offer for each array of the caller's that is written, at its declarations and its writes.
func focusOffers(pair *ir.Pair) (offers []Offer) {
	writes := map[*ir.Var][]source.Span{}
	for _, function := range pair.Functions {
		ir.Walk(function.Body, func(s ir.Stmt) {
			if assign, ok := s.(*ir.Assign); ok {
				writes[assign.Target.Var] = append(writes[assign.Target.Var], assign.Span)
			}
		})
	}
	for _, port := range pair.Ports {
		v := port.Var()
		at := slices.Concat(writes[port.Vars[ir.Original]], writes[port.Vars[ir.Transformed]])
		if len(at) == 0 || len(v.Dims) == 0 || v.Storage != ir.Reference && v.Storage != ir.Global {
			continue
		}
		for _, declared := range port.Vars {
			if declared != nil {
				at = append(at, declared.Span)
			}
		}
		offers = append(offers, Offer{source.Fix{Title: "Focus on output " + v.Name, Setting: "output " + v.Name}, at})
	}
	return offers
}
