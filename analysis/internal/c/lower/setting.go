package lower

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/pass"
	"loopeq/analysis/internal/source"
)

// Condition lowers the C condition of an assume. It is over f's interface, where a[i] stands for every element of a.
func (u *Unit) Condition(f *ir.Function, tokens []preprocess.Token) (cond ir.Expr, err error) {
	err = u.lowerSetting(f, tokens, nil, func(s *setting) {
		cond = s.scalar(s.tree.Root)
		for _, conjunct := range ir.Conjuncts(cond) {
			array := ir.ArrayOf(conjunct)
			if ir.Mentions(conjunct, func(v *ir.Var) bool { return len(v.Dims) > 0 && v != array }) {
				panic(invalid(conjunct.Where(), "each part of an assume, between its &&s, may be about one array"))
			}
		}
	})
	pass.MarkSetting(cond)
	return cond, err
}

// Element lowers one side of a pin, such as buf[2*k]. Its base is any variable of f. A name in a subscript
// that is not in f's interface and is no constant is a free index, which is found in free or added to it.
func (u *Unit) Element(f *ir.Function, tokens []preprocess.Token, free map[string]*ir.Var) (element *ir.Access, err error) {
	err = u.lowerSetting(f, tokens, free, func(s *setting) {
		name, subscripts := s.path(s.tree.Root)
		v := findVar(f.Vars, name, len(subscripts))
		span := s.span(s.tree.Root)
		switch {
		case name == "":
			panic(invalid(span, "expected a variable or an element of an array"))
		case v == nil:
			panic(invalid(span, "%s has no variable %s", f.Name, name))
		case len(v.Dims) != len(subscripts):
			panic(invalid(span, "%s takes %d subscripts, not %d", name, len(v.Dims), len(subscripts)))
		}
		element = build.Read(v, span)
		for _, subscript := range subscripts {
			element.Index = append(element.Index, s.integerValue(subscript))
		}
		pass.MarkSetting(element)
	})
	return element, err
}

const noSideEffects = "a setting must be a plain expression, with no side effect"

// setting lowers an expression that is written outside the function that it is about.
type setting struct {
	*lowerer
	free  map[string]*ir.Var // the free indices of a pin; nil in an assume
	named map[*ir.Var]string // the indices by which an assume names the elements of each array
}

func (u *Unit) lowerSetting(f *ir.Function, tokens []preprocess.Token, free map[string]*ir.Var, body func(*setting)) error {
	expression, err := syntax.ParseExpression(tokens)
	if err != nil {
		return err
	}
	extended := *u
	extended.tree = u.tree.With(expression)
	s := &setting{newLowerer(&extended, newFacts()), free, map[*ir.Var]string{}}
	s.outside = s.variable
	s.subject = f
	return attempt(func() {
		body(s)
		if len(s.out) > 0 {
			panic(invalid(s.span(s.tree.Root), noSideEffects))
		}
	})
}

// path splits s[i].v[j] into the name of a variable, "s.v", and subscripts. The name is empty for other code.
func (s *setting) path(n *syntax.Node) (name string, subscripts []*syntax.Node) {
	n = n.Bare()
	switch n.Kind {
	case syntax.Name:
		return s.text(n), nil
	case syntax.Subscript:
		name, subscripts = s.path(n.Children[0])
		return name, append(subscripts, n.Children[1])
	case syntax.Member:
		name, subscripts = s.path(n.Children[0])
		if name != "" {
			return name + "." + s.text(n.Children[1]), subscripts
		}
	default:
	}
	return "", nil
}

// findVar finds a variable of the user's by name: the first with the rank, if several have the name.
func findVar(vars []*ir.Var, name string, rank int) (found *ir.Var) {
	for _, v := range slices.Backward(vars) {
		if !v.Synthetic && strings.Replace(v.Name, "->", ".", 1) == name && (found == nil || len(v.Dims) == rank) {
			found = v
		}
	}
	return found
}

// variable resolves an operand. It is nil for a constant of the file, and for what is no variable.
func (s *setting) variable(n *syntax.Node) *ir.Access {
	name, subscripts := s.path(n)
	span := s.span(n)
	if name == "" {
		if s.isPlace(n) {
			panic(invalid(span, "a setting cannot read memory through a pointer"))
		}
		return nil
	}
	v := findVar(s.subject.Interface, name, len(subscripts))
	switch {
	case v != nil && s.free == nil && len(subscripts) > 0:
		return s.everyElement(v, subscripts, span)
	case v == nil && s.free == nil && len(subscripts) > 0:
		panic(invalid(span, "%s is not an array that %s is given", name, s.subject.Name))
	case v != nil && s.free == nil && len(v.Dims) > 0:
		panic(invalid(span, "%s is an array; write %[1]s[i] for every element", name))
	case len(subscripts) > 0 || v != nil && len(v.Dims) > 0:
		panic(invalid(span, "%s is an array, and only scalars may be used here", name))
	case v != nil:
		return build.Read(v, span)
	}
	root, _, _ := strings.Cut(name, ".")
	switch found := s.lookup(root); {
	case found != nil && (found.constant != nil || found.object != nil && found.object.storage == ir.Table):
		return nil
	case s.free != nil && root == name:
		if s.free[name] == nil {
			s.free[name] = &ir.Var{ID: -1, Name: name, Type: ir.Int32, Span: span}
		}
		return build.Read(s.free[name], span)
	case found != nil && found.object != nil:
		panic(invalid(span, "%s never uses the global %s", s.subject.Name, name))
	}
	panic(invalid(span, "%s is not a parameter of %s", name, s.subject.Name))
}

// everyElement takes a[i], for a name i that means nothing else.
func (s *setting) everyElement(v *ir.Var, subscripts []*syntax.Node, span source.Span) *ir.Access {
	if len(subscripts) != len(v.Dims) {
		panic(invalid(span, "%s takes %d subscripts, not %d", v.Name, len(v.Dims), len(subscripts)))
	}
	element := build.Read(v, span)
	var indices []string
	for _, subscript := range subscripts {
		index := s.text(subscript.Bare())
		found := s.lookup(index)
		isTaken := findVar(s.subject.Interface, index, 0) != nil || found != nil && found.constant != nil || slices.Contains(indices, index)
		if subscript.Bare().Kind != syntax.Name || isTaken {
			panic(invalid(s.span(subscript), "each subscript in an assume must be a free index of its own, which stands for every element"))
		}
		indices = append(indices, index)
		element.Index = append(element.Index, build.Integer(ir.Int32, 0, span))
	}
	if earlier, isNamed := s.named[v]; isNamed && earlier != fmt.Sprint(indices) {
		panic(invalid(span, "an assume cannot relate two elements of %s", v.Name))
	}
	s.named[v] = fmt.Sprint(indices)
	return element
}
