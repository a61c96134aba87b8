package algebra

import (
	"iter"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
)

// plainlyDiffer tries a few values for the symbols, which is far cheaper than a proof by cases that fails.
func (b *Builder) plainlyDiffer(x, y *Term) bool { return b.differWithin(x, y, 1<<20, 8, 300) }

// differWithin reports whether some trial leaves two different terms.
func (b *Builder) differWithin(x, y *Term, reaches ...float64) bool {
	for left, right := range b.trials(x, y, reaches...) {
		if left != right {
			return true
		}
	}
	return false
}

// trials puts values of each magnitude in for the symbols, once.
func (b *Builder) trials(x, y *Term, reaches ...float64) iter.Seq2[*Term, *Term] {
	return func(yield func(left, right *Term) bool) {
		symbols := slices.Concat(x.Symbols(), y.Symbols())
		for trial, reach := range reaches {
			values := map[*Term]*Term{}
			for _, s := range symbols {
				random := float64(scrambled(uint64(s.id*len(reaches)+trial+1))>>11) / (1 << 53)
				if low, limit := max(s.interval.low, -reach), min(s.interval.limit, reach); s.integer {
					values[s] = b.Integer(int64(low) + int64(random*(limit-low)))
				} else {
					values[s] = b.Const(s.typ, ir.FloatWord(s.typ, math.Round(random*32-16)/4))
				}
			}
			if !yield(b.Replace(x, values), b.Replace(y, values)) {
				return
			}
		}
	}
}

func scrambled(seed uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	seed *= odd
	return (seed ^ seed>>32) * odd
}
