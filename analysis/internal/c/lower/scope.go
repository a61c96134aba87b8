package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// symbol is what a name means.
type symbol struct {
	typ       *ctype
	isTypedef bool      // or a tag
	object    *object   // of a variable
	constant  *ir.Const // of an enumerator
}

type scope struct {
	parent  *scope
	symbols map[string]*symbol
	objects []*object // those that end with it
}

func (l *lowerer) bind(name string, s *symbol) {
	if l.scope.symbols == nil {
		l.scope.symbols = map[string]*symbol{}
	}
	l.scope.symbols[name] = s
	l.epoch++
}

// scoped runs body in a new scope inside parent.
func (l *lowerer) scoped(parent *scope, body func()) {
	outer := l.scope
	l.scope = &scope{parent: parent}
	l.epoch++
	body()
	l.endLifetimes(l.scope.objects)
	l.scope = outer
	l.epoch++
}

// lookup finds a name, reading its declaration at file scope on first use. It is nil if there is none.
func (l *lowerer) lookup(name string) *symbol {
	for s := l.scope; s != nil; s = s.parent {
		if found := s.symbols[name]; found != nil {
			return found
		}
	}
	declarations := l.names[name]
	if len(declarations) == 0 {
		return l.headerConstant(name)
	}
	d := slices.MaxFunc(declarations, func(a, b declared) int { return completeness(a) - completeness(b) })
	if l.resolving[d.part] {
		return nil
	}
	l.resolving[d.part] = true
	for _, other := range declarations {
		l.obeyExtensions(other.item)
	}
	l.atFileScope(d.item, func() {
		if isTagged(d.part) {
			l.taggedType(d.part)
		} else {
			l.declareAtFileScope(d)
		}
	})
	return l.file.symbols[name]
}

// completeness ranks the declarations of one name: a definition says most.
func completeness(d declared) int {
	if d.name != nil || d.part.Kind == syntax.InitDeclarator {
		return 2
	}
	sized := 1
	d.part.Walk(func(n *syntax.Node) bool {
		if n.Kind == syntax.ArrayDeclarator && n.Child(syntax.Size) == nil ||
			n.Role == syntax.Parameters && len(n.Children) == 0 {
			sized = 0
		}
		return true
	})
	return sized
}

func (l *lowerer) atFileScope(it *item, body func()) {
	scope := l.scope
	frame := l.frame
	receiver := l.receiver
	outside := l.outside
	unevaluated := l.unevaluated
	l.scope = l.file
	l.frame = nil
	l.outside = nil
	l.unevaluated = false
	if len(l.collect(body)) > 0 {
		panic(invalid(l.span(it.node), "a declaration outside a function must be constant"))
	}
	l.scope = scope
	l.frame = frame
	l.receiver = receiver
	l.outside = outside
	l.unevaluated = unevaluated
}

// origin is where a scalar variable was declared, and its first value if it was given one.
type origin struct {
	usage func() usage // of all the code that can name it
	value ir.Expr
}

// isStable reports whether e has the same value for as long as its variables live.
func (l *lowerer) isStable(e ir.Expr) bool {
	return !ir.Contains(e, func(e ir.Expr) bool {
		a, isAccess := e.(*ir.Access)
		if !isAccess {
			return false
		}
		from, known := l.origins[a.Var]
		return !known || !from.usage().isNeverWritten(a.Var.Name, 0)
	})
}

// unfold replaces each variable that only ever holds one stable expression by that expression,
// so that a helper's n is seen to be its caller's.
func (l *lowerer) unfold(e ir.Expr) ir.Expr {
	budget := 64
	var replace func(*ir.Access) ir.Expr
	replace = func(a *ir.Access) ir.Expr {
		value := l.origins[a.Var].value
		budget--
		if budget < 0 || value == nil || !l.isStable(a) || !l.isStable(value) {
			return a
		}
		return build.Substitute(value, replace)
	}
	return build.Substitute(e, replace)
}

// sameExtent reports whether two extents are known to be equal.
func (l *lowerer) sameExtent(a, b ir.Expr) bool {
	return a == b || a != nil && b != nil && ir.SameExpr(signedSize(l.unfold(a)), signedSize(l.unfold(b)))
}

// signedSize is an extent, which is positive, as an Int64 with no detour through other types.
func signedSize(e ir.Expr) ir.Expr {
	for c, ok := e.(*ir.Convert); ok && widens(c); c, ok = e.(*ir.Convert) {
		e = c.X
	}
	return build.Convert(e, ir.Int64)
}

// widens reports whether a conversion keeps every integer that is not negative.
func widens(c *ir.Convert) bool {
	from := c.X.Type()
	return !from.IsFloat() && !c.T.IsFloat() && c.T != ir.Bool && (c.T.Bits() > from.Bits() || c.T.Bits() == from.Bits() && from.Signed())
}
