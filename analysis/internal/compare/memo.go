package compare

import (
	lru "github.com/hashicorp/golang-lru/v2"

	"loopeq/analysis/internal/addg"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/prove"
	"loopeq/analysis/internal/source"
)

// Memo keeps dataflow, proved goals, and whole proofs, between comparisons. It is bounded and safe for concurrent use.
type Memo struct {
	dataflow *addg.Memo
	steps    *prove.Memo
	proofs   *lru.Cache[ir.Digest, kept]
}

// kept is a proof that held, less all that points into the source.
type kept struct {
	goals        int
	mayBeVacuous bool
	someSizes    []int64
}

const maxProofs = 256

// NewMemo returns an empty memo.
func NewMemo() *Memo {
	proofs, _ := lru.New[ir.Digest, kept](maxProofs) // fails only for a size below 1
	return &Memo{addg.NewMemo(), prove.NewMemo(), proofs}
}

func (m *Memo) goals() *prove.Memo {
	if m == nil {
		return nil
	}
	return m.steps
}

func (m *Memo) mappings() *addg.Memo {
	if m == nil {
		return nil
	}
	return m.dataflow
}

// recall finds the proof of a pair that differs at most in comments and layout.
func (m *Memo) recall(p *proof) bool {
	if m == nil {
		return false
	}
	p.digest = p.pair.Digest()
	old, found := m.proofs.Get(p.digest)
	if found {
		p.takesAssumes = true
		p.holds, p.reused, p.mayBeVacuous, p.someSizes = true, old.goals, old.mayBeVacuous, old.someSizes
	}
	return found
}

func (m *Memo) keep(p *proof) {
	if m != nil && p.holds && p.takesAssumes && p.doubt == (source.Span{}) {
		m.proofs.Add(p.digest, kept{p.proved + p.reused, p.mayBeVacuous, p.someSizes})
	}
}
