package lockstep

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// unknown is an array of which nothing is known. Each offset that is read gets a symbol. Two offsets that
// happen to be equal may get two symbols, which only forgets a fact.
type unknown struct {
	element ir.Type
	port    *ir.Port // set if it is what that holds on entry
	offsets []*algebra.Term
	values  map[*algebra.Term]*algebra.Term // by offset
}

func newUnknown(element ir.Type) *unknown {
	return &unknown{element: element, values: map[*algebra.Term]*algebra.Term{}}
}

func (r *round) element(u *unknown, offset *algebra.Term) *algebra.Term {
	if value := u.values[offset]; value != nil {
		return value
	}
	for _, other := range u.offsets {
		if r.coincide(offset, other) != r.never && r.terms.Refines(offset, other) {
			u.values[offset] = u.values[other]
			return u.values[other]
		}
	}
	u.offsets = append(u.offsets, offset)
	if u.port != nil {
		u.values[offset] = r.terms.Input(r.pair, u.port)
	} else {
		u.values[offset] = r.terms.Intermediate(u.element, r.hasPartials)
	}
	return u.values[offset]
}

// coincide is the condition that two offsets are equal.
func (r *round) coincide(x, y *algebra.Term) *algebra.Term {
	if x == y {
		return r.ever
	}
	// Offsets that differ by a constant modulo 2^32 differ, however they wrap.
	if apart, known := r.terms.Residue(r.terms.AddScaled(x, -1, y), 32).Word(); known && apart != 0 {
		return r.never
	}
	return r.terms.Binary(ir.Equal, ir.Int64, x, y)
}

// memory is the contents of one variable: a chain of stores, latest first, over an unknown.
// It is never changed. A scalar lives at offset 0.
type memory struct {
	base                 *unknown
	earlier              *memory // nil, like the fields below, if nothing has been stored
	guard, offset, value *algebra.Term
	unset                bool // the value of this link, or the base if it is the last, may never have been assigned
}

func (r *round) stored(m *memory, guard, offset, value *algebra.Term) *memory {
	return &memory{base: m.base, earlier: m, guard: guard, offset: offset, value: value}
}

// read is the value at an offset, wherever the condition holds.
func (r *round) read(when *algebra.Term, m *memory, offset *algebra.Term) *algebra.Term {
	return r.choose(when, m, offset, m.base.element, func(link *memory) *algebra.Term { return r.valueOf(link, offset) })
}

func (r *round) valueOf(link *memory, offset *algebra.Term) *algebra.Term {
	if link.earlier == nil {
		return r.element(link.base, offset)
	}
	return link.value
}

// choose gives a property, of type t, of the latest link that has taken effect at the offset.
func (r *round) choose(when *algebra.Term, m *memory, offset *algebra.Term, t ir.Type, property func(*memory) *algebra.Term) *algebra.Term {
	for ; m.earlier != nil; m = m.earlier {
		r.solver.Spend(1)
		hit := r.coincide(offset, m.offset)
		if hit != r.never && m.guard != r.ever && m.guard != when {
			switch r.terms.Times(when, m.guard) {
			case r.never:
				hit = r.never
			case when: // the store has happened
			default:
				hit = r.terms.Times(hit, m.guard)
			}
		}
		if hit == r.ever {
			break
		}
		if hit != r.never {
			return r.terms.Select(t, hit, property(m), r.choose(when, m.earlier, offset, t, property))
		}
	}
	return property(m)
}

// sameMemory compares two chains wherever the condition holds. Over one base, they can differ only at
// an offset that one of them stores to.
func (r *round) sameMemory(when *algebra.Term, a, b *memory) bool {
	if a.base != b.base {
		return false
	}
	if r.sameStores(when, a, b) {
		return true
	}
	seen := map[*algebra.Term]bool{}
	for _, m := range []*memory{a, b} {
		for ; m.earlier != nil; m = m.earlier {
			if !seen[m.offset] && !r.equal(when, m.base.element, r.read(when, a, m.offset), r.read(when, b, m.offset)) {
				return false
			}
			seen[m.offset] = true
		}
	}
	return true
}

// sameStores reports whether two chains make the same stores in the same order, which needs no case
// for each way in which their offsets may coincide.
func (r *round) sameStores(when *algebra.Term, a, b *memory) bool {
	ours, theirs := r.lastingStores(a), r.lastingStores(b)
	return slices.EqualFunc(ours, theirs, func(a, b *memory) bool {
		storing := r.terms.Times(when, a.guard)
		return r.equal(when, ir.Bool, a.guard, b.guard) && r.equal(storing, ir.Int64, a.offset, b.offset) &&
			r.equal(storing, a.base.element, a.value, b.value)
	})
}

// lastingStores lists the links of a chain, less those that a later one always overwrites.
func (r *round) lastingStores(m *memory) (links []*memory) {
	seen := map[[2]*algebra.Term]bool{}
	for ; m.earlier != nil; m = m.earlier {
		if !seen[[2]*algebra.Term{m.guard, m.offset}] && !seen[[2]*algebra.Term{r.ever, m.offset}] {
			links = append(links, m)
		}
		seen[[2]*algebra.Term{m.guard, m.offset}] = true
	}
	return links
}
