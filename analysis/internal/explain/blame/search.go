package blame

import (
	"context"
	"slices"

	"loopeq/analysis/internal/background"
	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/run/witness"
	"loopeq/analysis/internal/source"
)

// The budget of the search for a fix, in steps of the executor.
const (
	leastSearch        = 600_000   // several hundred runs of a short witness, at runOverhead each
	searchPerStatement = 20_000    // each statement brings changes of its own to try
	searchPerRun       = 60        // times the length of the witness, so that a long one still gets some tries
	mostSearch         = 6_000_000 // bounds the wait, however large the function
	changeOverhead     = 60        // for each statement that a change copies
	longRun            = 15_000    // past this, a run at small sizes is the cheaper first test
)

// The limits on what is dearer than a run.
const (
	maxProofs   = 2  // the second gains from the probe that refuted the first
	maxRebuilds = 16 // each translates the file again
)

// candidate is a change with which the witness's run comes out right.
type candidate struct {
	*fix.Change
	wording fix.Wording
	passed  int  // probes, before the first that fails
	whole   bool // none fails
	proved  bool
	setting string // that its proof needs; may be empty
	changed *ir.Function
}

// findFix gives the first change against which no run speaks, or else the one that the most runs speak for. It may give nil.
func (d *diagnosis) findFix(leads fix.Leads) (best *candidate) {
	b := d.bench
	statements := int64(len(d.outlines[ir.Transformed].Places))
	if b.first.steps > mostSearch/2 || d.witness.Skip != execute.SkipNothing {
		return nil
	}
	limit := b.spent + min(leastSearch+searchPerStatement*statements+searchPerRun*b.first.result.Steps, mostSearch)
	proofs := 0
	for change := range fix.Propose(d.outlines[ir.Transformed], d.pair.Functions[ir.Original], leads) {
		b.spent += changeOverhead * statements
		if b.spent > limit || d.ctx.Err() != nil {
			break
		}
		tried := b.test(change, change.Apply())
		if tried == nil {
			continue
		}
		d.keepToWrittenCode(tried)
		provable := tried.whole && tried.wording.Edits != nil
		if provable && d.recheck != nil {
			d.confirm(tried)
			proofs++
		}
		d.testOnOtherFailures(tried)
		if best == nil || tried.proved || tried.passed > best.passed || provable && best.wording.Edits == nil {
			best = tried
		}
		if provable && (tried.whole || proofs == maxProofs) {
			break
		}
		if tried.whole { // a rival would be near
			limit = min(limit, b.spent+leastSearch/2)
		}
	}
	return best
}

// standing is what a recheck makes of a fix.
type standing uint8

const (
	refuted standing = iota // it only passed the probes by luck
	rounds                  // what is left of the difference may be only rounding
	unproved
	proved
)

// judge rechecks a fix. Where it is neither proved nor refuted, the prover would most likely fail on a rival too.
func (d *diagnosis) judge(edits []source.Edit, setting string) standing {
	fixed, err := d.recheck.Rebuild(edits, setting)
	if err != nil {
		return refuted
	}
	ctx, stopRuns := context.WithCancel(d.ctx)
	defer stopRuns()
	found := background.Start(func() *witness.Witness { return witness.NewSearch(fixed.Pair).Deep(ctx, 1) })
	if d.recheck.Proves(fixed.Pair) {
		return proved
	}
	return d.judgeByRuns(found())
}

