package insight

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
)

// side is one graph, with as much of its dataflow and its paths as the budget allowed.
type side struct {
	*Explainer
	graph  *addg.Graph
	name   string
	topics []*topic

	sources     map[*addg.Access][]addg.Source // with no entry for a read whose dataflow was too hard
	readers     map[*addg.Statement][]*addg.Access
	recurrences map[*addg.Statement]*recurrence
	linked      bool // all the dataflow is known

	room           int                        // for mappings in one list
	takes          map[*addg.Access]*paths    // from the instances of a read to inputs
	origins        map[*addg.Statement]*paths // the same for all the reads of a statement
	uses           map[*addg.Statement]*paths // from outputs to the statement's instances
	whole          map[*addg.Memory]*paths    // from an output to inputs
	faults         []fault
	onFailingPaths []*addg.Access // once asked for
	shown          map[shownKey][]entry
}

var sideNames = [2]string{ir.Original: "the original", ir.Transformed: "the transformed code"}

// recurrence is a cycle of statements. Paths are followed up to it, and then only by name.
type recurrence struct {
	cut    string
	inputs paths
}

func (e *Explainer) newSide(g *addg.Graph) *side {
	s := &side{
		Explainer: e, graph: g, name: sideNames[g.Side], linked: true,
		sources: map[*addg.Access][]addg.Source{}, readers: map[*addg.Statement][]*addg.Access{},
		recurrences: map[*addg.Statement]*recurrence{}, takes: map[*addg.Access]*paths{},
		origins: map[*addg.Statement]*paths{}, uses: map[*addg.Statement]*paths{},
		whole: map[*addg.Memory]*paths{}, shown: map[shownKey][]entry{},
		room: min(max(allMappings/max(len(g.Statements), 1), minMappings), maxMappings),
	}
	s.topics = s.findTopics()
	e.phase(s.resolve)
	components := addg.Components(g.Statements, s.producers)
	for _, component := range components {
		s.noteRecurrence(component)
	}
	e.phase(func() { s.followToInputs(components) })
	e.phase(func() { s.followFromOutputs(components) })
	return s
}

func (s *side) other() *side { return s.sides[1-s.graph.Side] }

// resolve finds the dependency mappings.
func (s *side) resolve() {
	var reads []*addg.Access
	for _, statement := range s.graph.Statements {
		reads = append(reads, statement.Reads...)
	}
	for _, output := range s.outputs {
		reads = append(reads, output.Finals[s.graph.Side])
	}
	for _, read := range reads {
		if len(read.Array.Writers) == 0 {
			s.sources[read] = []addg.Source{{}}
		} else if !s.step(func() { s.sources[read] = read.Sources() }) {
			s.linked = false
		}
		for _, source := range s.sources[read] {
			if source.Statement != nil {
				s.readers[source.Statement] = appendNew(s.readers[source.Statement], read)
			}
		}
	}
}

func (s *side) producers(statement *addg.Statement) (list []*addg.Statement) {
	for _, read := range statement.Reads {
		for _, source := range s.sources[read] {
			if source.Statement != nil {
				list = append(list, source.Statement)
			}
		}
	}
	return list
}

func (s *side) noteRecurrence(component []*addg.Statement) {
	if len(component) == 1 && !slices.Contains(s.producers(component[0]), component[0]) {
		return
	}
	r := &recurrence{cut: "through a recurrence"}
	var names []string
	for _, statement := range component {
		s.recurrences[statement] = r
		if !isHidden(statement.Target) {
			names = appendNew(names, nameOf(statement.Target.Array.Var))
		}
	}
	slices.Sort(names)
	if len(names) > 0 {
		r.cut = "through the recurrence on " + enumerate(names, maxNames)
	}
}

// isHidden reports whether an access is to a variable that the user did not write.
func isHidden(a *addg.Access) bool { return a.Array.Var.Synthetic }

// isInput reports whether paths end at a memory. Sizes are part of every domain, and tables are constants.
func (s *side) isInput(m *addg.Memory) bool {
	return m != nil && m.Port != nil && m.Size < 0 && s.pair.Follows(m.Port)
}

// array is this side's array for a port, or else the other's.
func (s *side) array(m *addg.Memory) *addg.Array {
	if a := m.Arrays[s.graph.Side]; a != nil {
		return a
	}
	return m.Arrays[1-s.graph.Side]
}
