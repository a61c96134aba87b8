package addg

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Memo keeps dependency mappings, and the last original's graph, between checks. It is bounded, and safe
// for concurrent use.
//
// A mapping is keyed by all that it is computed from: the read, and the domain, subscripts and relative
// order of each write to its array. Edits elsewhere leave it valid.
type Memo struct {
	mappings *lru.Cache[string, []keptSource]
	original atomic.Pointer[extraction] // nil while a model has it
}

// keptSource is a Source whose statement is a position among the array's writers, or -1.
type keptSource struct {
	guard    affine.Conj
	writer   int
	instance []affine.Expr
}

// Limits on a memo.
const (
	maxMappings = 8192
	maxWriters  = 16
	maxPieces   = 64
)

// NewMemo returns an empty memo.
func NewMemo() *Memo {
	mappings, _ := lru.New[string, []keptSource](maxMappings) // fails only for a size below 1
	return &Memo{mappings: mappings}
}

func (m *Model) sources(read *Access) []Source {
	writers := read.Array.Writers
	if len(writers) == 0 {
		return []Source{{}}
	}
	if m.Memo == nil || len(writers) > maxWriters {
		return m.dataflow(read)
	}
	key := m.mappingKey(read)
	kept, found := m.Memo.mappings.Get(key)
	if !found {
		for _, s := range m.dataflow(read) {
			kept = append(kept, keptSource{s.Guard, slices.Index(writers, s.Statement), s.Instance})
		}
		if len(kept) <= maxPieces {
			m.Memo.mappings.Add(key, kept)
		}
	}
	sources := make([]Source, len(kept))
	for i, k := range kept {
		sources[i] = (Source{Guard: k.guard, Instance: k.instance})
		if k.writer >= 0 {
			sources[i].Statement = writers[k.writer]
		}
	}
	return sources
}

func (m *Model) mappingKey(read *Access) string {
	key := binary.AppendUvarint(m.key[:0], uint64(m.Sizes))
	key = linear.AppendExprs(linear.AppendConj(append(key, byte(read.Statement.Depth())), read.Domain), read.Index)
	order := func(a, b *Statement) {
		shared := Shared(a, b)
		key = append(key, byte(shared), byte(1+min(max(a.Path[shared]-b.Path[shared], -1), 1)))
	}
	for i, w := range read.Array.Writers {
		key = linear.AppendExprs(linear.AppendConj(append(key, byte(w.Depth())), w.Domain), w.Target.Index)
		order(w, read.Statement)
		for _, earlier := range read.Array.Writers[:i] {
			order(w, earlier)
		}
	}
	m.key = key
	return string(key)
}