// judgeByRuns takes the witness of the fixed pair, or nil.
func (d *diagnosis) judgeByRuns(w *witness.Witness) standing {
	if w != nil && w.RoundingOnly && !d.witness.RoundingOnly {
		return rounds
	}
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

func (d *diagnosis) confirm(tried *candidate) {
	const reals = "float real"
	result := d.judge(tried.wording.Edits, "")
	if result == rounds {
		result = d.judge(tried.wording.Edits, reals)
		tried.setting = reals
	}
	tried.proved = result == proved
	if tried.proved && tried.setting != "" {
		tried.wording.Title += ", and treat floats as reals"
	}
	if result < unproved {
		tried.refute()
	}
}

func (c *candidate) refute() {
	c.whole = false
	c.passed--
}

// testOnOtherFailures keeps a guess that has no proof only if it also mends other runs that fail. The probes may
// all have been right before, where a difference takes special data.
func (d *diagnosis) testOnOtherFailures(tried *candidate) {
	if !tried.whole || tried.proved {
		return
	}
	b, program := d.bench, execute.Compile(tried.changed)
	mendsAnother := slices.ContainsFunc(b.probes, func(p *probe) bool { return p.wrong > 0 })
	for _, w := range d.otherWitnesses() {
		p := probeOf(w)
		if b.countWrong(p, b.runTransformed(program, p)) > 0 {
			tried.refute()
			return
		}
		mendsAnother = true
	}
	fixed := *d.pair
	fixed.Functions[ir.Transformed] = tried.changed
	if !mendsAnother || tried.wording.Edits == nil && d.judgeByRuns(witness.NewSearch(&fixed).Deep(d.ctx, 1)) == refuted {
		tried.refute()
	}
}

// findTextualFix tries the changes that the ir cannot express, where the fix so far leaves room for a better one.
func (d *diagnosis) findTextualFix(c cause, best *candidate) *candidate {
	if d.recheck == nil || d.bench.first.isTooLongToTrace() {
		return best
	}
	changes := d.textualChanges(c, best)
	changes = changes[:min(len(changes), maxRebuilds)]
	// A loop that steps by fewer elements can hide a wrong lane, by writing its element again.
	if best == nil || !best.proved || best.Kind == fix.Bound && !slices.Equal(c.likely, controlKinds) {
		changes = append(d.intrinsicChanges(c), changes...)
	}
	return d.firstTextual(changes, best)
}

// firstTextual gives the first of some changes to the text that is better than the best so far, or else that.
func (d *diagnosis) firstTextual(changes []*fix.Change, best *candidate) *candidate {
	proofs := 0
	for _, change := range changes {
		if d.recheck == nil || d.bench.first.isTooLongToTrace() || d.ctx.Err() != nil || proofs == maxProofs {
			break
		}
		rebuilt, err := d.recheck.Rebuild(change.Wording().Edits, "")
		if err != nil {
			continue
		}
		changed := rebuilt.Pair.Functions[ir.Transformed]
		if !slices.EqualFunc(changed.Interface, d.pair.Functions[ir.Transformed].Interface, func(a, b *ir.Var) bool { return a.ID == b.ID }) {
			continue
		}
		tried := d.bench.test(change, changed)
		if tried != nil && tried.whole {
			d.confirm(tried)
			d.testOnOtherFailures(tried)
			if tried.proved || tried.whole && (best == nil || !best.proved) {
				return tried
			}
			proofs++
		}
	}
	return best
}

// likelyTextualChanges are few, and so often right that they come before all others.
func (d *diagnosis) likelyTextualChanges(c cause) []*fix.Change {
	changes := fix.BracketMacros(d.outlines[ir.Transformed])
	if c.code == codeType {
		changes = append(changes, fix.WidenHelpers(d.outlines[ir.Transformed], d.outlines[ir.Original])...)
	}
	return changes[:min(len(changes), maxRebuilds/2)]
}

func (d *diagnosis) textualChanges(c cause, best *candidate) (changes []*fix.Change) {
	o, original := d.outlines[ir.Transformed], d.outlines[ir.Original]
	if best != nil && best.whole { // but a wrong definition is better fixed than its use
		return fix.Redefine(o, original, best.Span)
	}
	switch c.code {
	case source.CodeUndefinedResult:
		changes = fix.AllowOverlap(o, c.span)
	case codeMissing:
		var outputs []*ir.Var
		for difference := range d.witness.Differences() {
			if v := difference.Port.Vars[ir.Transformed]; !slices.Contains(outputs, v) {
				outputs = append(outputs, v)
			}
		}
		changes = fix.StoreBack(o, outputs)
	}
	return slices.Concat(changes, fix.ResizeCalls(o), fix.WidenHelpers(o, original), fix.SwapArguments(o, original.Function), fix.RetypeFolded(o, original.Function), fix.Redefine(o, original, o.Function.End.File.Whole()))
}

// divertingKinds are the changes that can lead a run around the code at fault.
var divertingKinds = []fix.Kind{fix.Order, fix.Guard, fix.Bound}

// test gives nil unless a changed function fixes the witness and spoils none of the runs tried.
func (b *bench) test(change *fix.Change, changed *ir.Function) *candidate {
	program, isLong := execute.Compile(changed), b.first.steps > longRun
	if isLong && b.breaksShortRun(program) || !b.fixesWitness(program) || !isLong && b.breaksShortRun(program) {
		return nil
	}
	tried := &candidate{Change: change, changed: changed}
	for ; b.probe(tried.passed) != nil; tried.passed++ {
		p := b.probe(tried.passed)
		switch {
		case b.countWrong(p, b.runTransformed(program, p)) == 0:
		case p.wrong == 0:
			return nil
		default:
			return tried
		}
	}
	if change.Place != nil && slices.Contains(divertingKinds, change.Kind) && b.switchesOff(program, change.Kind == fix.Order) {
		return nil
	}
	tried.whole = true
	tried.wording = change.Wording()
	return tried
}

// switchesOff reports whether a changed function no longer runs some assignment, in the witness's run or else in any.
// Putting an unrolled loop after its remainder loop leaves it nothing to do, and so does another test for a fast path.
// That hides its bug and does not fix it.
func (b *bench) switchesOff(changed *execute.Program, inWitness bool) bool {
	lost := b.assignmentsRun(b.programs[ir.Transformed], b.first)
	for i := 0; len(lost) > 0 && i <= len(b.probes) && (i == 0 || !inWitness); i++ {
		for span := range b.assignmentsRun(changed, append([]*probe{b.first}, b.probes...)[i]) {
			delete(lost, span)
		}
	}
	return len(lost) > 0
}

func (b *bench) assignmentsRun(program *execute.Program, p *probe) map[source.Span]bool {
	ran := map[source.Span]bool{}
	options := b.options(p, ir.Transformed)
	options.Steps = p.steps
	options.Trace = func(e *execute.Event) { ran[e.Assign.Span] = true }
	b.run(program, options)
	return ran
}

// breaksShortRun is a cheap test that most wrong changes fail.
func (b *bench) breaksShortRun(program *execute.Program) bool {
	p := b.shortProbe()
	return p != nil && p.wrong == 0 && b.countWrong(p, b.runTransformed(program, p)) > 0
}

func (b *bench) fixesWitness(program *execute.Program) bool {
	result, w := b.runTransformed(program, b.first), b.witness
	if result.Outcome != execute.Finished || w.Port != nil && b.comparer(b.first, result, w.Port)(w.Offset) {
		return false
	}
	return b.countWrong(b.first, result) == 0
}
