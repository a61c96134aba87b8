package traverse

import (
	"hash/fnv"
	"math"
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/algebra"
	"loopeq/polyhedra/affine"
)

// lanes is the number of inputs that are tried at once: wide, middling and small values.
const lanes = 8

// fingerprint is a value under a few made-up inputs.
type fingerprint struct {
	words [lanes]ir.Word
	float bool
	known bool // false if it cost too much, or depends on an unset value
}

// oracle computes single values on demand, by following the dataflow back from one instance.
// It only guides the search: no proof rests on it.
type oracle struct {
	model   *addg.Model
	values  map[instanceKey]fingerprint
	below   map[instanceKey][]fingerprint
	assumed map[*ir.Port]fingerprint
	left    int // instances that the current question may still compute
	overrun int
}

// Limits that keep the cost of a proof independent of the sizes.
const (
	oracleBudget   = 2500
	oracleOverruns = 6 // after these, questions get a tenth of the budget
	oracleHeight   = 24
	lookAhead      = 96
)

func newOracle(model *addg.Model) *oracle {
	o := &oracle{model: model, values: map[instanceKey]fingerprint{}, below: map[instanceKey][]fingerprint{}}
	o.assumed = o.inventAssumed()
	return o
}

func (r *region) fingerprint(l *leaf) fingerprint { return r.oracle.value(l.origin, r.pointAt(l.at)) }

// looksDifferent reports whether two integer terms take different values at the region's point.
func (r *region) looksDifferent(x, y *algebra.Term) bool {
	values := map[*algebra.Term]*algebra.Term{}
	for _, l := range r.leavesOf(slices.Concat(x.Symbols(), y.Symbols())) {
		if f := r.fingerprint(l); f.known && !f.float {
			values[l.symbol] = r.terms.Const(l.typ(), f.words[1])
		}
	}
	a, aKnown := r.terms.Replace(x, values).Word()
	b, bKnown := r.terms.Replace(y, values).Word()
	return aKnown && bKnown && a != b
}

// leadsTo reports whether a value that above is soon computed from looks like that of below.
func (r *region) leadsTo(above, below *leaf) bool {
	r.solver.Spend(2)
	wanted := r.fingerprint(below)
	return wanted.known && slices.ContainsFunc(r.oracle.descendants(above.origin, r.pointAt(above.at)),
		func(f fingerprint) bool { return r.oracle.agree(f, wanted) })
}

func (o *oracle) agree(a, b fingerprint) bool { return a.known && b.known && !o.differ(a, b) }

func (o *oracle) differ(a, b fingerprint) bool {
	if !a.known || !b.known {
		return false
	}
	for lane, w := range a.words {
		x, y := w.Float(), b.words[lane].Float()
		close := a.float && (math.IsNaN(x) && math.IsNaN(y) || o.model.Pair.Real && !(math.Abs(x-y) > 1e-7*(math.Abs(x)+math.Abs(y))+1e-9))
		if w != b.words[lane] && !close {
			return true
		}
	}
	return a.float != b.float
}

func (o *oracle) ask(question func() fingerprint) fingerprint {
	o.left = oracleBudget
	if o.overrun >= oracleOverruns {
		o.left /= 10
	}
	before := o.left
	f := question()
	o.model.Solver().Spend(before - o.left)
	if o.left < 0 {
		o.overrun++
	}
	return f
}

func (o *oracle) final(a *addg.Access, point []int64) fingerprint {
	return o.ask(func() fingerprint { return o.read(a, point) })
}

// value takes a point of the sizes and the origin's index.
func (o *oracle) value(of origin, point []int64) fingerprint {
	switch {
	case of.memory != nil:
		return o.input(of.memory, point[o.model.Sizes:])
	case of.statement == nil:
		return fingerprint{}
	}
	f := o.ask(func() fingerprint { return o.instance(of, point) })
	o.values[instanceKey{of, hashPoint(0, point)}] = f // what was too dear once is not tried again
	return f
}

func (o *oracle) instance(of origin, point []int64) fingerprint {
	key := instanceKey{of, hashPoint(0, point)}
	f, seen := o.values[key]
	if seen || of.statement.Height > oracleHeight {
		return f
	}
	o.left--
	if o.left < 0 {
		return fingerprint{}
	}
	f = o.node(of.node, point)
	if f.known {
		o.values[key] = f
	}
	return f
}

