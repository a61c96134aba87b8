package ir

import (
	"fmt"
	"slices"

	"loopeq/analysis/internal/source"
)

// Side names one function of a pair.
type Side uint8

// The two sides.
const (
	Original Side = iota
	Transformed
)

// Pair is the question that a check answers.
type Pair struct {
	Functions [2]*Function // by Side
	Ports     []*Port
	Sizes     []*Port   // the scalar ports that steer loops, subscripts or guards on either side
	Steering  [2][]bool // by Side and Var.ID: the integer scalars that do
	Assumes   []Expr    // over the original's interface, as it is on entry
	Real      bool      // floats are reals
	Outputs   []string  // compare only these ports, if any
	Inputs    []string  // compare only the paths that end at these ports, if any
	Pins      []Pin
}

// Port is one thing that the caller sets or sees, with its variable on each side.
// One of them is nil where that side never mentions it.
type Port struct {
	Vars [2]*Var // by Side
	// Readers is what is known of the functions of the file that may read a static variable after a call.
	Readers Readers
}

// Readers says who can see what a call leaves in a static variable.
type Readers uint8

// What may be known of the readers.
const (
	UsualReaders Readers = iota // anyone for a Global; for a Static, only a later call of the compared function
	NoReaders                   // every function sets it before it reads it, so it is scratch
	OtherReaders                // of a Static: another function can, by way of a helper that they share
)

// Var is the original's variable, or else the transformed side's.
func (p *Port) Var() *Var {
	if p.Vars[Original] != nil {
		return p.Vars[Original]
	}
	return p.Vars[Transformed]
}

// StartsAlike is false if the two sides give a global or a static different initial values. As in C,
// no initialiser means zeros.
func (p *Port) StartsAlike() bool {
	a, b := p.Vars[Original], p.Vars[Transformed]
	valueAt := func(v *Var, i int) Word {
		if i < len(v.Init) {
			return v.Init[i].Value
		}
		return 0
	}
	for i := 0; a != nil && b != nil && i < max(len(a.Init), len(b.Init)); i++ {
		if !Same(a.Type, valueAt(a, i), valueAt(b, i)) {
			return false
		}
	}
	return true
}

// Pin claims that two elements end with the same value, for all Free indices at which both are written.
type Pin struct {
	Span     source.Span
	Elements [2]*Access // by Side; subscripts are over Free and that side's interface
	Free     []*Var
}

// NewPair matches the interfaces of two functions: parameters by position, the rest by name.
func NewPair(original, transformed *Function, assumes []Expr) (*Pair, error) {
	pair := &Pair{Functions: [2]*Function{original, transformed}, Assumes: assumes}
	for _, v := range original.Interface {
		if v.Requires != nil && !slices.Contains(pair.Assumes, v.Requires) {
			pair.Assumes = append([]Expr{v.Requires}, pair.Assumes...)
		}
	}
	pair.Assumes = slices.Concat(original.Preconditions, pair.Assumes)
	byKey := map[portKey]*Port{}
	for side, function := range pair.Functions {
		for _, v := range function.Interface {
			port := byKey[keyOf(v)]
			if port == nil || port.Vars[side] != nil {
				port = &Port{}
				byKey[keyOf(v)] = port
				pair.Ports = append(pair.Ports, port)
			}
			port.Vars[side] = v
		}
	}
	for _, port := range pair.Ports {
		if err := port.checkSignature(pair.mayWrite); err != nil {
			return nil, err
		}
	}
	pair.findSizes()
	return pair, nil
}

func (p *Pair) mayWrite(v *Var) bool {
	return p.HasOpaque() || Written(p.Functions[Original].Body)[v] || Written(p.Functions[Transformed].Body)[v]
}

// PairOf is a pair whose ports are already matched.
func PairOf(functions [2]*Function, ports []*Port, assumes []Expr) *Pair {
	pair := &Pair{Functions: functions, Ports: ports, Assumes: assumes}
	pair.findSizes()
	return pair
}

// portKey is the same for two variables that are one port.
type portKey struct {
	kind     Storage // Value for every parameter
	position int
	name     string
	typ      Type
	rank     int
}

func keyOf(v *Var) portKey {
	switch v.Storage {
	case Value, Reference:
		return portKey{kind: Value, position: v.Position, name: v.Field}
	case Result:
		return portKey{kind: Result, name: v.Field}
	case Static: // two statics of other types are unrelated scratch, not a clash
		return portKey{kind: Static, name: v.Name, position: v.Twin, typ: v.Type, rank: len(v.Dims)}
	case Global:
		return portKey{kind: Global, name: v.Name}
	case Local, Table:
	}
	panic(Unknown(v.Storage))
}

