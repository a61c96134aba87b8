package lower

import (
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// Calls is what the text of one function shows of the arguments that it passes to another. It needs no lowering,
// so it serves a caller that is full of input and output.
type Calls struct {
	// Overlap is a call that may pass one array twice, or one that the callee also reaches by name. It may be nowhere.
	Overlap source.Span
	// KeepExtents says that each array parameter gets an array that is declared with the very same constant extent.
	KeepExtents bool
}

// caller is a function whose calls are being read.
type caller struct {
	*Unit
	node       *syntax.Node
	declarator map[string]*syntax.Node   // by name; nil if several declare it
	isAddress  map[string]bool           // by name: it may hold an address, or is an array
	values     map[string][]*syntax.Node // by name: all that is assigned to it or to a part of it
}

// CallsOf reads the calls from one function to another, which reaches the variables at file scope that are given.
func (u *Unit) CallsOf(from, to string, reached []string) Calls {
	c := u.readCaller(u.definition(from).node)
	calls := Calls{KeepExtents: true}
	parameters := parameterList(u.definition(to).node.Child(syntax.Declarator)).Children
	c.node.Walk(func(n *syntax.Node) bool {
		if n.Kind != syntax.Call || u.tree.Text(n.Children[0].Bare()) != to {
			return true
		}
		arguments := n.Children[1].Children
		if c.mayOverlap(to, arguments, reached) {
			calls.Overlap = u.tree.Span(n)
		}
		for i, argument := range arguments[:min(len(arguments), len(parameters))] {
			calls.KeepExtents = calls.KeepExtents && c.keepsExtent(parameters[i], argument.Bare())
		}
		return true
	})
	return calls
}

func (u *Unit) readCaller(function *syntax.Node) *caller {
	c := &caller{Unit: u, node: function, declarator: map[string]*syntax.Node{}, isAddress: map[string]bool{},
		values: map[string][]*syntax.Node{}}
	for _, it := range u.items { // any function may aim a global pointer
		it.node.Walk(func(n *syntax.Node) bool {
			c.read(n, it.node == function || it.name == nil)
			return true
		})
	}
	return c
}

// read notes what one node says. Of other functions, only what they assign to globals counts.
func (c *caller) read(n *syntax.Node, isOwn bool) {
	switch {
	case n.Kind == syntax.Declaration && isOwn:
		for _, d := range n.Children {
			if d.Role == syntax.Declarator && declaredName(d) != nil {
				c.declare(n, d)
			}
		}
	case n.Kind == syntax.Assignment:
		if root, _ := c.path(n.Children[0]); isOwn || c.Declares(root) {
			c.values[root] = append(c.values[root], n.Children[1])
		}
	case n.Kind == syntax.Call && isOwn: // as in posix_memalign(&p, ...) or aim(&p, q)
		for _, argument := range n.Children[1].Children {
			if bare := argument.Bare(); bare.Kind == syntax.Unary && c.tree.Text(bare) == "&" && bare.Children[0].Bare().Kind == syntax.Name {
				name := c.tree.Text(bare.Children[0].Bare())
				c.values[name] = append(c.values[name], n.Children[1].Children...)
			}
		}
	}
}

func (c *caller) declare(declaration, d *syntax.Node) {
	name := c.tree.Text(declaredName(d))
	if _, again := c.declarator[name]; again {
		c.declarator[name] = nil
	} else {
		c.declarator[name] = d
	}
	plain := d
	if value := d.Child(syntax.Value); value != nil {
		c.values[name] = append(c.values[name], value)
		plain = innerDeclarator(d)
	}
	c.isAddress[name] = c.isAddress[name] || plain.Kind != syntax.Name || !c.isArithmetic(declaration)
}

// path splits s[i].a->b into the name s and the fields ".a.b". The name is empty for other code.
func (c *caller) path(n *syntax.Node) (root, fields string) {
	switch n = n.Bare(); {
	case n.Kind == syntax.Name:
		return c.tree.Text(n), ""
	case n.Kind == syntax.Subscript, n.Kind == syntax.Unary && c.tree.Text(n) == "*":
		return c.path(n.Children[0])
	case n.Kind == syntax.Member:
		root, fields = c.path(n.Children[0])
		return root, fields + "." + c.tree.Text(n.Children[1])
	}
	return "", ""
}

// origins adds the variables and fields whose memory an expression may point into. What a call gives is
// taken to be fresh, or to come from its arguments or from the variables that its function names.
func (c *caller) origins(root *syntax.Node, found map[string]bool) {
	add := func(name, fields string) {
		if !found[name+fields+"."] {
			found[name+fields+"."] = true
			for _, value := range c.values[name] {
				c.origins(value, found)
			}
		}
	}
	root.Walk(func(n *syntax.Node) bool {
		operand, isTaken := n, n.Kind == syntax.Unary && c.tree.Text(n) == "&"
		if isTaken {
			operand = n.Children[0]
		}
		name, fields := c.path(operand)
		if name != "" && c.definition(name) != nil {
			c.walkUses(c.definition(name).node, func(used string) {
				if c.Declares(used) && c.isAddress[used] && c.definition(used) == nil {
					add(used, "")
				}
			})
		} else if name != "" && (isTaken || c.isAddress[name]) {
			add(name, fields)
		}
		return name == "" && n.Kind != syntax.Sizeof && n.Kind != syntax.TypeName
	})
}

func (c *caller) mayOverlap(callee string, arguments []*syntax.Node, reached []string) bool {
	parameters := parameterList(c.definition(callee).node.Child(syntax.Declarator)).Children
	written := map[string]bool{}
	touched := map[string]bool{}
	for _, name := range reached {
		if c.Declares(name) && !c.hasWord(c.names[name][0].node, "typedef") {
			written[name+"."] = true
			for _, value := range c.values[name] {
				c.origins(value, written)
			}
		}
	}
	for i, argument := range arguments {
		if i < len(parameters) && c.isPlainNumber(parameters[i]) {
			continue
		}
		own := map[string]bool{}
		c.origins(argument, own)
		isRead := c.onlyReads(callee, i, 0)
		if meet(own, written) || !isRead && meet(own, touched) {
			return true
		}
		maps.Copy(touched, own)
		if !isRead {
			maps.Copy(written, own)
		}
	}
	return false
}

func (c *caller) isPlainNumber(parameter *syntax.Node) bool {
	d := parameter.Child(syntax.Declarator)
	return d != nil && d.Kind == syntax.Name && c.isArithmetic(parameter)
}

// meet reports whether a path of one set is one of the other, or a part of it.
func meet(a, b map[string]bool) bool {
	for x := range a {
		for y := range b {
			if strings.HasPrefix(x, y) || strings.HasPrefix(y, x) {
				return true
			}
		}
	}
	return false
}

func (c *caller) keepsExtent(parameter, argument *syntax.Node) bool {
	wanted := c.firstExtent(parameter.Child(syntax.Declarator))
	if wanted == nil {
		return c.isArithmetic(parameter) // a typedef may hide one
	}
	given := c.firstExtent(c.declarator[c.tree.Text(argument)])
	if argument.Kind != syntax.Name || given == nil {
		return false
	}
	same := func(a, b preprocess.Token) bool { return a.Text == b.Text && a.Kind != preprocess.Identifier }
	return slices.EqualFunc(c.tree.Tokens[wanted.First:wanted.Last+1], c.tree.Tokens[given.First:given.Last+1], same)
}

// firstExtent is nil unless a declarator declares an array, and says how long it is.
func (c *caller) firstExtent(d *syntax.Node) *syntax.Node {
	for ; d != nil; d = innerDeclarator(d) {
		if inner := innerDeclarator(d); d.Kind == syntax.ArrayDeclarator && inner != nil && inner.Kind == syntax.Name {
			return d.Child(syntax.Size)
		}
	}
	return nil
}
