package decide

import (
	"math"
	"slices"

	"loopeq/polyhedra/affine"
)

// runs looks for a witness in the middle of a proof, which saves going on with a hopeless one.
type runs interface {
	differAt(sizes []int64) bool
	differAnywhere(effort int) bool
	haveSeenDefined() bool
	endsWithin(steps int64) bool // the original, if it has no sizes
}

const (
	maxSuspects = 8       // the sizes that one proof has run
	quickRun    = 200_000 // statements
)

// suspect has the least sizes of a set run, where a proof has failed, and some with more room if that is quick.
func (p *proof) suspect(failing affine.Conj) {
	if p.runs == nil || p.solver.IsEmpty(failing) {
		return
	}
	p.runAt(p.smallest(failing))
	if point, _ := p.solver.Sample(failing, len(p.pair.Sizes), 1); p.isQuickToRun(point[:len(p.pair.Sizes)]) {
		p.runAt(point[:len(p.pair.Sizes)])
	}
}

func (p *proof) runAt(sizes []int64) {
	if len(p.tried) < maxSuspects && !slices.ContainsFunc(p.tried, func(old []int64) bool { return slices.Equal(old, sizes) }) {
		p.tried = append(p.tried, sizes)
		p.stopIf(p.runs.differAt(sizes))
	}
}

// smallest gives sizes of a non-empty set, halving each for as long as the set allows.
func (p *proof) smallest(set affine.Conj) []int64 {
	count := len(p.pair.Sizes)
	point, _ := p.solver.Sample(set, count, 0)
	for v := range count {
		for found := true; found && point[v] > 4; {
			var smaller []int64
			smaller, found = p.solver.Sample(set.And(affine.AtLeast(affine.Const(point[v]/2), affine.Var(v))), count, 0)
			if found {
				point = smaller
			}
		}
		set = set.And(affine.AtLeast(affine.Const(max(point[v], 4)), affine.Var(v)))
	}
	return point[:count]
}

func (p *proof) isQuickToRun(sizes []int64) bool { return p.work(sizes) <= quickRun }

// work guesses the statements of a run, as if each loop ran for the geometric mean of the sizes.
// With no sizes there is nothing to go by.
func (p *proof) work(sizes []int64) float64 {
	if len(sizes) == 0 {
		return math.Inf(1)
	}
	volume := 1.0
	for _, size := range sizes {
		volume *= float64(max(size, 1))
	}
	return math.Pow(volume, float64(p.depth)/float64(len(sizes)))
}

func (p *proof) stopIf(refuted bool) {
	if refuted {
		p.solver.Fail(errRefuted)
	}
}
