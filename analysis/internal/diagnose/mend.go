package diagnose

import (
	"loopeq/analysis/internal/diagnose/repair"
	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
)

// The budget of the search for a mend, in steps of the executor.
const (
	leastSearch        = 600_000
	searchPerStatement = 20_000
	searchPerRun       = 60 // times the length of the witness
	mostSearch         = 6_000_000
	changeOverhead     = 60 // for each statement that a change copies
	longRun            = 15_000
	maxProofs          = 2
)

// mend is a change with which the witness's run comes out right.
type mend struct {
	*repair.Change
	wording repair.Wording
	passed  int  // probes, before the first that fails
	whole   bool // none fails
	proved  bool
}

// findMend gives the first change that is proved, or else the one that the most runs speak for. It may give nil.
func (d *diagnosis) findMend(leads repair.Leads) (best *mend) {
	b, statements := d.bench, int64(len(d.outlines[ir.Transformed].Places))
	if b.first.steps > mostSearch/2 {
		return nil
	}
	limit, proofs := b.spent+min(leastSearch+searchPerStatement*statements+searchPerRun*b.first.result.Steps, mostSearch), 0
	for change := range repair.Propose(d.outlines[ir.Transformed], d.pair.Functions[ir.Original], leads) {
		if b.spent += changeOverhead * statements; b.spent > limit || d.ctx.Err() != nil {
			break
		}
		m := b.test(change)
		if m == nil {
			continue
		}
		provable := m.whole && m.wording.Edits != nil
		if provable && d.proves != nil {
			m.proved, proofs = d.proves(m.wording.Edits, ""), proofs+1
		}
		if best == nil || m.proved || m.passed > best.passed || provable && best.wording.Edits == nil {
			best = m
		}
		if provable && (m.proved || d.proves == nil || proofs == maxProofs) {
			break
		}
		if m.whole { // a rival would be near
			limit = min(limit, b.spent+leastSearch/2)
		}
	}
	return best
}

// test gives nil unless a change mends the witness and spoils none of the runs tried.
func (b *bench) test(change *repair.Change) *mend {
	program, isLong := execute.Compile(change.Apply()), b.first.steps > longRun
	if isLong && b.breaksShortRun(program) || !b.mendsWitness(program) || !isLong && b.breaksShortRun(program) {
		return nil
	}
	m := &mend{Change: change}
	for ; b.probe(m.passed) != nil; m.passed++ {
		p := b.probe(m.passed)
		switch {
		case b.countWrong(p, b.runTransformed(program, p)) == 0:
		case p.wrong == 0:
			return nil
		default:
			return m
		}
	}
	m.whole, m.wording = true, change.Wording()
	return m
}

// breaksShortRun is a cheap test that most wrong changes fail.
func (b *bench) breaksShortRun(program *execute.Program) bool {
	p := b.shortProbe()
	return p != nil && p.wrong == 0 && b.countWrong(p, b.runTransformed(program, p)) > 0
}

func (b *bench) mendsWitness(program *execute.Program) bool {
	result, w := b.runTransformed(program, b.first), b.witness
	if result.Outcome != execute.Finished || w.Port != nil && b.comparer(b.first, result, w.Port)(w.Offset) {
		return false
	}
	return b.countWrong(b.first, result) == 0
}
