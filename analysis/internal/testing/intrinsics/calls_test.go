package intrinsics

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
)

// Each trial function reads arrays of six types, and writes arrays of three.
const (
	arrayBytes = 512
	signature  = "(const unsigned char *b, const unsigned short *h, const unsigned *w, const unsigned long *q, " +
		"const float *f, const double *d, unsigned char *B, float *F, double *D)"
)

var (
	inputs  = []ir.Type{ir.Uint8, ir.Uint16, ir.Uint32, ir.Uint64, ir.Float32, ir.Float64}
	outputs = []ir.Type{ir.Uint8, ir.Float32, ir.Float64}
)

// writer makes random calls.
type writer struct {
	*rand.Rand
	processor
	makers map[string][]*prototype // by the type of their result
}

func pick[T any](w *writer, list []T) T { return list[w.IntN(len(list))] }

// leavesLanesOpen matches the intrinsics with lanes that the processor's manual does not define.
var leavesLanesOpen = regexp.MustCompile(`undefined|_mm256_cast(ps|pd|si)128_|_mm512_cast(ps|pd|si)(128|256)_`)

// makesMasks matches intrinsics whose results the builder looks into, and so must often be operands.
var makesMasks = regexp.MustCompile(`_cmp|_and|_x?or_|_unpack|_s[rl][al]i|blend|_cast|^v(c[egl][eqt]|and|orr|eor|bic|bsl|mvn|reint|zip|ext)`)

func newWriter(seed uint64, p processor, available []*prototype) *writer {
	w := &writer{Rand: rand.New(rand.NewPCG(seed, 0)), processor: p, makers: map[string][]*prototype{}}
	for _, f := range available {
		if !leavesLanesOpen.MatchString(f.name) && !strings.Contains(f.name, "gather") {
			copies := 1
			if makesMasks.MatchString(f.name) && !strings.Contains(f.name, "mask") {
				copies = 8
			}
			w.makers[f.result] = append(w.makers[f.result], slices.Repeat([]*prototype{f}, copies)...)
		}
	}
	return w
}

func arrayFor(lane ir.Type, names string) string {
	return string(names[max(slices.Index([]ir.Type{ir.Float32, ir.Float64}, lane)+1, 0)])
}

// laneOf is the type of the numbers in a type of C, as far as it tells floats from integers.
func laneOf(name string) ir.Type {
	named, _ := vector.TypeNamed(strings.Fields(strings.NewReplacer("const", "", "*", "").Replace(name))[0])
	switch {
	case named.Lane == ir.Float64, strings.Contains(name, "double"), strings.Contains(name, "float64"):
		return ir.Float64
	case named.Lane == ir.Float32, strings.Contains(name, "float"), strings.Contains(name, "__m64"):
		return ir.Float32
	}
	return ir.Uint8
}

// call writes a call whose vectors are made by further calls, down to a depth.
func (w *writer) call(f *prototype, depth int) string {
	immediates := pick(w, f.immediates)
	var arguments []string
	for i, parameter := range f.parameters {
		named, isVector := vectorOf(parameter)
		bare := strings.TrimSpace(strings.ReplaceAll(parameter, "const", ""))
		lane := laneOf(parameter)
		if strings.Contains(parameter, "void") {
			lane = laneOf(f.result + " " + f.parameters[len(f.parameters)-1])
		}
		argument := ""
		switch {
		case strings.Contains(parameter, "*") && (strings.Contains(parameter, "const") || strings.Contains(f.name, "load")):
			argument = fmt.Sprintf("(%s)%s", parameter, arrayFor(lane, pick(w, []string{"bfd", "hfd", "wfd", "qfd"})))
		case strings.Contains(parameter, "*"):
			argument = fmt.Sprintf("(%s)%s", parameter, arrayFor(lane, "BFD"))
		case f.isImmediate(i):
			argument = fmt.Sprint(immediates[f.immediatesBefore(i)])
		case isVector && strings.Contains(f.name, "gather"):
			argument = w.constant(bare, named.Type, []string{"0", "1", "5", "30"})
		case isVector:
			argument = w.vector(bare, named, depth)
		case lane.IsFloat():
			argument = fmt.Sprintf("%s[%d]", arrayFor(lane, "-fd"), w.IntN(32))
		case depth > 0 && w.IntN(2) == 0:
			argument = fmt.Sprint(pick(w, someImmediates))
		default:
			argument = fmt.Sprintf("%s[%d]", pick(w, []string{"b", "q", "q"}), w.IntN(32))
		}
		arguments = append(arguments, argument)
	}
	return f.name + "(" + strings.Join(arguments, ", ") + ")"
}

func (w *writer) vector(name string, named vector.Named, depth int) string {
	if named.Members > 0 {
		member := name[:len(name)-len("x2_t")] + "_t"
		var members []string
		for range named.Members {
			members = append(members, w.vector(member, vector.Named{Type: named.Type}, depth))
		}
		return fmt.Sprintf("(%s){{%s}}", name, strings.Join(members, ", "))
	}
	switch choice := w.IntN(6); {
	case depth > 0 && choice == 0 && named.Lane.IsFloat():
		return w.constant(name, named.Type, []string{"0", "-0.0", "1", "2.5"})
	case depth > 0 && choice == 0:
		return w.constant(name, named.Type, []string{"0", "-1", "0x0102030405060708", "0x00ff00ff00ff00ff", "0x7fffffff7fffffff", "0x8000000080000000", "3"})
	case depth > 0 && choice > 1 && len(w.makers[name]) > 0:
		return w.call(pick(w, w.makers[name]), depth-1)
	}
	array := arrayFor(named.Lane, pick(w, []string{"bfd", "hfd", "wfd", "qfd"}))
	return fmt.Sprintf("*(const %s *)(%s + %d)", w.unaligned(name), array, w.IntN(48))
}

func (w *writer) constant(name string, t vector.Type, values []string) string {
	lanes := slices.Repeat([]string{pick(w, values)}, t.Count)
	if w.IntN(2) == 0 {
		for k := range lanes {
			lanes[k] = pick(w, values)
		}
	}
	return fmt.Sprintf("(%s){%s}", name, strings.Join(lanes, ", "))
}

func (w *writer) unaligned(name string) string {
	if w.isAArch64 || name == "__m64" {
		return name
	}
	return name + "_u"
}

// body stores the result of a call, and what shows its type.
func (w *writer) body(f *prototype, depth int) string {
	call := w.call(f, depth)
	if f.result == "void" {
		return call + ";"
	}
	named, isVector := vectorOf(f.result)
	out, first := arrayFor(laneOf(f.result), "BFD"), "r"
	store := fmt.Sprintf("*(%s *)%s = r;", f.result, out)
	switch {
	case isVector && named.Members > 0:
		first, store = "r.val[0][0]", ""
		for i := range named.Members {
			store += fmt.Sprintf("((__typeof__(r.val[0]) *)%s)[%d] = r.val[%[2]d];", out, i)
		}
	case isVector:
		first = "r[0]"
	}
	if leavesLanesOpen.MatchString(f.name) {
		store = ""
	}
	kind := fmt.Sprintf("D[62] = sizeof r * 100 + sizeof %s; D[63] = (__typeof__(%[1]s))1.5 + ((__typeof__(%[1]s))-1 < 0);", first)
	return fmt.Sprintf("__auto_type r = %s; %s %s", call, store, kind)
}

// maker picks an intrinsic that gives the type that one of a list does.
func (w *writer) maker(list []*prototype) *prototype {
	f := pick(w, list)
	if len(w.makers[f.result]) == 0 {
		return f
	}
	return pick(w, w.makers[f.result])
}
