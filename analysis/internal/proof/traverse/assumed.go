package traverse

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// assumedDraws is enough for a chain of three floats in order.
const assumedDraws = 64

// inventAssumed gives the floats that an assume such as low <= high speaks of values that meet it, if it finds some.
// On other values, equal things would seem to differ.
func (o *oracle) inventAssumed() map[*ir.Port]fingerprint {
	pair := o.model.Pair
	values := map[*ir.Port]fingerprint{}
	ports := map[*ir.Var]*ir.Port{}
	for _, port := range pair.Ports {
		v := port.Var()
		if v.Type.IsFloat() && len(v.Dims) == 0 && slices.ContainsFunc(pair.Assumes, func(e ir.Expr) bool { return ir.Reads(e, v) }) {
			ports[v] = port
		}
	}
	for lane := range lanes {
		for draw := 0; len(ports) > 0 && draw < assumedDraws; draw++ {
			for v, port := range ports {
				f := fingerprint{words: values[port].words, float: true, known: true}
				f.words[lane] = o.invent(v.Type, mix(hashName(v.Name)+uint64(draw*lanes+lane)), lane)
				values[port] = f
			}
			if !breaksAssume(pair, func(a *ir.Access) ir.Expr {
				if port := ports[a.Var]; port != nil {
					return build.Const(a.T, values[port].words[lane], a.Span)
				}
				return a
			}) {
				break
			}
		}
	}
	return values
}

func breaksAssume(pair *ir.Pair, valueOf func(*ir.Access) ir.Expr) bool {
	for _, assume := range pair.Assumes {
		for _, conjunct := range ir.Conjuncts(assume) {
			if holds, isKnown := ir.TruthOf(build.Substitute(conjunct, valueOf)); isKnown && !holds {
				return true
			}
		}
	}
	return false
}
