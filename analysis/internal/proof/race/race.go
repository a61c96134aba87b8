// Package race proves that nothing which a function's threads or lanes may do at once conflicts.
//
// It lists the pairs of accesses that no barrier keeps apart (meetings.go), and cuts the function down to what decides
// their subscripts (footprint.go). That is static control, so package addg gives the instances of each access as
// a set, and a pair is free of conflict if no two that may meet have the same element.
package race

import (
	"errors"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// Failure is what stands in the way of a proof.
type Failure struct {
	Unsupported *source.Unsupported // or else the rest is set
	Touches     [2]*threads.Touch
	Team        *ir.Directive
	Clash       threads.Clash
	Sizes       map[*ir.Var]int64 // of the transformed side, at which they may meet
}

// Proof is what a proof rests on.
type Proof struct {
	Goals       int
	Assumptions ir.Assumptions
}

// Prove takes a pair whose transformed side has Threads. It gives a nil failure if it has proved that side free of races.
func Prove(solver *polyhedra.Solver, pair *ir.Pair) (proof Proof, failure *Failure) {
	marked := threads.Mark(pair.Functions[ir.Transformed])
	if obstacle := obstacleIn(marked); obstacle != nil {
		return proof, &Failure{Unsupported: obstacle}
	}
	p := &prover{solver: solver, pair: pair, marked: marked}
	open := meetingsIn(marked)
	p.Goals = len(open)
	if len(open) > 0 {
		open = p.refute(open, marked.Function.Body, true)
	}
	// By itself a team loses what came before it, but also whatever was in the way there.
	for _, team := range outermostTeams(marked.Function.Body) {
		inside := map[*ir.Directive]bool{}
		for _, block := range threads.Directives([]ir.Stmt{team}) {
			inside[block.Directive] = true
		}
		own := slices.DeleteFunc(slices.Clone(open), func(m *meeting) bool { return !inside[m.team] })
		if len(own) > 0 {
			own = p.refute(own, []ir.Stmt{team}, false)
		}
		if len(own) > 0 {
			m := slices.MaxFunc(own, func(a, b *meeting) int { return int(a.clash()) - int(b.clash()) })
			return proof, &Failure{Touches: m.touches, Team: m.team, Clash: m.clash(), Sizes: m.sizes}
		}
	}
	return p.Proof, nil
}

// obstacleIn also refuses a team that uses a pointer which code that is not modelled may have aimed elsewhere.
func obstacleIn(marked *threads.Marked) (obstacle *source.Unsupported) {
	opaques := ir.Opaques(marked.Function.Body)
	if marked.Obstacle != nil || len(opaques) == 0 {
		return marked.Obstacle
	}
	for _, team := range outermostTeams(marked.Function.Body) {
		ir.WalkExprs(team.Body, func(e ir.Expr) bool {
			a, isAccess := e.(*ir.Access)
			if isAccess && len(a.Index) > 0 && (a.Var.Storage == ir.Global && a.Var.Dims[0] == nil || a.Var.Storage == ir.Reference && (a.Var.Field != "" || a.Var.Rows)) {
				obstacle = opaques[0].Cause
			}
			return true
		})
	}
	return obstacle
}

func outermostTeams(code []ir.Stmt) (teams []*ir.Block) {
	inner := map[*ir.Block]bool{}
	for _, block := range threads.Directives(code) {
		if block.Directive.IsTeam() && !inner[block] {
			teams = append(teams, block)
			for _, nested := range threads.Directives(block.Body) {
				inner[nested] = true
			}
		}
	}
	return teams
}

type prover struct {
	Proof
	solver *polyhedra.Solver
	pair   *ir.Pair
	marked *threads.Marked
}

// Limits on one footprint.
const (
	maxBlurs = 12 // loops and subscripts that the graph refuses, each of which costs another extraction
	maxCases = 16 // of the sizes
)

// refute gives the meetings that some code does not rule out.
func (p *prover) refute(meetings []*meeting, code []ir.Stmt, isWhole bool) (open []*meeting) {
	blurred := map[source.Span]bool{}
	for len(blurred) < maxBlurs {
		f := newFootprint(p.pair, p.marked, code, isWhole, blurred)
		err := p.solver.Try(1<<60, func() { open = p.refuteIn(f, meetings) })
		var refusal *source.Unsupported
		switch {
		case err == nil:
			return open
		case !errors.As(err, &refusal):
			p.solver.Fail(err)
		case blurred[refusal.Span]:
			return meetings
		}
		blurred[refusal.Span] = true
	}
	return meetings
}

func (p *prover) refuteIn(f *footprint, meetings []*meeting) (open []*meeting) {
	pair := f.pair()
	if pair == nil {
		return meetings
	}
	cases := addg.Assumed(p.solver, pair)
	for next := 0; next < len(cases); next++ {
		var model *addg.Model
		var split *addg.Split
		err := p.solver.Try(1<<60, func() { model = addg.Build(p.solver, pair, cases[next]) })
		if errors.As(err, &split) && len(cases) < maxCases {
			inside, outside := p.solver.Partition([]affine.Conj{cases[next]}, affine.Conj{split.Condition})
			cases = slices.Concat(cases, inside, outside)
			continue
		}
		if err != nil {
			p.solver.Fail(err)
		}
		p.Assumptions.AddAll(model.Graphs[ir.Transformed].Assumptions)
		t := newTester(model, f)
		for _, m := range meetings {
			if !slices.Contains(open, m) && t.mayMeet(m) {
				open = append(open, m)
			}
		}
	}
	return open
}
