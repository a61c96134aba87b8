package lower

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// Digest identifies code by its tokens, whatever their positions and the comments between them.
type Digest [sha256.Size]byte

// Definition is a function with a body.
type Definition struct {
	HasDirectives bool // of OpenMP, or ivdep, in its own text
	Name          string
	Span          source.Span // the name
	Static        bool
	Callees       []string // the functions with bodies that it mentions, sorted
	// Variables are the other names at file scope that it mentions, directly or through initialisers.
	Variables []string
	// Escapes says that it may be called other than by name: its address is taken, or an attribute has it run.
	Escapes bool
	Runs    bool // before or after main
	// OwnDigest covers its tokens and the types, constants, globals and prototypes that it uses.
	OwnDigest Digest
	// Digest covers the same for the function and for all that it calls, directly or not.
	Digest Digest
}

// Functions lists the definitions in the order of the file.
func (u *Unit) Functions() []Definition { return slices.Clone(u.functions()) }

// summary is an item's tokens, hashed, and the names at file scope that it may refer to.
// A local that hides such a name is counted too, which at worst costs a needless proof.
type summary struct {
	digest   Digest
	mentions []string
}

type digester struct {
	*Unit
	summaries map[*item]*summary
	escaping  map[string]bool
}

func (u *Unit) listFunctions() []Definition {
	d := digester{u, map[*item]*summary{}, u.escapingFunctions()}
	var list []Definition
	positions := map[string]int{}
	for _, it := range u.items {
		if it.name != nil {
			positions[u.tree.Text(it.name)] = len(list)
			list = append(list, d.define(it))
		}
	}
	graph := callGraph{list: list, positions: positions, order: make([]int, len(list))}
	for i := range list {
		graph.visit(i)
	}
	return list
}

// callGraph fills in each Digest from those of the callees, in linear time. Functions that call
// each other are found by Tarjan's algorithm, and hashed together.
type callGraph struct {
	list      []Definition
	positions map[string]int
	order     []int // by position: from 1 up while it is on the stack, and MaxInt once it has a Digest
	stack     []int
}

// visit gives the lowest order that a function reaches.
func (g *callGraph) visit(i int) (lowest int) {
	if g.order[i] != 0 {
		return g.order[i]
	}
	g.stack = append(g.stack, i)
	g.order[i] = len(g.stack)
	lowest = len(g.stack)
	for _, callee := range g.list[i].Callees {
		lowest = min(lowest, g.visit(g.positions[callee]))
	}
	if lowest == g.order[i] {
		g.digestTogether(g.stack[lowest-1:])
		g.stack = g.stack[:lowest-1]
	}
	return lowest
}

func (g *callGraph) digestTogether(members []int) {
	slices.SortFunc(members, func(i, j int) int { return strings.Compare(g.list[i].Name, g.list[j].Name) })
	var text []byte
	for _, i := range members {
		text = append(text, g.list[i].OwnDigest[:]...)
		for _, callee := range g.list[i].Callees {
			text = append(text, g.list[g.positions[callee]].Digest[:]...) // still zero for a member
		}
	}
	shared := sha256.Sum256(text)
	for _, i := range members {
		g.list[i].Digest = sha256.Sum256(append(shared[:], g.list[i].OwnDigest[:]...))
		g.order[i] = math.MaxInt
	}
}

// closure visits start and, once each and in a fixed order, all that visit leads to.
func closure[T comparable](start T, visit func(T) []T) {
	seen := map[T]bool{start: true}
	for queue := []T{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range visit(queue[0]) {
			if !seen[next] {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
}

func (d digester) define(function *item) Definition {
	name := d.tree.Text(function.name)
	text := fmt.Append(nil, d.Dialect)
	callees := map[string]bool{}
	variables := map[string]bool{}
	closure(function, func(it *item) (used []*item) {
		s := d.summarise(it)
		text = append(text, s.digest[:]...)
		for _, mention := range s.mentions {
			if d.definition(mention) != nil {
				callees[mention] = true
				continue
			}
			variables[mention] = true
			for _, declaration := range d.names[mention] {
				used = append(used, declaration.item)
			}
		}
		return used
	})
	runs := false
	for _, declaration := range d.names[name] { // the attributes of a prototype count too
		for _, e := range d.extensionsIn(declaration.node) {
			runs = runs || e.Bearing == syntax.Runs
			if declaration.item != function {
				text = append(text, e.Text...)
			}
		}
	}
	return Definition{Name: name, Span: d.tree.Span(function.name), Static: d.isStatic(name),
		Variables: slices.Sorted(maps.Keys(variables)), Escapes: runs || d.escaping[name], Runs: runs,
		HasDirectives: withBearing(d.extensionsIn(function.node), syntax.Directive) != nil,
		Callees:       slices.Sorted(maps.Keys(callees)), OwnDigest: sha256.Sum256(text)}
}

func (d digester) summarise(it *item) *summary {
	if s := d.summaries[it]; s != nil {
		return s
	}
	s, mentions := &summary{}, map[string]bool{}
	var text []byte
	for i := it.node.First; i <= it.node.Last; i++ {
		token := &d.tree.Tokens[i]
		text = append(append(text, token.Text...), 0)
		if token.Kind != preprocess.Identifier || it.name != nil && i == it.name.First {
			continue
		}
		if d.names[token.Text] != nil {
			mentions[token.Text] = true
		}
		if token.Text == "struct" || token.Text == "union" || token.Text == "enum" {
			mentions[tagKey(d.tree.Tokens[i+1].Text)] = true
		}
	}
	for _, e := range d.extensionsIn(it.node) {
		text = fmt.Appendf(text, "%d %s\x00", e.Before-it.node.First, e.Text)
		for word := range strings.FieldsSeq(e.Text) {
			mentions[word], mentions[tagKey(word)] = true, true
		}
	}
	s.digest = sha256.Sum256(d.appendUsage(text, it))
	s.mentions = slices.Sorted(maps.Keys(mentions))
	d.summaries[it] = s
	return s
}

// appendUsage adds how the file uses a static variable, which may make it a constant.
func (d digester) appendUsage(text []byte, it *item) []byte {
	if it.node.Kind != syntax.Declaration || !d.hasWord(it.node, "static") {
		return text
	}
	for _, child := range it.node.Children {
		name := declaredName(child)
		if child.Role == syntax.Declarator && name != nil && parameterList(child) == nil && !d.isPlainConst(it.node, child) {
			text = fmt.Append(text, d.usage()[d.tree.Text(name)])
		}
	}
	return text
}

// isPlainConst reports whether a declarator declares numbers that are const.
func (d digester) isPlainConst(declaration, declarator *syntax.Node) bool {
	for n := declarator; n != nil; n = innerDeclarator(n) {
		if n.Kind == syntax.PointerDeclarator {
			return false
		}
	}
	return d.hasWord(declaration, "const")
}
