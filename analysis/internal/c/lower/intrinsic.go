package lower

import (
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// intrinsicCall lowers a call of one of the target's intrinsics.
func (l *lowerer) intrinsicCall(n *syntax.Node, name string) value {
	site, span := &intrinsicSite{lowerer: l, call: n}, l.span(n)
	site.values = l.sequencedArguments(n, len(n.Children[1].Children))
	if name == "_mm_prefetch" {
		return voidValue
	}
	result, err := l.builder(span).Apply(name, site)
	switch {
	case err != nil:
		panic(unsupported(l.span(n.Children[0]), err.Error(), ""))
	case result.Number != nil:
		return scalarValue(result.Number)
	case len(result.Vectors) == 0:
		return voidValue
	case len(result.Vectors) == 1:
		return value{typ: l.vectorType(result.Type), lanes: l.noteVector(span, result.Vectors[0])}
	}
	tuple := l.temporaryObject(n, name, l.namedVector(vector.Named{Type: result.Type, Members: len(result.Vectors)}))
	for i, lanes := range result.Vectors {
		l.storeVector(l.tupleMember(tuple, i), lanes, span)
	}
	return l.load(tuple)
}

func (l *lowerer) tupleMember(tuple place, i int) place {
	return l.element(l.field(tuple, 0), build.Integer(ir.Int32, int64(i), tuple.span))
}

// intrinsicSite is a vector.Site.
type intrinsicSite struct {
	*lowerer
	call   *syntax.Node
	values []value
}

func (s *intrinsicSite) Arguments() int { return len(s.values) }

func (s *intrinsicSite) Vectors(argument int) (list []vector.Vector) {
	v := s.values[argument]
	if v.lanes != nil {
		return []vector.Vector{v.lanes}
	}
	if v.typ.kind != structKind || !v.typ.record.isTuple {
		return nil
	}
	members, _ := ir.IntegerOf(v.typ.record.fields[0].typ.length)
	for i := range int(members) {
		list = append(list, s.load(s.tupleMember(v.place, i)).lanes)
	}
	s.builder(s.span(s.call))
	return list
}

func (s *intrinsicSite) Number(argument int) ir.Expr {
	v := &s.values[argument]
	e := v.number(s.span(s.call.Children[1].Children[argument]))
	if constant, isConst := s.unfold(e).(*ir.Const); isConst {
		return constant
	}
	if a, isAccess := e.(*ir.Access); !isAccess || !a.Var.IsLane {
		v.expr = s.builder(s.span(s.call)).Keep(shortened(e.Where().Text()), tableEntry(e))
	}
	return v.expr
}

func (s *intrinsicSite) place(argument int) place {
	p := s.pointer(s.values[argument], s.call)
	p.span = s.span(s.call)
	return p
}

func (s *intrinsicSite) Load(argument int, access vector.Access) vector.Vector {
	p := s.place(argument)
	if p.typ.isVector() && p.typ.record.vector.Bytes() == access.Bytes() && access.Guards == nil && access.Offset == nil {
		if _, isRegister := slotAt(p); isRegister {
			return s.loadVector(p).lanes
		}
	}
	return s.loadLanes(p, access)
}

func (s *intrinsicSite) Store(argument int, access vector.Access, v vector.Vector) {
	s.storeLanes(s.place(argument), access, v, s.span(s.call))
}

func (s *intrinsicSite) Unset(t vector.Type) (lanes vector.Vector) {
	for range t.Count {
		lane := s.temporary("a lane that is left undefined", t.Lane, s.span(s.call))
		lane.Var.IsLane = true
		lanes = append(lanes, lane)
	}
	return lanes
}

// headerConstant is what a name that the file does not declare means in the intrinsics' headers, or nil.
func (l *lowerer) headerConstant(name string) *symbol {
	k, found := vector.ConstantNamed(name)
	if !found || l.Dialect.IsAArch64 {
		return nil
	}
	return &symbol{typ: scalarTypes[ir.Int32], constant: build.Integer(ir.Int32, k, source.Span{})}
}
