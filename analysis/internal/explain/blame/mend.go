package blame

import (
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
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
	maxRebuilds        = 16
)

// mend is a change with which the witness's run comes out right.
type mend struct {
	*fix.Change
	wording fix.Wording
	passed  int  // probes, before the first that fails
	whole   bool // none fails
	proved  bool
}

// findMend gives the first change against which no run speaks, or else the one that the most runs speak for. It may give nil.
func (d *diagnosis) findMend(leads fix.Leads) (best *mend) {
	b := d.bench
	statements := int64(len(d.outlines[ir.Transformed].Places))
	if b.first.steps > mostSearch/2 || d.witness.Skip {
		return nil
	}
	limit := b.spent + min(leastSearch+searchPerStatement*statements+searchPerRun*b.first.result.Steps, mostSearch)
	proofs := 0
	for change := range fix.Propose(d.outlines[ir.Transformed], d.pair.Functions[ir.Original], leads) {
		b.spent += changeOverhead * statements
		if b.spent > limit || d.ctx.Err() != nil {
			break
		}
		m := b.test(change, change.Apply())
		if m == nil {
			continue
		}
		provable := m.whole && m.wording.Edits != nil
		if provable && d.recheck != nil {
			d.confirm(m)
			proofs++
		}
		if best == nil || m.proved || m.passed > best.passed || provable && best.wording.Edits == nil {
			best = m
		}
		if provable && (m.whole || proofs == maxProofs) {
			break
		}
		if m.whole { // a rival would be near
			limit = min(limit, b.spent+leastSearch/2)
		}
	}
	return best
}

// standing is what a recheck makes of a fix.
type standing uint8

const (
	refuted standing = iota // it only passed the probes by luck
	unproved
	proved
)

// judge rechecks a fix. Where it is neither proved nor refuted, the prover would most likely fail on a rival too.
func (d *diagnosis) judge(edits []source.Edit, setting string) standing {
	pair, err := d.recheck.Rebuild(edits, setting)
	if err != nil {
		return refuted
	}
	if d.recheck.Proves(pair) {
		return proved
	}
	w := witness.NewSearch(pair).Deep(d.ctx, 1)
	if w == nil {
		return unproved
	}
	if len(w.Sizes) == len(d.witness.Sizes) { // those sizes may well refute the next guess too
		if p := d.bench.newProbe(w.Sizes, wideData); p != nil {
			d.bench.probes = append(d.bench.probes, p)
		}
	}
	return refuted
}

func (d *diagnosis) confirm(m *mend) {
	switch d.judge(m.wording.Edits, "") {
	case proved:
		m.proved = true
	case refuted:
		m.whole, m.passed = false, m.passed-1
	}
}

// mendText tries the changes that the ir cannot express, where the mend so far leaves room for a better one.
func (d *diagnosis) mendText(c cause, best *mend) *mend {
	if d.recheck == nil || d.bench.first.isTooLongToTrace() {
		return best
	}
	changes := d.textualChanges(c, best)
	for _, change := range changes[:min(len(changes), maxRebuilds)] {
		pair, err := d.recheck.Rebuild(change.Wording().Edits, "")
		if err != nil || !slices.EqualFunc(pair.Functions[ir.Transformed].Interface, d.pair.Functions[ir.Transformed].Interface,
			func(a, b *ir.Var) bool { return a.ID == b.ID }) {
			continue
		}
		if m := d.bench.test(change, pair.Functions[ir.Transformed]); m != nil && m.whole {
			d.confirm(m)
			if m.proved || m.whole && (best == nil || !best.proved) {
				return m
			}
			break
		}
	}
	return best
}

func (d *diagnosis) textualChanges(c cause, best *mend) (changes []*fix.Change) {
	o, original := d.outlines[ir.Transformed], d.pair.Functions[ir.Original]
	if best != nil && best.whole { // but a wrong definition is better mended than its use
		return fix.Redefine(o.Function, original, best.Span)
	}
	switch c.code {
	case source.CodeUndefinedResult:
		changes = fix.AllowOverlap(c.span)
	case codeMissing:
		var outputs []*ir.Var
		for difference := range d.witness.Differences() {
			if v := difference.Port.Vars[ir.Transformed]; !slices.Contains(outputs, v) {
				outputs = append(outputs, v)
			}
		}
		changes = fix.StoreBack(o, outputs)
	}
	return slices.Concat(changes, fix.ResizeCalls(o), fix.SwapArguments(o, original), fix.RetypeFolded(o, original), fix.Redefine(o.Function, original, o.Function.End.File.Whole()))
}

// test gives nil unless a changed function mends the witness and spoils none of the runs tried.
func (b *bench) test(change *fix.Change, changed *ir.Function) *mend {
	program, isLong := execute.Compile(changed), b.first.steps > longRun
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
	m.whole = true
	m.wording = change.Wording()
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
