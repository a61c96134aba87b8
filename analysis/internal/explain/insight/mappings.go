package insight

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/polyhedra/affine"
)

// Limits on what one section shows, so that a hover fits on the screen.
const (
	maxLines   = 8
	maxEntries = 16
	maxWidth   = 64 // of the elements on one line
)

const (
	ellipsis     = "..."
	mismatchMark = "!= "
	tooHard      = "(too hard to work out quickly)"
)

// entry is a mapping in words. Entries that differ only in what they take share a line.
type entry struct {
	input *addg.Memory
	taken string // empty if the rest of the line says it all
	line
}

type line struct {
	subject, rest string
	mismatch      string // where the other side has no match
}

type shownKey struct {
	output *addg.Memory
	viewer *side
}

// elements is the notation for the elements of an output.
func (s *side) elements(output *addg.Memory) notation {
	n := s.notation()
	n.names = indexNames(s.array(output), output.Rank, s.model.Sizes, n.names)
	return n
}

// wholeEntries words all of this side's mappings for an output, in the names that the viewer uses.
func (s *side) wholeEntries(output *addg.Memory, viewer *side) []entry {
	key := shownKey{output, viewer}
	if _, found := s.shown[key]; !found {
		s.shown[key] = s.entries(known(s.whole, output).list, output, viewer)
	}
	return s.shown[key]
}

// entries words those of the output-input mappings that start at one output, mismatches first.
func (s *side) entries(list []mapping, output *addg.Memory, viewer *side) []entry {
	n := viewer.elements(output)
	subject := n.element(viewer.array(output), affine.Vars(s.model.Sizes, output.Rank), nil)
	var failing, passing []entry
	for _, m := range s.coalesce(slices.DeleteFunc(slices.Clone(list), func(m mapping) bool { return m.output != output })) {
		switch faults := s.faultsOf(m); {
		case m.unwritten:
			for _, piece := range s.coalesceSet(domainsOf(faults)) {
				failing = append(failing, entry{line: line{subject, "is not written" + n.clause(piece, nil), s.other().name + " writes it"}})
			}
		case len(faults) > 0:
			e := viewer.entry(n, subject, m, nil)
			e.mismatch = s.mismatch(n, m, faults)
			failing = append(failing, e)
		case len(passing) <= maxEntries:
			passing = append(passing, viewer.entry(n, subject, m, nil))
		}
	}
	return append(failing, passing...)
}

func domainsOf(faults []fault) (domains []affine.Conj) {
	for _, f := range faults {
		domains = append(domains, f.domain)
	}
	return domains
}

func (s *side) entry(n notation, subject string, m mapping, context affine.Conj) entry {
	if m.input == nil {
		return entry{line: line{subject: subject, rest: strings.TrimSpace("takes this value "+m.cut) + n.clause(m.domain, context)}}
	}
	array := s.array(m.input)
	if m.cut != "" {
		return entry{m.input, nameOf(array.Var), line{subject: subject, rest: " " + m.cut + n.clause(m.domain, context)}}
	}
	return entry{m.input, n.element(array, m.index, m.domain), line{subject: subject, rest: n.clause(m.domain, context)}}
}

// mismatch says where the other side lacks a mapping.
func (s *side) mismatch(n notation, m mapping, faults []fault) string {
	text := s.other().name + " does not"
	if !slices.ContainsFunc(faults, func(f fault) bool { return !f.surplus }) {
		text = "uses that element more often than " + s.other().name + " does"
	}
	pieces := s.coalesceSet(domainsOf(faults))
	var places []string
	for _, piece := range pieces {
		place := n.condition(piece, m.domain)
		if place == "" {
			return text
		}
		if len(pieces) == 1 { // there is room to say it in full
			place = n.condition(piece, nil)
		}
		places = append(places, place)
	}
	if len(places) > 2 {
		places = append(places[:2], ellipsis)
	}
	return text + " for " + strings.Join(places, ", or ")
}

// lines joins entries into lines, and ends with an ellipsis if there are more.
func lines(entries []entry, more bool) (texts []string) {
	var order []line
	taken := map[line][]string{}
	for _, e := range entries {
		order = appendNew(order, e.line)
		taken[e.line] = appendNew(taken[e.line], e.taken)
	}
	for _, l := range order {
		slices.SortFunc(taken[l], func(a, b string) int { return cmp.Or(cmp.Compare(stem(a), stem(b)), len(a)-len(b), cmp.Compare(a, b)) })
		for part := range slices.Chunk(taken[l], max(1, maxWidth*len(taken[l])/(len(strings.Join(taken[l], ", "))+2))) {
			text := l.subject + " takes " + enumerate(part, len(part)) + l.rest
			if part[0] == "" {
				text = l.subject + " " + l.rest
			}
			if len(texts) >= maxLines {
				return append(texts, ellipsis)
			} else if l.mismatch == "" {
				texts = append(texts, text)
			} else {
				texts = append(texts, mismatchMark+text, strings.Repeat(" ", len(mismatchMark))+"but "+l.mismatch)
			}
		}
	}
	switch {
	case more && len(texts) == 0:
		return []string{tooHard}
	case more || len(entries) > maxEntries:
		return append(texts, ellipsis)
	}
	return texts
}

