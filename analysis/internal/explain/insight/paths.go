package insight

import (
	"slices"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// A graph can have exponentially many paths, so each list of mappings is bounded, the more tightly the larger the graph.
const (
	allMappings = 2048
	minMappings = 4
	maxMappings = 64
)

const atData = "at a subscript that is data"

// mapping is where a path leads: from each point of domain to index. A path starts at the instances of a
// statement or the elements of output, and ends at the instances of a statement or the elements of input.
type mapping struct {
	output, input *addg.Memory
	domain        affine.Conj
	index         []affine.Expr
	cut           string // why the index is not known; the domain may then be too large
	unwritten     bool   // the output keeps the value that it had on entry
	count         int    // of the paths that were merged into it
}

// paths is a bounded list of different mappings.
type paths struct {
	list []mapping
	more bool // there are others
}

// unknownPaths stands for a list that was not worked out.
var unknownPaths = &paths{more: true}

func known[K comparable](lists map[K]*paths, key K) *paths {
	if p := lists[key]; p != nil {
		return p
	}
	return unknownPaths
}

func (m mapping) hasSameEnds(other mapping) bool {
	return m.output == other.output && m.input == other.input && m.cut == other.cut && m.unwritten == other.unwritten
}

func (m mapping) equals(other mapping) bool {
	return m.hasSameEnds(other) && slices.EqualFunc(m.index, other.index, affine.Same) && len(m.domain) == len(other.domain) &&
		!slices.ContainsFunc(m.domain, func(k affine.Constraint) bool { return !other.domain.Plainly(k) })
}

// then continues a path that ends at the instances where next starts, which reduces the intermediate.
func (s *side) then(first, next mapping) mapping {
	m := mapping{output: first.output, input: next.input, domain: first.domain, cut: first.cut, count: min(first.count*next.count, maxMappings)}
	if m.cut == "" {
		m.domain = m.domain.And(next.domain.Substitute(s.model.Sizes, first.index)...)
		m.cut = next.cut
	}
	if m.cut == "" {
		m.index = affine.SubstituteAll(next.index, s.model.Sizes, first.index)
	}
	return m
}

// add merges a mapping into a list, unless it is empty.
func (s *side) add(to *paths, m mapping) {
	s.solver.Spend(1)
	if m.domain.IsFalse() || s.solver.IsEmpty(m.domain) {
		return
	}
	m.index = s.withoutExactFloors(m.index, m.domain)
	switch at := slices.IndexFunc(to.list, m.equals); {
	case at >= 0:
		to.list[at].count = min(to.list[at].count+m.count, maxMappings)
	case len(to.list) < s.room:
		to.list = append(to.list, m)
	default:
		to.more = true
	}
}

// join adds each of the first paths, continued by each of the next.
func (s *side) join(to, first, next *paths) {
	for _, a := range first.list {
		for _, b := range next.list {
			if to.more && len(to.list) == s.room {
				return
			}
			s.add(to, s.then(a, b))
		}
	}
	to.more = to.more || first.more || next.more && len(first.list) > 0
}

func (s *side) addAll(to, from *paths) {
	for _, m := range from.list {
		s.add(to, m)
	}
	to.more = to.more || from.more
}

// edge is one piece of a dependency mapping. An edge into a recurrence loses the instance.
func (s *side) edge(read *addg.Access, source addg.Source) *paths {
	m := mapping{domain: read.Domain.And(source.Guard...), index: source.Instance, count: 1}
	if r := s.recurrences[source.Statement]; r != nil {
		m.index, m.cut = nil, r.cut
	}
	return &paths{list: []mapping{m}}
}

// followToInputs composes the dependency mappings from the inputs up.
func (s *side) followToInputs(components [][]*addg.Statement) {
	for _, component := range components {
		if r := s.recurrences[component[0]]; r != nil && !s.step(func() { s.findInputs(r, component) }) {
			r.inputs.more = true
		}
		for _, statement := range component {
			s.step(func() {
				all := s.lookups(statement)
				for _, read := range statement.Reads {
					s.takes[read] = s.follow(read)
					s.addAll(all, s.takes[read])
				}
				s.origins[statement] = all
			})
		}
	}
	for _, output := range s.outputs {
		s.step(func() {
			whole := s.follow(output.Finals[s.graph.Side])
			for i := range whole.list {
				whole.list[i].output = output.Memory
			}
			s.whole[output.Memory] = whole
		})
	}
}

// findInputs names the inputs that enter a recurrence anywhere.
func (s *side) findInputs(r *recurrence, component []*addg.Statement) {
	for _, statement := range component {
		entering := []*paths{s.lookups(statement)}
		for _, read := range statement.Reads {
			entering = append(entering, s.follow(read))
		}
		for _, p := range entering {
			for _, m := range p.list {
				s.add(&r.inputs, mapping{input: m.input, cut: r.cut, count: 1})
			}
			r.inputs.more = r.inputs.more || p.more
		}
	}
}

func (s *side) follow(read *addg.Access) *paths {
	sources, resolved := s.sources[read]
	found := &paths{more: !resolved}
	for _, source := range sources {
		switch r := s.recurrences[source.Statement]; {
		case r != nil:
			s.join(found, s.edge(read, source), &r.inputs)
		case source.Statement != nil:
			s.join(found, s.edge(read, source), known(s.origins, source.Statement))
		case s.isInput(read.Array.Memory):
			s.add(found, mapping{input: read.Array.Memory, domain: read.Domain.And(source.Guard...), index: read.Index,
				unwritten: read.Statement.ID < 0, count: 1})
		}
	}
	return found
}

// lookups lists the inputs that a statement reads at subscripts that are data.
func (s *side) lookups(statement *addg.Statement) *paths {
	found := &paths{}
	statement.Value.Walk(func(n *addg.Node) {
		if n.Kind == addg.Lookup && s.isInput(n.Array.Memory) {
			s.add(found, mapping{input: n.Array.Memory, domain: statement.Domain, cut: atData, count: 1})
		}
	})
	return found
}

// followFromOutputs composes the dependency mappings from the outputs down.
func (s *side) followFromOutputs(components [][]*addg.Statement) {
	for _, output := range s.outputs {
		itself := mapping{output: output.Memory, index: affine.Vars(s.model.Sizes, output.Memory.Rank), count: 1}
		s.uses[output.Finals[s.graph.Side].Statement] = &paths{list: []mapping{itself}}
	}
	for _, component := range slices.Backward(components) {
		s.step(func() {
			uses := &paths{more: !s.linked}
			for _, statement := range component {
				s.findUses(uses, statement)
			}
			for _, statement := range component {
				s.uses[statement] = uses
			}
		})
	}
}

func (s *side) findUses(uses *paths, statement *addg.Statement) {
	for _, read := range s.readers[statement] {
		if r := s.recurrences[statement]; r != nil && r == s.recurrences[read.Statement] {
			continue
		}
		for _, source := range s.sources[read] {
			if source.Statement == statement {
				s.join(uses, known(s.uses, read.Statement), s.edge(read, source))
			}
		}
	}
}

// taken maps the instances of an access to the inputs of the value that it reads or writes.
func (s *side) taken(a *addg.Access) *paths {
	if a == a.Statement.Target {
		return known(s.origins, a.Statement)
	}
	return known(s.takes, a)
}

// through gives the output-input mappings of the paths that pass any of the accesses.
func (s *side) through(accesses ...*addg.Access) *paths {
	found := &paths{}
	for _, a := range accesses {
		s.join(found, known(s.uses, a.Statement), s.taken(a))
	}
	return found
}
