package lower

import (
	"maps"
	"slices"
	"unicode/utf8"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
)

// Tree is the file as it was parsed.
func (u *Unit) Tree() *syntax.Tree { return u.tree }

// Excerpt is the part of a file that one function needs, as C that asks for no other file: what the
// file only declares is defined, and nothing is inline. Hints, such as most attributes, are gone.
type Excerpt struct {
	Items      [][]preprocess.Token // declarations and functions, in the order of the file
	Defined    map[string]bool      // the names and tags that the items define at file scope
	Free       []string             // the names and tags that they use and do not define, sorted
	Blank      []string             // the variables at file scope that have no initialiser
	Parameters int                  // of the function
}

var semicolon = preprocess.Token{Kind: preprocess.Punctuator, Text: ";"}

// excerpter makes an Excerpt.
type excerpter struct {
	*Unit
	defined, free map[string]bool
	tags          []*syntax.Node // the structs and unions that are defined
	blank         []string
	isInexact     bool // the tokens that are kept might mean something else, or not compile
}

// Excerpt gives nil if the function needs something that would not survive being cut out.
func (u *Unit) Excerpt(function string) *Excerpt {
	if u.Dialect != (Dialect{}) { // gcc with no flags would give the tokens another meaning
		return nil
	}
	e := &excerpter{Unit: u, defined: map[string]bool{}, free: map[string]bool{}}
	root := u.definition(function)
	needed := map[*item]bool{}
	closure(root, func(it *item) []*item {
		needed[it] = true
		return e.visit(it)
	})
	excerpt := &Excerpt{Defined: e.defined, Free: slices.Sorted(maps.Keys(e.free))}
	excerpt.Parameters = u.countParameters(root)
	for _, n := range e.tags { // or else a prototype might be the first to mention one, and keep it to itself
		excerpt.Items = append(excerpt.Items, []preprocess.Token{u.tree.Tokens[n.First], u.tree.Tokens[n.Child(syntax.Tag).First], semicolon})
	}
	for _, it := range u.items {
		if needed[it] {
			excerpt.Items = append(excerpt.Items, e.tokens(it))
		}
	}
	if e.isInexact {
		return nil
	}
	excerpt.Blank = e.blank
	return excerpt
}

func (u *Unit) countParameters(function *item) int {
	list := parameterList(function.node.Child(syntax.Declarator))
	if list.Last == list.First+2 && u.tree.Text(list.Children[0]) == "void" {
		return 0
	}
	return len(list.Children)
}

// visit gives the items that declare what an item mentions. A local that hides a name at file scope
// counts as a mention of it, which at worst brings in too much.
func (e *excerpter) visit(it *item) (used []*item) {
	if len(e.extensionsIn(it.node)) > 0 {
		e.isInexact = true
	}
	mentions, own := e.namesIn(it)
	for _, m := range mentions {
		declarations := e.names[m.key]
		if !slices.ContainsFunc(declarations, e.isDefinition) {
			if !own[m.key] {
				e.free[m.name] = true
			}
			continue
		}
		e.defined[m.name] = true
		for _, d := range declarations {
			used = append(used, d.item)
			if m.key != m.name && d.part.Kind != syntax.Enum && !slices.Contains(e.tags, d.part) {
				e.tags = append(e.tags, d.part)
			}
		}
	}
	return used
}

// isDefinition is false of a mere prototype, whose function is the library's or uninterpreted.
func (e *excerpter) isDefinition(d declared) bool {
	return d.name != nil || !e.isPrototype(d.node, d.part)
}

func (u *Unit) isPrototype(declaration, declarator *syntax.Node) bool {
	nearest := syntax.Other // to the name
	for n := declarator; n != nil; n = innerDeclarator(n) {
		if n.Kind != syntax.GroupDeclarator && n.Kind != syntax.Name {
			nearest = n.Kind
		}
	}
	return nearest == syntax.FunctionDeclarator && !u.hasWord(declaration, "typedef")
}

// mention is one use of a name, or one declaration.
type mention struct {
	name string
	key  string // as in Unit.names
}

