package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/ir/pass"
)

// Condition lowers the C condition of an assume. It is over the scalars in f's interface.
func (u *Unit) Condition(f *ir.Function, tokens []preprocess.Token) (cond ir.Expr, err error) {
	err = u.lowerSetting(f, tokens, nil, func(s *setting) { cond = s.scalar(s.tree.Root) })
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
	function *ir.Function
	free     map[string]*ir.Var // nil if there may be no free indices
}

func (u *Unit) lowerSetting(f *ir.Function, tokens []preprocess.Token, free map[string]*ir.Var, body func(*setting)) error {
	expression, err := syntax.ParseExpression(tokens)
	if err != nil {
		return err
	}
	extended := *u
	extended.tree = u.tree.With(expression)
	s := &setting{newLowerer(&extended, newFacts()), f, free}
	s.outside = s.variable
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
	v := findVar(s.function.Interface, name, 0)
	switch {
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
		panic(invalid(span, "%s never uses the global %s", s.function.Name, name))
	}
	panic(invalid(span, "%s is not a parameter of %s", name, s.function.Name))
}
