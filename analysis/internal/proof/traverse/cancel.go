package traverse

import (
	"math/bits"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/analysis/internal/proof/hull"
	"loopeq/polyhedra/affine"
)

// cancels proves that the summands add up to zero. It moves each one into the like terms of the others:
// two sums are equal where a bijection pairs equal terms.
func (d *reduction) cancels(domain affine.Conj, list []summand) bool {
	var single []summand
	for steps := 0; len(list) > 0; steps++ {
		if steps > 4*maxSummands {
			return false
		}
		at := 0
		for i, s := range list {
			if s.dims > list[at].dims {
				at = i
			}
		}
		s := list[at]
		var merged bool
		list, merged = d.merge(s, slices.Delete(list, at, at+1))
		if !merged && s.dims > 0 {
			pieces := d.enumerated(s)
			if pieces == nil {
				return false
			}
			list = append(list, pieces...)
		} else if !merged {
			single = append(single, s)
		}
	}
	return len(single) == 0 || d.op == ir.Add && (d.thorough || !d.spared) && d.addUpToZero(domain, single)
}

// maxEnumerated bounds a dimension that is written out value by value.
const maxEnumerated = 16

// enumerated writes out a summed dimension that takes only a few constant values.
func (d *reduction) enumerated(s summand) (pieces []summand) {
	point, _ := d.solver.Sample(s.domain, d.first+s.dims, 0)
	for v := d.first; v < d.first+s.dims; v++ {
		low, high := point[v]-maxEnumerated, point[v]+maxEnumerated
		if !d.solver.Implies(s.domain, affine.AtLeast(affine.Var(v), affine.Const(low)), affine.AtLeast(affine.Const(high), affine.Var(v))) {
			continue
		}
		for value := low; value <= high; value++ {
			pieces = d.appendParts(pieces, s, s.coef, s.domain.And(affine.Equal(affine.Var(v), affine.Const(value))))
		}
		break
	}
	return pieces
}

func (d *reduction) appendParts(list []summand, s summand, coef algebra.Number, domains ...affine.Conj) []summand {
	for _, domain := range domains {
		point, found := d.solver.Sample(domain, d.first+s.dims, 0)
		if coef.Is(0) || !found {
			continue
		}
		part := summand{domain, s.dims, coef, s.term}
		fixed := map[*algebra.Term]*algebra.Term{} // a counter that is a factor may have become a constant
		for _, l := range d.leavesOf(s.term.Factors()) {
			if l.origin == (origin{}) && d.solver.Implies(domain, affine.Equal(l.at[0], affine.Const(l.at[0].Eval(point)))) {
				fixed[l.symbol] = d.terms.Integer(l.at[0].Eval(point))
			}
		}
		if len(fixed) == 0 || d.op != ir.Add || d.wholeCounters {
			list = append(list, d.tightened(part))
			continue
		}
		for _, m := range d.operands(d.op, d.modulo, d.terms.Replace(s.term, fixed)) {
			list = append(list, d.tightened(summand{domain, s.dims, coef.Mul(m.Coef), m.Product}))
		}
	}
	return list
}

// merge adds as much of a as it can to one other summand, and returns the list with all that is left.
// It goes by a typical point of a, so that a thin overlap does not cut both summands up for nothing.
func (d *reduction) merge(a summand, list []summand) ([]summand, bool) {
	point, _ := d.solver.Sample(a.domain, d.first+a.dims, 1)
	typical := hull.Through(point).Conj()
	for i, b := range list {
		for _, relation := range d.pairings(a, b) {
			if d.solver.IsEmpty(relation, typical) {
				continue
			}
			if relation, ok := d.bijection(relation, a, b); ok && d.sameTerms(relation, a, b) {
				return d.move(a, b, relation, slices.Delete(list, i, i+1)), true
			}
		}
	}
	return list, false
}

// move adds the part of a that a bijection pairs with b to b's coefficient there.
func (d *reduction) move(a, b summand, relation affine.Conj, list []summand) []summand {
	list = d.appendParts(list, a, a.coef, d.solver.Subtract([]affine.Conj{a.domain}, d.solver.Project(relation, d.first+a.dims)...)...)
	rest := []affine.Conj{b.domain}
	for _, piece := range d.solver.Project(d.swapped(relation, a, b), d.first+b.dims) {
		var both []affine.Conj
		both, rest = d.solver.Partition(rest, piece)
		list = d.appendParts(list, b, a.coef.Add(b.coef).Reduced(d.modulo), both...)
	}
	return d.appendParts(list, b, b.coef, rest...)
}

// uncovered lists the parts of the wanted summands for which no other has an equal term.
func (d *reduction) uncovered(wanted, others []summand) (missing []summand) {
	for _, a := range wanted {
		rest := []affine.Conj{a.domain}
		for _, b := range others {
			if (d.op == ir.Min || d.op == ir.Max) && len(a.term.Symbols()) == 0 && d.terms.Chain(d.op, a.term, b.term) == b.term {
				rest = d.solver.Subtract(rest, d.solver.Project(b.domain, d.first)...) // b always beats the constant
			}
			for _, relation := range d.pairings(a, b) {
				if len(rest) == 0 {
					break
				}
				equal := d.sameTerms(relation, a, b)
				if !equal {
					relation, equal = d.bijection(relation, a, b)
					equal = equal && d.sameTerms(relation, a, b)
				}
				if equal {
					rest = d.solver.Subtract(rest, d.solver.Project(relation, d.first+a.dims)...)
				}
			}
		}
		for _, domain := range rest {
			missing = append(missing, summand{domain, a.dims, a.coef, a.term})
		}
	}
	return missing
}