func stem(element string) string {
	name, _, _ := strings.Cut(element, "[")
	return name
}

// reached lists the outputs that the accesses' statements contribute to.
func (s *side) reached(accesses []*addg.Access) (outputs []*addg.Memory) {
	for _, a := range accesses {
		for _, use := range known(s.uses, a.Statement).list {
			outputs = appendNew(outputs, use.output)
		}
	}
	return outputs
}

// pathSection sets the output-input mappings through some accesses beside those of the other side.
func (s *side) pathSection(accesses []*addg.Access, showsFaults bool) Section {
	through, more := s.through(accesses...), false
	isConstant := len(through.list) == 0 && !through.more
	for _, a := range accesses {
		if isConstant {
			s.join(through, known(s.uses, a.Statement), &paths{list: []mapping{{domain: a.Domain, count: 1}}})
		}
	}
	var own, theirs []entry
	for _, output := range s.reached(accesses) {
		own = append(own, s.entries(through.list, output, s)...)
		for _, e := range s.other().wholeEntries(output, s) {
			if isConstant || e.mismatch != "" || slices.ContainsFunc(through.list, func(m mapping) bool { return m.input == e.input }) {
				theirs = append(theirs, e)
			}
		}
		more = more || known(s.other().whole, output).more
	}
	labels := [2]string{"here:     ", "original: "}
	if s.graph.Side == ir.Original {
		labels = [2]string{"here:        ", "transformed: "}
	}
	hasFault := showsFaults && slices.ContainsFunc(slices.Concat(own, theirs), func(e entry) bool { return e.mismatch != "" })
	return Section{"output-input mappings", interleave(rows(labels[0], own, through.more, hasFault), rows(labels[1], theirs, more, hasFault))}
}

// interleave keeps both sides in sight where the end is cut off.
func interleave(a, b []string) (all []string) {
	for i := range max(len(a), len(b)) {
		all = slices.Concat(all, a[min(i, len(a)):min(i+1, len(a))], b[min(i, len(b)):min(i+1, len(b))])
	}
	return all
}

// maxRows, for each side, keeps both in sight.
const maxRows = 3

// rows gives the first lines of one side. Where there is a fault, they are those that have no match, if it has any.
func rows(label string, entries []entry, more, hasFault bool) (texts []string) {
	matches := func(e entry) bool { return e.mismatch == "" }
	entries = slices.Clone(entries)
	if hasFault && slices.ContainsFunc(entries, func(e entry) bool { return !matches(e) }) {
		entries, more, label = slices.DeleteFunc(entries, matches), false, mismatchMark+label
	} else if hasFault {
		label = strings.Repeat(" ", len(mismatchMark)) + label
	}
	for i := range entries {
		entries[i].mismatch = ""
	}
	for i, text := range lines(entries, more) {
		if i == maxRows || text == ellipsis {
			texts[i-1] += " " + ellipsis
			break
		}
		texts = append(texts, label+text)
	}
	return texts
}

// inputLines says which inputs each instance takes, where a recurrence hides that from the output-input mappings.
func (s *side) inputLines(accesses []*addg.Access) []string {
	var entries []entry
	more := false
	for _, a := range accesses {
		uses, taken := known(s.uses, a.Statement), s.taken(a)
		isInput := a != a.Statement.Target && len(a.Array.Writers) == 0
		if isInput || len(uses.list) > 0 && !slices.ContainsFunc(uses.list, func(m mapping) bool { return m.cut != "" }) {
			continue
		}
		c := s.counters(a.Statement)
		domain := c.set(a.Domain)
		subject := "it"
		if !isHidden(a) {
			subject = c.accessed(a, domain)
		}
		for _, m := range s.coalesce(taken.list) {
			if m.cut == "" && len(entries) <= maxEntries {
				m.domain = c.set(m.domain)
				m.index = c.values(m.index)
				entries = append(entries, s.entry(c.notation, subject, m, domain))
			}
		}
		more = more || taken.more
	}
	return lines(entries, more && len(entries) > 0)
}
