package diagnose

import (
	"loopeq/analysis/internal/diagnose/repair"
	"loopeq/analysis/internal/execute"
	"loopeq/analysis/internal/ir"
)

// The budget of the search for a mend, in steps of the executor.
const (
	leastSearch        = 500_000
	searchPerStatement = 10_000
	searchPerRun       = 60 // times the length of the witness
	mostSearch         = 8_000_000
	changeOverhead     = 30 // for each statement that a change copies
	longRun            = 5_000
	maxProofs          = 2
)

// mend is a change that the runs speak for.
type mend struct {
	*repair.Change
	wording repair.Wording
	left    int // wrong elements on the other probes
	proved  bool
}

// findMend gives the first change that is proved, or else the one that mends the witness and leaves
// the fewest elements wrong on other runs. It may give nil.
func (d *diagnosis) findMend(leads repair.Leads) (best *mend) {
	b, statements := d.bench, int64(len(d.outlines[ir.Transformed].Places))
	limit := b.spent + min(leastSearch+searchPerStatement*statements+searchPerRun*b.first.steps/3, mostSearch)
	proofs := 0
	for _, change := range repair.Propose(d.outlines[ir.Transformed], d.pair.Functions[ir.Original], leads) {
		if b.spent+b.first.original.Steps > limit || d.ctx.Err() != nil {
			break
		}
		b.spent += changeOverhead * statements
		bar := faulty
		if best != nil {
			bar = max(best.left, 1)
		}
		left, helps := b.test(execute.Compile(change.Apply()), bar)
		if !helps {
			continue
		}
		m := &mend{Change: change, wording: change.Wording(), left: left}
		if left == 0 && m.wording.Edits != nil && d.proves != nil {
			proofs++
			m.proved = d.proves(m.wording.Edits, "")
		}
		if best == nil || m.proved || left < best.left || best.wording.Edits == nil {
			best = m
		}
		if m.proved || proofs == maxProofs || left == 0 && m.wording.Edits != nil && d.proves == nil {
			break
		}
		if left == 0 { // a rival would be near
			limit = min(limit, b.spent+leastSearch/4)
		}
	}
	return best
}

// test reports whether a program mends the witness, breaks no probe that was right,
// and leaves fewer wrong elements than bar.
func (b *bench) test(program *execute.Program, bar int) (left int, helps bool) {
	if b.first.steps > longRun && b.breaksShortRun(program) || !b.mendsWitness(program) {
		return 0, false
	}
	for i := 0; b.probe(i) != nil; i++ {
		p := b.probe(i)
		wrong := b.countWrong(p, b.runTransformed(program, p))
		if left += min(wrong, faulty/64); wrong > 0 && p.wrong == 0 || left >= bar {
			return 0, false
		}
	}
	return left, true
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
