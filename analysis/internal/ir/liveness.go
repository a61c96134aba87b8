package ir

import (
	"maps"
	"slices"
)

// VarSet is a set of variables of one function. It is never changed once it is shared.
type VarSet map[*Var]bool

func (s VarSet) with(others ...VarSet) VarSet {
	all := maps.Clone(s)
	if all == nil {
		all = VarSet{}
	}
	for _, other := range others {
		maps.Copy(all, other)
	}
	return all
}

// Add puts in every variable that e reads, and those in the extents of its arrays.
func (s VarSet) Add(e Expr) {
	Mentions(e, func(v *Var) bool {
		s.AddVar(v)
		return false
	})
}

// AddVar puts in a variable, and those in its extents.
func (s VarSet) AddVar(v *Var) {
	if !s[v] {
		s[v] = true
		for _, extent := range v.Dims {
			s.Add(extent)
		}
	}
}

// Mentioned lists the variables that statements name in any way.
func Mentioned(list []Stmt) VarSet {
	all := VarSet{}
	Walk(list, func(s Stmt) {
		for _, e := range Expressions(s) {
			all.Add(e)
		}
		if v := Changed(s); v != nil {
			all.AddVar(v)
		}
	})
	return all
}

// Written lists the variables that statements assign or declare. It does not look into an Opaque.
func Written(list []Stmt) VarSet {
	all := VarSet{}
	Walk(list, func(s Stmt) {
		if v := Changed(s); v != nil {
			all[v] = true
		}
	})
	return all
}

// Exposed lists the variables of a function that an Opaque may read or write. It is empty if there is none.
func Exposed(f *Function) VarSet {
	exposed := VarSet{}
	opaques := Opaques(f.Body)
	for _, opaque := range opaques {
		for _, v := range opaque.Vars {
			exposed.AddVar(v)
		}
	}
	for _, v := range f.Interface {
		if len(opaques) > 0 && v.Storage != Value && v.Storage != Result {
			exposed.AddVar(v)
		}
	}
	return exposed
}

// Liveness has, before and after each statement, the variables whose present values may yet be read.
// It may list too many, and never too few.
type Liveness struct {
	Before, After map[Stmt]VarSet
	exposed       VarSet
}

// NewLiveness takes the variables that are read once the function has returned.
func NewLiveness(f *Function, atEnd VarSet) *Liveness {
	l := &Liveness{Before: map[Stmt]VarSet{}, After: map[Stmt]VarSet{}, exposed: Exposed(f)}
	l.list(f.Body, atEnd)
	return l
}

func (l *Liveness) list(list []Stmt, live VarSet) VarSet {
	for _, s := range slices.Backward(list) {
		l.After[s] = live
		live = l.statement(s, live)
		for _, e := range Evaluated(s) {
			live.Add(e)
		}
		l.Before[s] = live
	}
	return live
}

// statement gives a new set, which lacks only what s itself evaluates.
func (l *Liveness) statement(s Stmt, after VarSet) VarSet {
	switch s := s.(type) {
	case *Assign:
		live := after.with()
		if len(s.Target.Index) == 0 {
			delete(live, s.Target.Var)
		}
		for _, extent := range s.Target.Var.Dims {
			live.Add(extent)
		}
		return live
	case *Declare:
		live := after.with()
		delete(live, s.Var)
		return live
	case *If:
		return l.list(s.Then, after).with(l.list(s.Else, after))
	case *Loop:
		return l.loop(s, after)
	case *Block:
		return l.list(s.Body, after).with()
	case *Exit:
		return l.After[s.Target].with()
	case *Undefined:
		return after.with()
	case *Opaque:
		return after.with(l.exposed)
	}
	panic(Unknown(s))
}

func (l *Liveness) loop(s *Loop, after VarSet) VarSet {
	atHead := l.Before[s].with() // an outer loop's earlier round found no more than this one will
	for count := -1; count != len(atHead); {
		count = len(atHead)
		atTest := l.list(s.Body, l.list(s.Step, atHead)).with()
		if s.Cond != nil {
			atTest = atTest.with(after)
			atTest.Add(s.Cond)
		}
		atHead = atHead.with(l.list(s.Head, atTest))
	}
	return atHead.with()
}