func (p *Port) checkSignature(isWritten func(*Var) bool) error {
	a := p.Vars[Original]
	b := p.Vars[Transformed]
	v := p.Var()
	mismatch := func(at *Var, format string, args ...any) error {
		return &source.Error{Span: at.Span, Code: "signature-mismatch", Message: fmt.Sprintf(format, args...)}
	}
	switch {
	case a == nil || b == nil:
		if v.Storage != Global && v.Storage != Static {
			return mismatch(v, "%s has no counterpart in the other function: parameters pair by position", v.Name)
		}
	case a.Type != b.Type:
		return mismatch(b, "%s holds %s here and %s in the original", b.Name, b.Type, a.Type)
	case a.Storage != b.Storage:
		return mismatch(b, "%s is passed by value on one side and by pointer on the other", b.Name)
	case a.Internal != b.Internal && (isWritten(a) || isWritten(b) || !p.StartsAlike()):
		return &source.Unsupported{Span: b.Span, Construct: "a variable that is static on one side only, " + b.Name + ",",
			Advice: "other files see it on one side and not on the other; give it one linkage"}
	case a.PerThread != b.PerThread:
		return &source.Unsupported{Span: b.Span, Construct: "a variable that is thread-local on one side only, " + b.Name + ","}
	case !p.HasOneShape():
		return &source.Unsupported{Span: b.Span, Construct: "the use of " + b.Name + " as an array on one side only"}
	}
	return nil
}

// Compares reports whether the port's final value counts toward the verdict.
//
// A static that both sides have is state: they start a call with it equal and must end with it equal,
// which by induction covers every call. So it counts whatever the focus is. One that only one side has
// holds any value on entry, so a proof holds whatever is left in it. See Apart for scratch.
func (p *Pair) Compares(port *Port) bool {
	switch v := port.Var(); {
	case port.Readers == NoReaders, v.Storage == Value:
		return false
	case v.Storage == Static:
		return port.IsShared() || port.Readers == OtherReaders
	}
	return port.namedIn(p.Outputs)
}

// HasOneShape is false if one side takes a shared port for an array of what the other takes for a single thing.
// Its elements would then be numbered differently.
func (p *Port) HasOneShape() bool {
	a, b := p.Vars[Original], p.Vars[Transformed]
	return (len(a.Dims) == 0) == (len(b.Dims) == 0) && len(a.Brackets) == len(b.Brackets)
}

// IsShared reports whether both sides mention the port.
func (p *Port) IsShared() bool { return p.Vars[Original] != nil && p.Vars[Transformed] != nil }

// IsState reports whether the port is a static that both sides must keep alike.
func (p *Port) IsState() bool {
	return p.Var().Storage == Static && p.IsShared() && p.Readers != NoReaders
}

// Apart gives the pair in which each side has those statics to itself that isScratch picks. It is p if there
// are none. Any choice is sound: where a side does read what it left there, the proof fails. Sizes stay shared.
func (p *Pair) Apart(isScratch func(*Port) bool) *Pair {
	apart := *p
	apart.Ports = nil
	for _, port := range p.Ports {
		if !port.IsState() || port.Readers == OtherReaders || slices.Contains(p.Sizes, port) || !isScratch(port) {
			apart.Ports = append(apart.Ports, port)
			continue
		}
		for side, v := range port.Vars {
			own := &Port{}
			own.Vars[side] = v
			apart.Ports = append(apart.Ports, own)
		}
	}
	if len(apart.Ports) == len(p.Ports) {
		return p
	}
	return &apart
}

// Follows reports whether the paths that end at the port are compared.
func (p *Pair) Follows(port *Port) bool { return port.namedIn(p.Inputs) }

func (p *Port) namedIn(focus []string) bool {
	return len(focus) == 0 || slices.ContainsFunc(focus, p.IsNamed)
}

// IsNamed reports whether either side calls the port, or the struct that it is a field of, by this name.
func (p *Port) IsNamed(name string) bool {
	return slices.ContainsFunc(p.Vars[:], func(v *Var) bool {
		return v != nil && (v.Name == name || v.Name == name+v.Field)
	})
}

// StateStartingApart finds state that the two sides give different initial values, or gives nil.
// No proof of such a pair stands, since every method starts both sides from one state.
func (p *Pair) StateStartingApart() *Port {
	for _, port := range p.Ports {
		if port.IsState() && !port.StartsAlike() {
			return port
		}
	}
	return nil
}

// HasOutput reports whether either side writes anything that is compared, and that a caller can ever see.
func (p *Pair) HasOutput() (found bool) {
	visible := map[*Var]bool{}
	for _, port := range p.Ports {
		for _, v := range port.Vars {
			visible[v] = v != nil && p.Compares(port) && (v.Storage != Static || port.Readers == OtherReaders)
		}
	}
	for _, f := range p.Functions {
		Walk(f.Body, func(s Stmt) { found = found || visible[Changed(s)] })
	}
	return found || p.HasOpaque()
}

// HasOpaque reports whether either side has code that is not modelled.
func (p *Pair) HasOpaque() bool {
	return len(Opaques(p.Functions[Original].Body))+len(Opaques(p.Functions[Transformed].Body)) > 0
}

// HasLanes reports whether either side has vectors.
func (p *Pair) HasLanes() bool {
	return p.Functions[Original].HasLanes() || p.Functions[Transformed].HasLanes()
}
