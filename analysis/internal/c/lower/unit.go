package lower

import (
	"fmt"
	"slices"
	"sync"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/pass"
	"loopeq/analysis/internal/source"
)

// Unit is one parsed file. It is safe for concurrent use.
type Unit struct {
	Dialect Dialect // to be set before any other use

	tree          *syntax.Tree
	systemHeaders []string
	items         []*item
	names         map[string][]declared // ordinary names, and tags as "tag NAME"

	options Options

	usage     func() usage
	functions func() []Definition
	exports   func() []Export
}

// item is a function definition or a declaration at file scope.
type item struct {
	node  *syntax.Node
	name  *syntax.Node // of a function definition
	usage func() usage
}

// declared is one declaration of a name at file scope.
type declared struct {
	*item
	part *syntax.Node // the declarator; for a tag or an enumerator, the struct, union or enum
}

// NewUnit indexes the names of a file, which includes systemHeaders.
// Nothing is checked further until a function reaches it.
func NewUnit(tree *syntax.Tree, systemHeaders []string) (*Unit, error) {
	u := &Unit{tree: tree, systemHeaders: systemHeaders, names: map[string][]declared{}}
	u.usage = sync.OnceValue(func() usage { return u.scanUsage(tree.Root) })
	u.exports = sync.OnceValue(u.listExports)
	u.functions = sync.OnceValue(u.listFunctions)
	for _, n := range tree.Root.Children {
		it := &item{node: n, usage: sync.OnceValue(func() usage { return u.scanUsage(n) })}
		if err := u.index(it); err != nil {
			return nil, err
		}
		u.items = append(u.items, it)
	}
	return u, nil
}

func (u *Unit) index(it *item) error {
	switch n := it.node; n.Kind {
	case syntax.Function, syntax.Declaration, syntax.Struct, syntax.Union, syntax.Enum:
	case syntax.Word:
		return nil
	default:
		if n.Kind == syntax.ExpressionStatement && len(n.Children) == 0 {
			return nil
		}
		return &source.Error{Span: u.tree.Span(n), Code: source.CodeSyntax, Message: "expected a declaration or a function"}
	}
	u.indexTags(it)
	for _, child := range it.node.Children {
		name := declaredName(child)
		if child.Role != syntax.Declarator || name == nil {
			continue
		}
		text := u.tree.Text(name)
		if it.node.Kind == syntax.Function {
			if u.definition(text) != nil {
				return &source.Error{Span: u.tree.Span(name), Code: codeInvalid, Message: text + " is defined twice"}
			}
			it.name = name
		}
		u.names[text] = append(u.names[text], declared{it, child})
	}
	return nil
}

func (u *Unit) indexTags(it *item) {
	add := func(name string, n *syntax.Node) { u.names[name] = append(u.names[name], declared{it, n}) }
	it.node.Walk(func(n *syntax.Node) bool {
		if isTagged(n) && n.Child(syntax.Body) != nil {
			if tag := n.Child(syntax.Tag); tag != nil {
				add(tagKey(u.tree.Text(tag)), n)
			}
			if n.Kind == syntax.Enum {
				for _, enumerator := range n.Child(syntax.Body).Children {
					add(u.tree.Text(enumerator), n)
				}
			}
		}
		return n.Kind != syntax.Compound && n.Kind != syntax.Braces && n.Role != syntax.Parameters
	})
}

func isTagged(n *syntax.Node) bool {
	return n.Kind == syntax.Struct || n.Kind == syntax.Union || n.Kind == syntax.Enum
}

func tagKey(tag string) string { return "tag " + tag }

// definition is the function with a body that has the name, or nil.
func (u *Unit) definition(name string) *item {
	for _, d := range u.names[name] {
		if d.name != nil && d.part.Role == syntax.Declarator {
			return d.item
		}
	}
	return nil
}

// hasWord reports whether a declaration has the keyword among its specifiers.
func (u *Unit) hasWord(declaration *syntax.Node, word string) bool {
	for _, child := range declaration.Children {
		if child.Kind == syntax.Word && u.tree.Text(child) == word {
			return true
		}
	}
	return false
}

// isStatic reports whether the name at file scope is hidden from other files.
func (u *Unit) isStatic(name string) bool {
	for _, d := range u.names[name] {
		if u.hasWord(d.node, "static") {
			return true
		}
	}
	return false
}

// Lower lowers a function and all that it reaches. The error is a *source.Unsupported for C that
// is not taken, and a *source.Error for C that is invalid.
func (u *Unit) Lower(name string) (*ir.Function, error) {
	function, err := u.LowerPlainly(name)
	if err == nil {
		pass.RunAll(function)
	}
	return function, err
}

// LowerPlainly is Lower before the passes from ir to ir.
func (u *Unit) LowerPlainly(name string) (*ir.Function, error) {
	it := u.definition(name)
	if it == nil {
		return nil, &source.Error{Code: codeInvalid, Message: fmt.Sprintf("no function %s is defined", name)}
	}
	// What a pointer may hold is learnt while lowering, and each pass starts from what the last
	// one learnt. A pass that learns nothing was right throughout; with few pointers it is the first.
	known, steps := newFacts(), 0
	for passes := 0; passes < maxPasses+len(known.refused); passes++ {
		l := newLowerer(u, known)
		l.root = name
		l.steps = steps
		var function *ir.Function
		err := attempt(func() { function = l.function(it) })
		if !known.grew || err != nil && l.steps > maxSteps {
			return function, err
		}
		known = known.forNextPass()
		steps = l.steps
	}
	return nil, &source.Unsupported{Span: u.tree.Span(it.name),
		Construct: fmt.Sprintf("a pointer that changes hands more than %d times around a loop", maxPasses)}
}

// isDefinedHere reports whether the file gives a global its storage, and so its first value.
func (u *Unit) isDefinedHere(name string) bool {
	return slices.ContainsFunc(u.names[name], func(d declared) bool {
		return d.part.Kind == syntax.InitDeclarator || !u.hasWord(d.node, "extern")
	})
}
