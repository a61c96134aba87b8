package witness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"loopeq/analysis/internal/run/execute"
)

// efforts gives the budgets of Deep: steps in all, steps for one run, and runs at the same sizes.
var efforts = [...]struct {
	steps, runSteps int64
	passes          int
}{
	{3_000_000, 1_000_000, 22},
	{90_000_000, 12_000_000, 220},
}

// band is the sizes of about the same volume. Each band gets an equal share of the budget,
// so cheap runs come first and yet their number cannot crowd out the large ones.
type band struct {
	sizes [][]int64
	next  int   // counts on through further passes, which use other data
	spent int64 // with a guess at the cost of the first run
	// isWide is for sizes that will hardly get a second pass: small data would be lost in a fixed-point shift.
	isWide bool
}

// manySizes is how many it takes for the bands to miss some orders of small values.
const manySizes = 3

// Deep tries sizes drawn from the code's constants, and all flavours of data. Effort 1 takes some tens of
// milliseconds and effort 2 about a second. A later call goes on from where an earlier one stopped.
func (s *Search) Deep(ctx context.Context, effort int) *Witness {
	if w := s.peek(ctx); w != nil {
		return w
	}
	budget := efforts[min(max(effort, 1), len(efforts))-1]
	if s.bands == nil {
		s.bands = groupByVolume(s.data.survey().deepSizes(len(s.pair.Sizes)))
		if len(s.pair.Sizes) >= manySizes {
			s.bands = append(s.bands, &band{sizes: smallTuples(len(s.pair.Sizes)), isWide: true})
		}
	}
	var tooLarge [][]int64
	for limit := s.spent + budget.steps; s.spent < limit && ctx.Err() == nil; {
		b := s.neediestBand(budget.passes, budget.steps/16)
		if b == nil {
			break
		}
		before := s.spent
		t := b.take()
		s.spent += runOverhead / 4
		if sizes, ok := s.assumes.fit(t.Sizes); ok && !coversAny(sizes, tooLarge) {
			t.Sizes = sizes
			steps := budget.runSteps
			if !s.defined { // perhaps even the shortest run is long
				steps = budget.steps
			}
			w, verdict := s.try(ctx, t, steps)
			if w != nil {
				return w
			}
			if verdict == exhausted {
				tooLarge = append(tooLarge, sizes)
			}
		}
		b.spent += s.spent - before
	}
	if len(tooLarge) > 0 { // a greater effort must come back to them
		s.bands = nil
	}
	if len(tooLarge) > 0 && effort >= len(efforts) {
		return s.skim(ctx)
	}
	return nil
}

func groupByVolume(all [][]int64) []*band {
	bands, seen := make([]*band, 12), map[string]bool{}
	for _, sizes := range all {
		if text := fmt.Sprint(sizes); !seen[text] {
			seen[text] = true
			i := min(int(math.Log2(volume(sizes))/2), len(bands)-1)
			if bands[i] == nil {
				bands[i] = &band{spent: 1 << (2 * min(i, 8))}
			}
			bands[i].sizes = append(bands[i].sizes, sizes)
		}
	}
	return slices.DeleteFunc(bands, func(b *band) bool { return b == nil })
}

// neediestBand is the one that has spent least, of those yet to make their passes or to spend the given steps.
func (s *Search) neediestBand(passes int, steps int64) (neediest *band) {
	for _, b := range s.bands {
		if (b.next < passes*len(b.sizes) || b.spent < steps) && (neediest == nil || b.spent < neediest.spent) {
			neediest = b
		}
	}
	return neediest
}

// take gives the band's next trial. The first pass is about sizes, so it keeps to plain data.
func (b *band) take() Trial {
	pass, i := b.next/len(b.sizes), b.next%len(b.sizes)
	t := Trial{Sizes: b.sizes[i], Flavour: rotation[i%2], Seed: uint64(100 + b.next), varied: pass > 0}
	if pass > 0 {
		t.Flavour = rotation[(pass+i)%len(rotation)]
	} else if b.isWide {
		t.Flavour = wide
	}
	if pass%2 == 1 {
		t.Sizes = jitter(t.Sizes, t.Seed)
	}
	b.next++
	return t
}

// jitter moves positive sizes a little, to reach other residues and other small values.
func jitter(sizes []int64, seed uint64) []int64 {
	moved := slices.Clone(sizes)
	for i, size := range sizes {
		switch random := int64(execute.Mix(seed, uint64(i)) >> 1); {
		case size > largestSize:
		case size > 9:
			moved[i] += random % min(size/2, 32)
		case size > 0:
			moved[i] = 1 + random%9
		}
	}
	return moved
}
