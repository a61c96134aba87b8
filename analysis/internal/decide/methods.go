package decide

import "loopeq/analysis/internal/ir"

// method is one entry of the strategy.
type method struct {
	name    string
	applies func(*part) bool
	// budget is in the solver's operations, each about a microsecond. Counting those and not time makes
	// a failing proof end the same way on every machine.
	budget func(*part) int64
	// prove reports whether it has covered the part. It may also end by failing the solver's scope.
	prove func(*part) bool
	// stopped hears why it did. It may be nil.
	stopped func(*part, error)
}

// methods is the strategy: each part of the sizes gets these in turn, until one proves it.
// Every method has a brief try before any may take long, and a witness is sought in between.
var methods []method

// Some methods prove another pair by the whole strategy, so the list cannot be its own initialiser.
func init() {
	methods = []method{
		{name: "reordering", applies: (*part).favoursReordering, budget: fixed(reorderBudget), prove: (*part).reorder},
		{name: "tiles of variable size", applies: (*part).hasTiles, budget: fixed(modelBudget), prove: (*part).shrinkTiles},
		{name: "position of the first hit", applies: (*part).hasSearch, budget: fixed(searchBudget), prove: (*part).locateHit},
		{name: "more special cases", applies: (*part).followsSpecialCase, budget: fixed(modelBudget), prove: (*part).splitSpecialCase},
		{name: "hazards for the subscripts", applies: (*part).hasGraphs, budget: fixed(modelBudget), prove: (*part).addBoundHazards,
			stopped: (*part).dropTraversal},
		{name: "brief traversal", applies: (*part).mayTraverse, budget: growing(briefBudget, briefPerStatement), prove: (*part).traverse,
			stopped: (*part).noteTraversal},
		{name: "reordering, put off", applies: (*part).putsOffReordering, budget: fixed(reorderBudget), prove: (*part).reorder},
		{name: "sizes that no short array has", applies: (*part).hasGraphs, budget: fixed(briefBudget), prove: (*part).leaveOut},
		{name: "brief unrolling", applies: (*part).isShortToUnroll, budget: fixed(4 * briefBudget), prove: (*part).unroll},
		{name: "brief lock step", applies: (*part).lacksLockStep, budget: fixed(lockStepBudget), prove: (*part).lockStepBriefly,
			stopped: (*part).noteLockStep},
		{name: "runs", applies: (*part).hasGraphs, budget: fixed(unlimited), prove: (*part).seekWitness},
		{name: "unrolling of lanes", applies: (*part).lanesRanOut, budget: fixed(traverseBudget), prove: (*part).unroll},
		{name: "traversal of lanes", applies: (*part).lanesRanOut, budget: growing(traverseBudget, perStatement), prove: (*part).traverseAtLength,
			stopped: (*part).noteTraversal},
		{name: "fragments", applies: (*part).hasFragments, budget: fixed(fragmentBudget * 3 / 2), prove: (*part).fragments},
		{name: "special cases", applies: (*part).hasGraphs, budget: fixed(modelBudget), prove: (*part).splitSpecialCase},
		{name: "traversal", applies: (*part).wantsLongTraversal, budget: growing(traverseBudget, perStatement), prove: (*part).traverseAtLength,
			stopped: (*part).noteTraversal},
		{name: "lock step", applies: (*part).lockStepRanOut, budget: fixed(longLockStepBudget), prove: (*part).lockStepAtLength},
		{name: "fine traversal", applies: (*part).recurrenceFailed, budget: fixed(traverseBudget / 4), prove: (*part).traverseFinely},
		{name: "traversal for short arrays", applies: (*part).traversalFailed, budget: fixed(traverseBudget / 4), prove: (*part).traverseShortArrays},
		{name: "unrolling", applies: always, budget: fixed(unrollBudget), prove: (*part).unrollAtLength,
			stopped: (*part).noteUnrolling},
	}
}

// The budgets. A million operations are about a second.
const (
	briefBudget        = 40_000     // about as long as compiling the pair, so that a wrong pair soon gets its runs
	briefPerStatement  = 1_000      // a stage of a pipeline is one easy goal
	lockStepBudget     = 240_000    // it runs each loop once a round, and few rounds do for a small kernel
	longLockStepBudget = 4_500_000  // a third, for each of its views, is enough for a tile of sixteen sums
	traverseBudget     = 1_500_000  // what a user will wait for on a save
	perStatement       = 20_000     // a hard goal for each
	fragmentBudget     = 2_000_000  // room for one long traversal
	searchBudget       = 3_000_000  // the same, after the diagrams of the lanes
	unrollBudget       = 10_000_000 // nothing comes after it, and its work grows with the fixed sizes
	briefModelBudget   = 200_000    // enough for all but the largest outputs of an optimiser
	modelBudget        = 20_000_000 // three methods need the graphs
	reorderBudget      = 60_000_000 // a wrong guess fails early, so only the proof of a deep tiling gets this far
	secondFormBudget   = 700_000    // for another form of a pair, once one has failed at length
	unlimited          = 1 << 60

	// A check may try dozens of fixes, so all methods together get little on each.
	recheckBudget      = 150_000
	recheckPerVariable = 2_000
)

func always(*part) bool { return true }

func fixed(budget int64) func(*part) int64 { return func(*part) int64 { return budget } }

// growing adds so much for each statement of the original.
func growing(base, each int64) func(*part) int64 {
	return func(p *part) int64 { return base + each*int64(len(p.model.Graphs[ir.Original].Statements)) }
}

// prove walks the strategy.
func (p *part) prove() bool {
	strategy := methods
	if p.onlyReorders {
		strategy = methods[:1]
	}
	for _, m := range strategy {
		if p.splitOn != nil || !m.applies(p) {
			continue
		}
		proved := false
		err := p.attempt(m.budget(p), func() { proved = m.prove(p) })
		if err == nil && proved {
			return true
		}
		if err != nil && m.stopped != nil {
			m.stopped(p, err)
		}
	}
	return false
}
