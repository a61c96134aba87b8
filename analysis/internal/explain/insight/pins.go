package insight

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/pass"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra/affine"
)

const (
	maxCases    = 4 // of the assumptions, each of which a pin must be proved for
	maxPinsEach = 3 // for one pair of arrays
)

// Correspondence is an equality of intermediates that the user may pin.
type Correspondence struct {
	Pin   string        // such as "buf[2*k] = buf[k]"
	Spans []source.Span // the mentions of either variable
}

// Correspondences lists pins that are proved, whether or not the functions are equivalent.
func (e *Explainer) Correspondences() []Correspondence {
	if e.model == nil {
		return nil
	}
	return e.link().pins
}

// proposal is a candidate as text and as the prover takes it.
type proposal struct {
	candidate
	text    string
	pin     ir.Pin
	outcome traverse.PinOutcome
}

func (e *Explainer) findPins() (found []Correspondence) {
	if len(e.cases) > maxCases {
		return nil
	}
	var proposals []*proposal
	byText := map[string][][2]*addg.Statement{}
	e.phase(func() {
		taken := e.reservedNames()
		for _, c := range e.candidates() {
			if p, ok := e.propose(c, taken); ok {
				byText[p.text] = append(byText[p.text], c.writers)
				if len(byText[p.text]) == 1 {
					proposals = append(proposals, p)
				}
			}
		}
	})
	mentions := e.mentions()
	for _, p := range mostGeneral(e.proved(proposals)) {
		found = append(found, Correspondence{p.text, slices.Concat(mentions[p.arrays[0].Var], mentions[p.arrays[1].Var])})
		for _, writers := range byText[p.text] {
			if len(e.links.partners[writers[0]]) == 0 || len(e.links.partners[writers[1]]) == 0 {
				e.links.pair(writers[0], writers[1])
			}
		}
	}
	return found
}

// reservedNames are those that a pin would not read as free indices.
func (e *Explainer) reservedNames() (names []string) {
	for _, port := range e.pair.Ports {
		for _, v := range port.Vars {
			if v != nil && v.Storage != ir.Static {
				names = appendNew(names, v.Name)
			}
		}
	}
	return names
}

func (e *Explainer) propose(c candidate, taken []string) (*proposal, bool) {
	p := &proposal{candidate: c, outcome: traverse.PinOutcome{State: traverse.PinEmpty}}
	rank := len(c.subscripts[ir.Original])
	names := indexNames(c.arrays[ir.Original], rank, e.model.Sizes, slices.Clip(taken))
	for len(names) < len(taken)+c.free {
		names = append(names, unused("k", names))
	}
	for _, name := range names[len(taken):][:c.free] {
		p.pin.Free = append(p.pin.Free, &ir.Var{ID: -1, Name: name, Type: ir.Int32})
	}
	var texts [2]string
	for side, array := range c.arrays {
		var vars []*ir.Var
		for _, port := range e.pair.Sizes {
			vars = append(vars, port.Vars[side])
		}
		vars = append(vars, p.pin.Free...)
		p.pin.Elements[side] = build.Read(array.Var, source.Span{})
		for _, subscript := range c.subscripts[side] {
			index, ok := lowered(subscript, vars)
			if !ok {
				return nil, false
			}
			p.pin.Elements[side].Index = append(p.pin.Elements[side].Index, index)
		}
		pass.MarkSetting(p.pin.Elements[side])
		texts[side] = notation{e, signedNames(vars)}.element(array, c.subscripts[side], nil)
	}
	p.text = texts[ir.Original] + " = " + texts[ir.Transformed]
	return p, true
}

// signedNames casts the variables whose arithmetic would wrap.
func signedNames(vars []*ir.Var) []string {
	names := make([]string, len(vars))
	for i, v := range vars {
		if v != nil {
			names[i] = v.Name
			if v.Type == ir.Uint32 {
				names[i] = "(long)" + v.Name
			}
		}
	}
	return names
}

// lowered is a linear expression as ir. It fails if that needs a size which the side does not have.
func lowered(e affine.Expr, vars []*ir.Var) (ir.Expr, bool) {
	var nowhere source.Span
	var sum ir.Expr = build.Integer(ir.Int64, e.Const, nowhere)
	for i, coef := range e.Coef {
		if coef == 0 {
			continue
		}
		if vars[i] == nil {
			return nil, false
		}
		product := build.Binary(ir.Mul, build.Integer(ir.Int64, coef, nowhere), build.Read(vars[i], nowhere), nowhere)
		sum = build.Binary(ir.Add, sum, product, nowhere)
	}
	return sum, true
}

// proved keeps the proposals that hold in every case of the assumptions. They go to the prover in batches
// as large as the graph, so that they share their goals and yet a hard one does not sink them all.
func (e *Explainer) proved(proposals []*proposal) []*proposal {
	for i := 0; i < len(e.cases) && len(proposals) > 0; i++ {
		model, statements := e.model, len(e.model.Graphs[ir.Original].Statements)
		if i > 0 && !e.phase(func() { model = e.newModel(e.cases[i]) }) {
			return nil
		}
		e.phase(func() {
			for batch := range slices.Chunk(proposals, statements) {
				outcomes := slices.Repeat([]traverse.PinOutcome{{State: traverse.PinUnproved}}, len(batch))
				model.Pair.Pins = nil
				for _, p := range batch {
					model.Pair.Pins = append(model.Pair.Pins, p.pin)
				}
				_ = e.solver.Try(int64(stepBudget*len(batch)), func() { e.solver.Spend(1); outcomes = traverse.Pins(model, traverse.Options{}) })
				for j, p := range batch {
					p.outcome = p.outcome.Merge(outcomes[j])
				}
			}
		})
		model.Pair.Pins = nil
	}
	return slices.DeleteFunc(proposals, func(p *proposal) bool { return p.outcome.State != traverse.PinProved })
}

// mostGeneral drops a pin if another of the same arrays says more.
func mostGeneral(proposals []*proposal) (kept []*proposal) {
	generality := func(p *proposal) int {
		if p.strided {
			return 2 * p.free
		}
		return 2*p.free + 1
	}
	best, count := map[[2]*addg.Array]int{}, map[[2]*addg.Array]int{}
	for _, p := range proposals {
		best[p.arrays] = max(best[p.arrays], generality(p))
	}
	for _, p := range proposals {
		saysSomething := p.free > 0 || len(p.subscripts[ir.Original]) == 0 || p.arrays[ir.Original].Writers[0].Depth() == 0
		if generality(p) == best[p.arrays] && count[p.arrays] < maxPinsEach && saysSomething {
			kept = append(kept, p)
			count[p.arrays] = count[p.arrays] + 1
		}
	}
	slices.SortStableFunc(kept, func(a, b *proposal) int { return cmp.Compare(a.writers[ir.Original].ID, b.writers[ir.Original].ID) })
	return kept
}

// mentions lists the declaration and the accesses of each variable.
func (e *Explainer) mentions() map[*ir.Var][]source.Span {
	spans, seen := map[*ir.Var][]source.Span{}, map[source.Span]bool{}
	for _, g := range e.model.Graphs {
		for _, statement := range g.Statements {
			for _, a := range accessesOf(statement) {
				for _, span := range []source.Span{a.Array.Var.Span, a.Span} {
					if span.File != nil && !isHidden(a) && !seen[span] {
						spans[a.Array.Var] = append(spans[a.Array.Var], span)
						seen[span] = true
					}
				}
			}
		}
	}
	return spans
}