// namesIn lists the names in an item, but for labels and the fields that it picks.
// It also gives the keys of those that it declares in an inner scope.
func (e *excerpter) namesIn(it *item) (mentions []mention, own map[string]bool) {
	own = map[string]bool{}
	skipped := map[*syntax.Node]bool{}
	it.node.Walk(func(n *syntax.Node) bool {
		name := e.tree.Text(n)
		switch {
		case skipped[n]:
		case n.Kind == syntax.Name && name == preprocess.AssertName: // the program defines it
		case n.Kind == syntax.Union: // a caller could not set it as the ir holds it
			e.isInexact = true
		case n.Kind == syntax.Other, n.Kind == syntax.Literal && utf8.RuneCountInString(name) != len(name): // its bytes depend on the file's encoding
			e.isInexact = true
		case n.Kind == syntax.Name, n.Kind == syntax.Word && name != "" && !syntax.IsKeyword(name):
			mentions = append(mentions, mention{name, name})
		case n.Kind == syntax.Member, n.Kind == syntax.FieldDesignator:
			skipped[n.Children[len(n.Children)-1]] = true
		case n.Kind == syntax.Goto, n.Kind == syntax.Labeled:
			skipped[n.Children[0]] = true
		case n.Kind == syntax.Enumerator:
			own[name] = true
		case isTagged(n) && n.Child(syntax.Tag) != nil:
			skipped[n.Child(syntax.Tag)] = true
			tag := e.tree.Text(n.Child(syntax.Tag))
			mentions = append(mentions, mention{tag, tagKey(tag)})
			own[tagKey(tag)] = own[tagKey(tag)] || n.Child(syntax.Body) != nil
		case n.Kind == syntax.Function: // the parameters of an old-style definition may have no declaration
			for _, parameter := range parameterList(n.Child(syntax.Declarator)).Children {
				own[e.tree.Text(parameter)] = own[e.tree.Text(parameter)] || isBareName(parameter)
			}
		case n.Kind == syntax.Declaration:
			e.noteDeclaration(n, it, own)
		}
		return true
	})
	return mentions, own
}

func isBareName(parameter *syntax.Node) bool {
	return parameter.First == parameter.Last && (parameter.Kind == syntax.Name || len(parameter.Children) == 1 && parameter.Children[0].Kind == syntax.Name)
}

func (e *excerpter) noteDeclaration(n *syntax.Node, it *item, own map[string]bool) {
	for _, name := range e.DeclaredBy(n) {
		isPrototype := e.isPrototype(n, name.Declarator)
		switch {
		case n == it.node: // it may be here for the sake of another declarator
			e.isInexact = e.isInexact || isPrototype && e.definition(name.Text) == nil
		case isPrototype || e.hasWord(n, "extern"): // it names something that the excerpt may lack
			e.isInexact = true
		default:
			own[name.Text] = true
		}
	}
}

// DeclaredName is one of the names that a declaration or a function's definition declares.
type DeclaredName struct {
	Text             string
	Name, Declarator *syntax.Node
}

// DeclaredBy lists the names that a node declares.
func (u *Unit) DeclaredBy(declaration *syntax.Node) (names []DeclaredName) {
	for _, child := range declaration.Children {
		if child.Role != syntax.Declarator {
			continue
		}
		if name := declaredName(child); name != nil {
			names = append(names, DeclaredName{u.tree.Text(name), name, child})
		}
	}
	return names
}

// tokens spells an item, less the specifiers that would leave something undefined at link time, or an input read-only.
func (e *excerpter) tokens(it *item) (tokens []preprocess.Token) {
	dropped := map[string]bool{"inline": true, "__inline": true, "__inline__": true}
	for i, name := range e.DeclaredBy(it.node) {
		isInitialised := slices.ContainsFunc(e.names[name.Text], func(d declared) bool { return d.part.Kind == syntax.InitDeclarator })
		isVariable := e.definition(name.Text) == nil
		dropsExtern := isVariable && !e.isDefinedHere(name.Text)
		dropsConst := isVariable && !isInitialised
		if i > 0 && (dropped["extern"] != dropsExtern || dropped["const"] != dropsConst) && (e.hasWord(it.node, "extern") || e.hasWord(it.node, "const")) {
			e.isInexact = true // the declarators share the word, and only some can do without it
		}
		if isVariable && !isInitialised && !e.hasWord(it.node, "typedef") {
			e.blank = append(e.blank, name.Text)
		}
		dropped["extern"] = dropsExtern
		dropped["const"] = dropsConst
	}
	for _, i := range e.tree.Unfold(it.node) {
		token := e.tree.Tokens[i]
		isSpecifier := func(child *syntax.Node) bool { return child.Kind == syntax.Word && child.First == i }
		if !dropped[token.Text] || !slices.ContainsFunc(it.node.Children, isSpecifier) {
			tokens = append(tokens, token)
		}
	}
	if isTagged(it.node) { // a definition of a type alone, whose node ends at its brace
		tokens = append(tokens, semicolon)
	}
	return tokens
}
