package algebra

import (
	"slices"

	"loopeq/analysis/internal/ir"
)

// assumedOf lists what the assumes say of the order of the floats in two terms, such as low <= high.
func (b *Builder) assumedOf(x, y *Term) (facts []fact) {
	if len(b.inputs) == 0 {
		return nil
	}
	symbols := slices.Concat(x.Symbols(), y.Symbols())
	termOf := func(e ir.Expr) *Term {
		if widened, isConversion := e.(*ir.Convert); isConversion && widened.T == ir.Float64 && widened.X.Type() == ir.Float32 {
			e = widened.X
		}
		if c, isConst := e.(*ir.Const); isConst {
			return b.Literal(c)
		}
		a, isAccess := e.(*ir.Access)
		for _, s := range symbols {
			if port := b.inputs[s]; isAccess && port != nil && port.Vars[ir.Original] == a.Var {
				return s
			}
		}
		return nil
	}
	for _, assume := range b.pair.Assumes {
		for _, conjunct := range ir.Conjuncts(assume) {
			test, isBinary := conjunct.(*ir.Binary)
			if !isBinary || !test.Op.IsOrder() || !test.X.Type().IsFloat() || termOf(test.X) == nil || termOf(test.Y) == nil {
				continue
			}
			if holds := b.Binary(test.Op, test.X.Type(), termOf(test.X), termOf(test.Y)); holds.kind == compare {
				facts = append(facts, fact{holds, compare, true})
			} else if fails := b.not(holds); fails.kind == compare {
				facts = append(facts, fact{fails, compare, false})
			}
		}
	}
	return facts
}
