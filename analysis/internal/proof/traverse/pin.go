package traverse

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// PinState is what became of a pin.
type PinState uint8

// The states of a pin, from best to worst.
const (
	PinProved   PinState = iota
	PinEmpty             // no index makes both elements ones that are written
	PinUnproved          // neither proved nor seen to fail
	PinFalse             // the two values differ at Indices
)

// PinOutcome is the state of one pin.
type PinOutcome struct {
	State   PinState
	Indices []int64 // the sizes, then the free indices
}

// Pins checks each pin of a model by itself, whether or not the functions are equivalent.
func Pins(model *addg.Model, options Options) []PinOutcome {
	linkGraphs(model, nil)
	outcomes := make([]PinOutcome, len(model.Pair.Pins))
	for i := range outcomes {
		outcomes[i].State = PinEmpty
	}
	for _, context := range model.Defined {
		p := newProver(model, context, options, &Outcome{})
		p.names = options.Memo.catalogue(p)
		for i, pin := range model.Pair.Pins {
			outcomes[i] = outcomes[i].Merge(p.pin(pin))
		}
	}
	return outcomes
}

// Merge is the outcome over two sets of sizes.
func (o PinOutcome) Merge(other PinOutcome) PinOutcome {
	if o.State == PinEmpty || other.State != PinEmpty && other.State > o.State {
		return other
	}
	return o
}

// pin proves a pin where both its elements are written. The claims that this leaves in the table are
// the first thing that matching consults, which is what makes the pin a cut point.
func (p *prover) pin(pin ir.Pin) PinOutcome {
	reads := [2]*addg.Access{p.model.Graphs[0].Pinned(pin), p.model.Graphs[1].Pinned(pin)}
	if slices.Contains(reads[:], nil) {
		return PinOutcome{State: PinUnproved}
	}
	suspect := p.Suspect
	p.Suspect = nil
	defer func() { p.Suspect = suspect }()
	outcome := PinOutcome{State: PinEmpty}
	for _, a := range reads[0].Sources() {
		for _, b := range reads[1].Sources() {
			if both := p.context.And(a.Guard...).And(b.Guard...); a.Statement != nil && b.Statement != nil && !p.solver.IsEmpty(both) {
				outcome = outcome.Merge(p.pinOn(reads, both))
			}
		}
	}
	return outcome
}

func (p *prover) pinOn(reads [2]*addg.Access, domain affine.Conj) PinOutcome {
	lost := p.sameReads(reads, domain)
	if len(lost) == 0 {
		return PinOutcome{State: PinProved}
	}
	for seed := range uint64(8) {
		point, found := p.solver.Sample(lost[0], p.model.Sizes+reads[0].Statement.Depth(), seed)
		if found && p.oracle.differ(p.oracle.final(reads[0], point), p.oracle.final(reads[1], point)) {
			return PinOutcome{PinFalse, point}
		}
	}
	return PinOutcome{State: PinUnproved}
}
