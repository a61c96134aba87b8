package reproduce

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	maxElements = 1 << 24 // of one array that the program fills, which takes a fraction of a second
	margin      = 64      // elements of room around an array, for reads whose values go unused
)

// userCode picks out each side's code, and reports whether that can be trusted to show the witness.
func (p *program) userCode(ctx context.Context, units [2]*lower.Unit) (excerpts [2]*lower.Excerpt, ok bool) {
	w := p.witness
	if w.Fault != nil || w.Port.Var().Storage == ir.Static || !callsAreUniform(p.pair) || slices.ContainsFunc(p.pair.Ports, p.reachesFar) {
		return excerpts, false
	}
	for side, f := range p.pair.Functions {
		if units[side] == nil || f.Threads != nil && len(f.Threads.Changes) > 0 { // an excerpt has no pragmas
			return excerpts, false
		}
		e := units[side].Excerpt(f.Name)
		if e == nil || !p.standsAlone(e) || !isCallable(f, e) || hasUnseenStorage(f, e) || !survives(ctx, f, w.Options(ir.Side(side))) {
			return excerpts, false
		}
		excerpts[side] = e
	}
	return excerpts, true
}

// isCallable reports whether a caller can name all of a function's inputs and outputs,
// each as a scalar or as one block of scalars.
func isCallable(f *ir.Function, e *lower.Excerpt) bool {
	parameters := 0
	for _, v := range f.Interface {
		if v.Storage == ir.Value || v.Storage == ir.Reference {
			parameters++
		}
		isPlain := v.Field == "" && v.NullOf == "" && !v.Rows
		if v.Storage == ir.Global {
			isPlain = isPlain && e.Defined[v.Name] && !slices.Contains(v.Dims, nil)
		}
		if !isPlain && v.Storage != ir.Static {
			return false
		}
	}
	return parameters == e.Parameters // the ir leaves out those that it has no use for
}

// hasUnseenStorage reports whether an excerpt defines a variable that the ir never touches,
// such as one under sizeof. It may be of any size, and a rehearsal would not know.
func hasUnseenStorage(f *ir.Function, e *lower.Excerpt) bool {
	return slices.ContainsFunc(e.Blank, func(name string) bool {
		return !slices.ContainsFunc(f.Vars, func(v *ir.Var) bool {
			return (v.Storage == ir.Global || v.Storage == ir.Static) && v.Span.Text() == name
		})
	})
}

func (p *program) reachesFar(port *ir.Port) bool {
	low, high := p.reach(port)
	return low < -maxElements || high > maxElements+low
}

// runUserCode defines what the user's code calls, and what calls it.
func (p *program) runUserCode() {
	for _, name := range slices.Sorted(maps.Keys(p.opaque)) {
		call := p.opaque[name]
		heading, parameters := opaqueHeading(call)
		p.printf("%s {\n    return %s;\n}\n\n", heading, opaqueResult(call, parameters))
	}
	for side := range p.pair.Functions {
		p.callUserCode(ir.Side(side))
	}
}

// callsAreUniform reports whether one definition of each uninterpreted function suits all its calls.
func callsAreUniform(pair *ir.Pair) bool {
	first := map[string]*ir.Call{}
	for _, call := range pair.UninterpretedCalls() {
		if first[call.Name] == nil {
			first[call.Name] = call
		}
		sameType := func(x, y ir.Expr) bool { return x.Type() == y.Type() }
		if other := first[call.Name]; other.T != call.T || !slices.EqualFunc(other.Args, call.Args, sameType) {
			return false
		}
	}
	return true
}

// reach gives offsets that span element 0 and all that either side touches of a port.
func (p *program) reach(port *ir.Port) (low, high int64) {
	for side, v := range port.Vars {
		if v != nil {
			contents := p.witness.Results[side].Of(v)
			first, last := contents.Touched()
			if p.witness.Skip != execute.SkipNothing { // what was skipped may touch any element
				first, last = 0, length(contents)-1
			}
			if p.witness.Skip != execute.SkipNothing && slices.Contains(v.Dims, nil) {
				last = 2 * maxElements
			}
			low = min(low, first)
			high = max(high, last)
		}
	}
	return low, high
}

// callUserCode defines a function that sets one side's inputs, calls it and returns the witness's element.
func (p *program) callUserCode(side ir.Side) {
	f, w := p.pair.Functions[side], p.witness
	p.printf("static %s loopeq_%s(void) {\n", p.shownType(), sideNames[side])
	var args []string
	var keep, reset, shown string
	for i, port := range p.pair.Ports { // parameters come first, in order
		v, element := port.Vars[side], fmt.Sprintf("port%d[%d]", i, w.Offset)
		switch {
		case v == nil:
			element = p.unmentioned(i)
		case v.Storage == ir.Value:
			input := w.Options(side).Variable(v)
			args = append(args, literal(v.Type, input.At(v.Type, 0)))
		case v.Storage == ir.Reference:
			p.fill(i, port, side)
			args = append(args, fmt.Sprintf("(void *)port%d", i))
		case v.Storage == ir.Global:
			p.fill(i, port, side)
			if slices.Contains(w.Options(side).Reset, v) {
				reset += fmt.Sprintf("*port%d = LOOPEQ_INPUT(%s, &%s, 0), ", i, v.Type, inputName(i))
			}
		case v.Storage == ir.Result && port == w.Port:
			p.printf("    %s result;\n", v.Type)
			keep, element = "result = ", "result"
		}
		if port == w.Port {
			shown = element
		}
	}
	p.repeat(fmt.Sprintf("%s%s%s_%s(%s);", reset, keep, sideNames[side], f.Name, strings.Join(args, ", ")))
	p.printf("    return %s;\n}\n\n", shown)
}

func (p *program) repeat(statement string) {
	if p.witness.Repeats > 0 {
		p.printf("    for (int call = 0; call < %d; call++) /* statics carry state from call to call */\n    ", p.witness.Repeats+1)
	}
	p.printf("    %s\n", statement)
}

// fill declares a pointer to a port's memory, and gives the elements in reach their values on entry.
func (p *program) fill(i int, port *ir.Port, side ir.Side) {
	v := port.Vars[side]
	low, high := p.reach(port)
	if v.Storage == ir.Global {
		name := sideNames[side] + "_" + v.Name
		low = 0
		high = min(high, length(p.witness.Results[side].Of(v))-1)
		p.printf("    %s *port%d = (void *)&%s;\n", v.Type, i, name)
	} else {
		p.printf("    %s *port%d = (%[1]s *)calloc(%[3]d, sizeof(%[1]s)) + %[4]d; /* %[5]s */\n",
			v.Type, i, high-low+1+2*margin, margin-low, comment(v.Name))
	}
	p.printf("    for (long i = %d; i <= %d; i++) port%d[i] = LOOPEQ_INPUT(%s, &%s, i);\n", low, high, i, v.Type, inputName(i))
}

func length(contents execute.Contents) int64 {
	product := int64(1)
	for _, extent := range contents.Extents() {
		product *= extent
	}
	return product
}
