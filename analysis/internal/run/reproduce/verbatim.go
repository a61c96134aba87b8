package reproduce

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

const (
	maxElements = 1 << 24 // of one array that the program fills
	margin      = 64      // elements of room around an array, for reads whose values go unused
)

// userCode picks out each side's code, and reports whether a caller can set the witness up and see it.
func (p *program) userCode() (units [2]*unit, ok bool) {
	w := p.witness
	if w.Fault != nil || w.Port.Var().Storage == ir.Static || !callsAreUniform(p.pair) {
		return units, false
	}
	for side, f := range p.pair.Functions {
		units[side] = newUnit(f.Tokens, f.Name)
		if units[side] == nil {
			return units, false
		}
		parameters := 0
		for _, v := range f.Interface {
			if v.Storage == ir.Value || v.Storage == ir.Reference {
				parameters++
			}
			if v.Storage != ir.Static && !isPlain(v, units[side]) {
				return units, false
			}
		}
		if parameters != units[side].countParameters(f.Name) {
			return units, false
		}
	}
	return units, !slices.ContainsFunc(p.pair.Ports, func(port *ir.Port) bool {
		low, high := p.reach(port)
		return high-low > maxElements || high < low
	})
}

// isPlain reports whether a variable is a scalar, or one block of scalars, that the caller can name.
func isPlain(v *ir.Var, u *unit) bool {
	return v.Field == "" && (v.Storage != ir.Global || u.declared[v.Name] && !slices.Contains(v.Dims, nil))
}

// countParameters counts those that the ir leaves out too. It gives -1 if the definition is not found.
func (u *unit) countParameters(function string) (count int) {
	i := slices.IndexFunc(u.items, func(it *item) bool { return it.hasBody && slices.Contains(it.names, function) })
	if i < 0 {
		return -1
	}
	tokens := u.items[i].tokens
	for len(tokens) > 3 && (tokens[0].Text != function || tokens[1].Text != "(") {
		tokens = tokens[1:]
	}
	if len(tokens) <= 3 {
		return -1
	}
	if tokens[2].Text == ")" || tokens[2].Text == "void" && tokens[3].Text == ")" {
		return 0
	}
	for depth, i := 1, 2; depth > 0; i++ {
		if text := tokens[i].Text; depth == 1 && (text == "," || text == ")") {
			count++
		}
		depth += nesting(tokens[i].Text)
	}
	return count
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
			first, last := p.witness.Results[side].Of(v).Touched()
			low = min(low, first)
			high = max(high, last)
		}
	}
	return low, high
}

func (p *program) runUserCode(units [2]*unit) {
	for _, name := range slices.Sorted(maps.Keys(p.opaque)) {
		p.defineOpaque(p.opaque[name])
	}
	for side, u := range units {
		p.printf("/* The %s side. */\n\n", sideNames[side])
		for _, it := range u.items {
			it.write(&p.Builder, func(name string) string {
				if u.declared[name] {
					return sideNames[side] + "_" + name
				} else if p.opaque[name] != nil {
					return "opaque_" + name
				}
				return name
			})
		}
		p.callUserCode(ir.Side(side))
	}
}

func (p *program) defineOpaque(call *ir.Call) {
	var parameters, args []string
	for i, arg := range call.Args {
		args = append(args, fmt.Sprintf("x%d", i))
		parameters = append(parameters, fmt.Sprintf("%s x%d", arg.Type(), i))
	}
	p.printf("static %s opaque_%s(%s) {\n    return %s;\n}\n\n", call.T, call.Name, strings.Join(parameters, ", "), opaqueResult(call, args))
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