// address is where a leaf's value is found, which both sides are likely to agree on.
type address struct {
	name  string
	index []affine.Expr
}

func (d *reduction) addresses(s summand, first int) (list []address) {
	for _, l := range d.leavesOf(s.term.Symbols()) {
		a := address{index: l.at}
		switch {
		case l.statement != nil:
			target := l.statement.Target
			a = address{arrayName(target.Array), affine.SubstituteAll(target.Array.Element(target.Index), d.model.Sizes, l.at)}
		case l.memory != nil:
			a.name = l.memory.Name
		}
		list = append(list, address{a.name, affine.SubstituteAll(a.index, d.first, affine.Vars(first, s.dims))})
	}
	return list
}

func names(list []address) (all []string) {
	for _, a := range list {
		all = append(all, a.name)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func arrayName(a *addg.Array) string {
	if a.Memory != nil {
		return a.Memory.Name
	}
	return "local"
}

// maxPairings bounds the ways in which the leaves of two terms are tried against each other.
const maxPairings = 24

// pairings proposes relations between the points of two summands: those at which their leaves have the same
// addresses, taken in some order. The variables of b come after those of a.
func (d *reduction) pairings(a, b summand) (relations []affine.Conj) {
	many, few := d.addresses(a, d.first), d.addresses(b, d.first+a.dims)
	if len(many) < len(few) {
		many, few = few, many
	}
	if !slices.Equal(names(many), names(few)) || len(many) > 60 {
		return nil
	}
	var extend func(relation affine.Conj, next int, used uint64)
	extend = func(relation affine.Conj, next int, used uint64) {
		if len(few)-bits.OnesCount64(used) > len(many)-next || len(relations) >= maxPairings || relation.IsFalse() || next > 0 && d.solver.IsEmpty(relation) {
			return
		}
		if next == len(many) {
			relations = append(relations, relation)
			return
		}
		for i, other := range few {
			if own := many[next]; own.name == other.name && len(own.index) == len(other.index) {
				extend(relation.And(affine.EqualAll(own.index, other.index)...), next+1, used|1<<i)
			} else if own.name == other.name {
				extend(relation, next+1, used|1<<i)
			}
		}
	}
	both := a.domain.And(b.domain.Substitute(d.first, affine.Vars(d.first+a.dims, b.dims))...)
	if len(many) > 0 || !d.solver.IsEmpty(both) {
		extend(both, 0, 0)
	}
	return relations
}

// swapped is the relation with the variables of b first.
func (d *reduction) swapped(relation affine.Conj, a, b summand) affine.Conj {
	return relation.Substitute(d.first, slices.Concat(affine.Vars(d.first+b.dims, a.dims), affine.Vars(d.first, b.dims)))
}

// bijection narrows a relation until it is one to one, by equating dimensions that are free on both sides.
func (d *reduction) bijection(relation affine.Conj, a, b summand) (affine.Conj, bool) {
	for {
		i := d.undetermined(relation, d.first, a.dims, a.dims+b.dims)
		j := d.undetermined(relation, d.first+a.dims, b.dims, a.dims+b.dims)
		if i < 0 && j < 0 {
			return relation, true
		}
		if i < 0 || j < 0 {
			return nil, false
		}
		relation = relation.And(affine.Equal(affine.Var(i), affine.Var(j)))
		if d.solver.IsEmpty(relation) {
			return nil, false
		}
	}
}

// undetermined finds one of count variables from start that the relation's other variables do not fix, or -1.
func (d *reduction) undetermined(relation affine.Conj, start, count, dims int) int {
	twice := relation.And(relation.Substitute(start, affine.Vars(d.first+dims, count))...)
	for i := range count {
		if !d.solver.IsEmpty(twice.And(affine.Less(affine.Var(start+i), affine.Var(d.first+dims+i)))) {
			return start + i
		}
	}
	return -1
}

func (d *reduction) sameTerms(relation affine.Conj, a, b summand) bool {
	return len(d.quietly(relation, d.first+a.dims+b.dims, func(r *region) bool {
		build := func() (*algebra.Term, *algebra.Term) {
			return r.instantiate(a.term, 0, nil), r.instantiate(b.term, d.first, affine.Vars(d.first+a.dims, b.dims))
		}
		x, y := build()
		return x == y || !r.looksDifferent(x, y) && r.equal(build)
	})) == 0
}

// addUpToZero deals with the terms that are no longer summed over anything.
func (d *reduction) addUpToZero(domain affine.Conj, list []summand) bool {
	return len(d.quietly(domain, d.first, func(r *region) bool {
		var present []summand
		for _, s := range list {
			if s.domain.Holds(r.point) {
				r.assume(s.domain)
				present = append(present, s)
			} else {
				r.avoid(s.domain)
			}
		}
		build := func() (*algebra.Term, *algebra.Term) {
			total := d.terms.Integer(0)
			for _, s := range present {
				total = d.terms.AddScaled(total, 1, d.terms.Times(d.terms.Number(s.coef), r.instantiate(s.term, 0, nil)))
			}
			return d.terms.Residue(total, d.modulo), d.terms.Integer(0)
		}
		return !r.looksDifferent(build()) && r.equal(build)
	})) == 0
}

// cancelsPartial reports whether one side adds a term that may have no value and takes it away again.
func (d *reduction) cancelsPartial(side []summand) bool {
	for i, a := range side {
		for _, b := range side[:i] {
			if !a.term.IsPartial() || !b.term.IsPartial() || a.coef.Mul(b.coef).Float() > 0 {
				continue
			}
			if slices.ContainsFunc(d.pairings(a, b), func(r affine.Conj) bool { return !d.solver.IsEmpty(r) && d.sameTerms(r, a, b) }) {
				return true
			}
		}
	}
	return false
}
