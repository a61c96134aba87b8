package decide

import (
	"slices"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
)

// Memo keeps dataflow, proved goals, and whole proofs, between comparisons. It is bounded and safe for concurrent use.
type Memo struct {
	dataflow *addg.Memo
	steps    *traverse.Memo
	proofs   *lru.Cache[ir.Digest, kept]
	original atomic.Pointer[digested] // the last one
}

type digested struct {
	function *ir.Function
	digest   ir.Digest
}

// kept is a proof that held, with nothing that points into the source.
type kept struct {
	outcome
	sizes []string // the names, which its assumptions may quote
}

const maxProofs = 256

// NewMemo returns an empty memo.
func NewMemo() *Memo {
	proofs, _ := lru.New[ir.Digest, kept](maxProofs) // fails only for a size below 1
	return &Memo{dataflow: addg.NewMemo(), steps: traverse.NewMemo(), proofs: proofs}
}

func (m *Memo) goals() *traverse.Memo {
	if m == nil {
		return nil
	}
	return m.steps
}

func (m *Memo) models() *addg.Memo {
	if m == nil {
		return nil
	}
	return m.dataflow
}

// hasSeen reports whether the last proof was of the same original.
func (m *Memo) hasSeen(original *ir.Function) bool {
	if m == nil {
		return false
	}
	last := m.original.Load()
	return last != nil && last.function == original
}

// digests gives the digest of each function.
func (m *Memo) digests(pair *ir.Pair) [2]ir.Digest {
	original, transformed := pair.Functions[ir.Original], pair.Functions[ir.Transformed]
	if m == nil {
		return [2]ir.Digest{original.Digest(), transformed.Digest()}
	}
	last := m.original.Load()
	if last == nil || last.function != original {
		last = &digested{original, original.Digest()}
		m.original.Store(last)
	}
	return [2]ir.Digest{last.digest, transformed.Digest()}
}

// recall finds the proof of a pair that differs at most in comments and layout.
func (m *Memo) recall(p *proof) bool {
	if m == nil {
		return false
	}
	old, found := m.proofs.Get(p.pair.Digest(p.digests))
	if !found || old.isBare && p.runs != nil || !slices.Equal(old.sizes, sizeNames(p.pair)) {
		return false
	}
	p.outcome = old.outcome
	p.reused += p.proved
	p.proved = 0
	return true
}

func (m *Memo) keep(p *proof) {
	if m != nil && p.holds && p.takesAssumes && p.doubt.File == nil && p.limit == nil {
		lasting := p.outcome
		lasting.obstacle = source.Finding{}
		m.proofs.Add(p.pair.Digest(p.digests), kept{lasting, sizeNames(p.pair)})
	}
}

func sizeNames(pair *ir.Pair) (names []string) {
	for _, port := range pair.Sizes {
		names = append(names, port.Var().Name)
	}
	return names
}
