package insight

import (
	"slices"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// fault is part of an output-input mapping that has no match on the other side.
type fault struct {
	mapping
	surplus bool // the other side has it too, but on fewer paths
}

func (e *Explainer) findFaults() {
	if e.equivalent {
		return
	}
	e.phase(func() {
		for _, output := range e.outputs {
			e.step(func() {
				unmatched := [2][]fault{e.sides[0].unmatched(output.Memory), e.sides[1].unmatched(output.Memory)}
				for i, s := range e.sides {
					s.faults = slices.Concat(s.faults, unmatched[i], s.surplus(output.Memory, unmatched[1-i]))
				}
			})
		}
	})
}

// agreement is where two mappings between the same ports may lead to the same element.
func agreement(a, b mapping) affine.Conj {
	if a.output != b.output || a.input != b.input {
		return affine.False()
	}
	if a.cut != "" || b.cut != "" {
		return b.domain
	}
	return b.domain.And(affine.EqualAll(a.index, b.index)...)
}

// unmatched finds the mappings that the other side certainly lacks.
func (s *side) unmatched(output *addg.Memory) (faults []fault) {
	theirs := known(s.other().whole, output)
	if theirs.more {
		return nil
	}
	for _, m := range known(s.whole, output).list {
		if m.cut != "" && slices.ContainsFunc(theirs.list, func(t mapping) bool { return t.input == m.input && !t.unwritten }) {
			continue
		}
		rest := []affine.Conj{m.domain}
		for _, t := range theirs.list {
			if t.cut == "" || !m.unwritten {
				rest = s.solver.Subtract(rest, agreement(m, t))
			}
		}
		for _, m.domain = range rest {
			if s.isDefinedIn(m.domain) {
				faults = append(faults, fault{mapping: m})
			}
		}
	}
	return faults
}

// surplus finds the elements that this side takes more often than the other, just where it misses another
// element of that input. Elsewhere a count means nothing: x + x is 2*x.
func (s *side) surplus(output *addg.Memory, missed []fault) (faults []fault) {
	for _, m := range known(s.whole, output).list {
		for _, t := range known(s.other().whole, output).list {
			if m.count <= t.count || m.cut != "" || t.cut != "" {
				continue
			}
			for _, miss := range missed {
				extra := fault{m, true}
				extra.domain = m.domain.And(agreement(m, t)...).And(miss.domain...)
				if miss.input == m.input && s.isDefinedIn(extra.domain) {
					faults = append(faults, extra)
				}
			}
		}
	}
	return faults
}

func (s *side) isDefinedIn(c affine.Conj) bool {
	return slices.ContainsFunc(s.model.Defined, func(sizes affine.Conj) bool { return !s.solver.IsEmpty(c.And(sizes...)) })
}

// faultsOf lists the parts of a mapping that have no match.
func (s *side) faultsOf(m mapping) (faults []fault) {
	for _, f := range s.faults {
		if !m.hasSameEnds(f.mapping) {
			continue
		}
		f.domain = m.domain.And(agreement(m, f.mapping)...)
		if !s.solver.IsEmpty(f.domain) {
			faults = append(faults, f)
		}
	}
	return faults
}

// failing lists the accesses that a path with a fault passes, in the order of the text.
func (s *side) failing() (accesses []*addg.Access) {
	if len(s.faults) == 0 || s.onFailingPaths != nil {
		return s.onFailingPaths
	}
	defer func() { s.onFailingPaths = accesses }()
	s.phase(func() {
		for _, statement := range s.graph.Statements {
			for _, a := range accessesOf(statement) {
				s.step(func() {
					if slices.ContainsFunc(s.through(a).list, func(m mapping) bool { return len(s.faultsOf(m)) > 0 }) {
						accesses = append(accesses, a)
					}
				})
			}
		}
	})
	return accesses
}

func accessesOf(statement *addg.Statement) []*addg.Access {
	return append([]*addg.Access{statement.Target}, statement.Reads...)
}