// producer finds where a read gets its value: an origin and its point.
func (o *oracle) producer(a *addg.Access, point []int64) (origin, []int64) {
	for _, s := range a.Sources() {
		if s.Statement != nil && s.Guard.Holds(point) {
			return rootOf(s.Statement), slices.Concat(point[:o.model.Sizes], affine.EvalAll(s.Instance, point))
		}
	}
	return origin{}, nil
}

func (o *oracle) read(a *addg.Access, point []int64) fingerprint {
	memory := a.Array.Memory
	switch from, at := o.producer(a, point); {
	case from.statement != nil:
		return o.instance(from, at)
	case memory == nil || a.Array.Var.Storage == ir.Result:
		return fingerprint{}
	case memory.Size >= 0:
		return o.uniform(memory.Type, ir.Word(point[memory.Size]))
	}
	return o.input(memory, affine.EvalAll(a.Index, point))
}

func (o *oracle) uniform(t ir.Type, w ir.Word) fingerprint {
	f := fingerprint{float: t.IsFloat(), known: true}
	for lane := range lanes {
		f.words[lane] = w
	}
	return f
}

func (o *oracle) constant(t ir.Type, w ir.Word, real ir.Fraction) fingerprint {
	if t.IsFloat() && o.model.Pair.Real {
		w = ir.FloatWord(ir.Float64, ir.NearestDouble(w, real))
	}
	return o.uniform(t, w)
}

func hashName(name string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(name[:min(len(name), 64)]))
	return h.Sum64()
}

func (o *oracle) input(memory *addg.Memory, index []int64) fingerprint {
	if memory.Table != nil && uint64(index[0]) < uint64(len(memory.Table)) {
		return o.constant(memory.Type, memory.Table[index[0]].Value, memory.Table[index[0]].Real)
	}
	seed := hashPoint(hashName(memory.Name), index)
	if memory.Port != nil && !o.model.Pair.Follows(memory.Port) {
		seed = 0
	}
	if f, isAssumed := o.assumed[memory.Port]; isAssumed {
		return f
	}
	f := fingerprint{float: memory.Type.IsFloat(), known: true}
	for lane := range lanes {
		f.words[lane] = o.invent(memory.Type, mix(seed+uint64(lane)), lane)
		if r := memory.Range; r != nil {
			f.words[lane] = ir.Word(r.Low) + f.words[lane]%ir.Word(r.High-r.Low+1)
		}
	}
	return f
}

func (o *oracle) invent(t ir.Type, random uint64, lane int) ir.Word {
	switch {
	case t.IsFloat():
		return ir.FloatWord(o.precision(t), float64(int64(random)>>20)/(1<<43)+[lanes]float64{1.5, 0, 0.25}[lane])
	case t == ir.Bool:
		return ir.Word(random >> 63)
	}
	return ir.Wrap(t, ir.Word(int64(random)>>[lanes]int{0, 52, 59, 47, 55, 63, 62, 61}[lane]))
}

func (o *oracle) precision(t ir.Type) ir.Type {
	if t.IsFloat() && o.model.Pair.Real {
		return ir.Float64
	}
	return t
}

func (o *oracle) node(n *addg.Node, point []int64) fingerprint {
	switch n.Kind {
	case addg.Const:
		return o.constant(n.Type, n.Word, n.Real)
	case addg.Read:
		return o.read(n.Access, point)
	case addg.Index:
		return o.uniform(n.Type, ir.Wrap(n.Type, ir.Word(n.Expr.Eval(point))))
	case addg.Cases:
		if i := slices.IndexFunc(n.Guards, func(guard affine.Conj) bool { return guard.Holds(point) }); i >= 0 {
			return o.node(n.Args[i], point)
		}
		return fingerprint{}
	case addg.Select:
		return o.choose(n, point)
	case addg.Unary, addg.Binary, addg.Convert, addg.Call, addg.Lookup:
	}
	args := make([]fingerprint, 0, 2)
	for _, arg := range n.Args {
		args = append(args, o.node(arg, point))
		if !args[len(args)-1].known {
			return fingerprint{}
		}
	}
	f := fingerprint{float: n.Type.IsFloat(), known: true}
	for lane := range lanes {
		f.words[lane] = o.apply(n, args, lane)
	}
	return f
}

