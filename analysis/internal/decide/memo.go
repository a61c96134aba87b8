package decide

import (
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

// kept is a proof that held, less all that points into the source.
type kept struct {
	goals        int
	assumptions  ir.Assumptions
	mayBeVacuous bool
	someSizes    []int64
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
	if found {
		p.takesAssumes = true
		p.holds = true
		p.assumptions = old.assumptions
		p.reused = old.goals
		p.mayBeVacuous = old.mayBeVacuous
		p.someSizes = old.someSizes
	}
	return found
}

func (m *Memo) keep(p *proof) {
	if m != nil && p.holds && p.takesAssumes && p.doubt == (source.Span{}) {
		m.proofs.Add(p.pair.Digest(p.digests), kept{p.proved + p.reused, p.assumptions, p.mayBeVacuous, p.someSizes})
	}
}