func (o *oracle) choose(n *addg.Node, point []int64) fingerprint {
	condition, arms := o.node(n.Args[0], point), [2]fingerprint{}
	f := fingerprint{float: n.Type.IsFloat(), known: condition.known}
	for lane := 0; lane < lanes && f.known; lane++ {
		arm := 1
		if ir.IsTrue(n.Args[0].Type, condition.words[lane]) {
			arm = 0
		}
		if !arms[arm].known {
			arms[arm] = o.node(n.Args[1+arm], point)
		}
		// An unset arm is an old value that a later select is likely to drop.
		f.words[lane] = arms[arm].words[lane]
		f.known = arms[arm].known || o.left >= 0 && n.Args[1+arm].Kind == addg.Read && o.isUnset(n.Args[1+arm].Access, point)
	}
	return f
}

func (o *oracle) isUnset(a *addg.Access, point []int64) bool {
	from, _ := o.producer(a, point)
	return from.statement == nil && a.Statement.Graph.Side == ir.Transformed
}

func (o *oracle) apply(n *addg.Node, args []fingerprint, lane int) (w ir.Word) {
	switch n.Kind {
	case addg.Unary:
		return ir.ApplyUnary(n.Op, o.precision(n.Args[0].Type), args[0].words[lane])
	case addg.Binary:
		w, _ = ir.Apply(n.Op, o.precision(n.Args[0].Type), args[0].words[lane], args[1].words[lane])
		return w
	case addg.Convert:
		w, _ = ir.Cast(n.Args[0].Type, o.precision(n.Type), args[0].words[lane])
		return w
	case addg.Lookup:
		return o.input(n.Array.Memory, []int64{int64(args[0].words[lane])}).words[lane]
	case addg.Call:
		return o.call(n, args, lane)
	default:
		panic(ir.Unknown(n.Kind))
	}
}

// call knows the functions that the algebra knows. Any other is a made-up one, smooth on the reals.
func (o *oracle) call(n *addg.Node, args []fingerprint, lane int) ir.Word {
	name, real := n.Name, o.model.Pair.Real
	if n.Library != nil && real {
		name = n.Library.Double.Name
	}
	if f := n.Library; f != nil && (f.Sense == ir.BitsOfFloat || f.Sense == ir.FloatOfBits) {
		w, _ := ir.Cast(o.precision(n.Args[0].Type), n.Args[0].Type, args[0].words[lane])
		w, _ = f.Call(w)
		return w
	}
	if f := n.Library; f != nil && (!f.TakesFloats() || real && slices.Contains([]ir.Sense{ir.Magnitude, ir.Least, ir.Greatest, ir.MultiplyAdd}, f.Sense)) {
		words := make([]ir.Word, len(args))
		for i, arg := range args {
			words[i] = arg.words[lane]
		}
		w, _ := f.Double.Call(words...)
		return w
	}
	if f := n.Library; f != nil && (f.Sense == ir.Truncates || !real && len(args) == 1 && f.Course&ir.Exact != 0) {
		w, _ := f.Call(args[0].words[lane])
		return w
	}
	seed, smooth := hashName(name), 0.0
	for i, arg := range args {
		if w := arg.words[lane]; arg.float && real {
			smooth += w.Float() * float64(i+1)
		} else {
			seed = mix(seed + uint64(w))
		}
	}
	if real && n.Type.IsFloat() {
		return ir.FloatWord(ir.Float64, 2+math.Sin(smooth+float64(seed%1000)))
	}
	return o.invent(n.Type, seed, lane)
}

// descendants lists the values of the nearest instances that a value is computed from.
func (o *oracle) descendants(of origin, point []int64) []fingerprint {
	key := instanceKey{of, hashPoint(0, point)}
	if found, seen := o.below[key]; seen {
		return found
	}
	type instance struct {
		origin
		point []int64
	}
	var found []fingerprint
	seen, queue := map[instanceKey]bool{}, []instance{{of, point}}
	for ; len(queue) > 0 && len(found) < lookAhead; queue = queue[1:] {
		next := queue[0]
		next.node.Walk(func(n *addg.Node) {
			if n != next.node && len(n.Args) > 0 && len(found) < lookAhead && next.origin == of {
				found = append(found, o.ask(func() fingerprint { return o.node(n, next.point) }))
			}
			if n.Kind != addg.Read || !n.Access.Domain.Holds(next.point) {
				return
			}
			from, at := o.producer(n.Access, next.point)
			if where := (instanceKey{from, hashPoint(0, at)}); from.statement != nil && !seen[where] {
				seen[where] = true
				queue = append(queue, instance{from, at})
				found = append(found, o.values[where])
			}
		})
	}
	o.model.Solver().Spend(len(found))
	o.below[key] = found
	return found
}
