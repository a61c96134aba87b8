package syntax

// #include "flatten.h"
import "C"

import (
	"strings"
	"sync"
	"unsafe"

	sitter "github.com/tree-sitter/go-tree-sitter"
	sitterc "github.com/tree-sitter/tree-sitter-c/bindings/go"
)

// maxDepth is how deeply nodes may nest. A sum nests once for each term.
const maxDepth = 10000

var kindNames = map[Kind]string{
	File: "translation_unit", Function: "function_definition",
	Declaration: "declaration field_declaration parameter_declaration",
	Word:        "primitive_type type_qualifier", Typeof: "alignas_qualifier",
	Struct: "struct_specifier", Union: "union_specifier", Enum: "enum_specifier", Enumerator: "enumerator",
	BitField: "bitfield_clause", TypeName: "type_descriptor", InitDeclarator: "init_declarator",
	PointerDeclarator:  "pointer_declarator abstract_pointer_declarator",
	ArrayDeclarator:    "array_declarator abstract_array_declarator",
	FunctionDeclarator: "function_declarator abstract_function_declarator",
	GroupDeclarator:    "parenthesized_declarator abstract_parenthesized_declarator",
	List:               "parameter_list argument_list field_declaration_list enumerator_list",
	Ellipsis:           "variadic_parameter", Braces: "initializer_list", Designation: "initializer_pair",
	IndexDesignator: "subscript_designator", FieldDesignator: "field_designator",

	Compound: "compound_statement", ExpressionStatement: "expression_statement", If: "if_statement",
	Else: "else_clause", Switch: "switch_statement", Case: "case_statement", While: "while_statement",
	Do: "do_statement", For: "for_statement", Return: "return_statement", Break: "break_statement",
	Continue: "continue_statement", Goto: "goto_statement", Labeled: "labeled_statement",

	Name:    "null identifier field_identifier type_identifier statement_identifier",
	Literal: "number_literal", Group: "parenthesized_expression", Comma: "comma_expression",
	Conditional: "conditional_expression", Assignment: "assignment_expression", Binary: "binary_expression",
	Unary: "unary_expression pointer_expression", Update: "update_expression", Cast: "cast_expression",
	Sizeof: "sizeof_expression alignof_expression", Subscript: "subscript_expression", Call: "call_expression",
	Member: "field_expression", CompoundLiteral: "compound_literal_expression",
}

var roleNames = map[Role]string{Body: "body", Condition: "condition", Declarator: "declarator",
	Initializer: "initializer", Parameters: "parameters", Size: "size", Step: "update", Tag: "name",
	Type: "type", Value: "value"}

// grammar is tree-sitter-c, with its numbers translated.
type grammar struct {
	language *sitter.Language
	kinds    []Kind // by symbol
	roles    []Role // by field
}

var loadGrammar = sync.OnceValue(func() *grammar {
	C.loopeq_use_libc_allocator()
	language := sitter.NewLanguage(sitterc.Language())
	g := &grammar{language, make([]Kind, language.NodeKindCount()), make([]Role, language.FieldCount()+1)}
	for kind, names := range kindNames {
		for name := range strings.FieldsSeq(names) {
			g.kinds[language.IdForNodeKind(name, true)] = kind
		}
	}
	for role, name := range roleNames {
		g.roles[language.FieldIdForName(name)] = role
	}
	return g
})

// converter builds Nodes from the flattened tree.
type converter struct {
	*grammar
	skeleton *skeleton
	flat     []C.FlatNode // what is left to convert
	shift    int32        // from the tokens of a model to those of the statement that is made from it

	groups map[int32]*Node        // the groups that are repeated later, by first token
	models map[int32][]C.FlatNode // the statements whose shape recurs, by first token

	nodes    []Node // unused room
	children []*Node
}

// convert copies a tree that has no errors.
func convert(root *sitter.Node, s *skeleton) (*Tree, error) {
	flat := make([]C.FlatNode, root.DescendantCount())
	var tooDeepAt C.uint32_t
	// A sitter.Node holds a TSNode and nothing else.
	if C.loopeq_flatten(unsafe.Pointer(root), &flat[0], maxDepth, &tooDeepAt) == 0 {
		return nil, tooDeep(typed(&s.tokens[s.tokenAt[tooDeepAt]]), maxDepth)
	}
	c := converter{grammar: loadGrammar(), skeleton: s, flat: flat, groups: map[int32]*Node{}, models: map[int32][]C.FlatNode{}}
	for _, opener := range s.repeats.original {
		c.groups[opener] = nil
	}
	return &Tree{Tokens: s.tokens, Root: c.node(), Extensions: s.extensions}, nil
}

// carve takes count elements from a chunk, and makes a new chunk when it runs out.
func carve[T any](room *[]T, count int) []T {
	if len(*room) < count {
		*room = make([]T, max(count, 128))
	}
	taken := (*room)[:count:count]
	*room = (*room)[count:]
	return taken
}

func (c *converter) node() *Node {
	from := c.flat
	flat := c.flat[0]
	n := &carve(&c.nodes, 1)[0]
	*n = Node{Kind: c.kinds[flat.symbol], Role: c.roles[flat.field], Children: carve(&c.children, int(flat.children)),
		First: c.skeleton.tokenAt[flat.start] + c.shift, Last: c.skeleton.tokenAt[flat.end-1] + c.shift}
	c.flat = c.flat[1:]
	if n.Kind == Braces && c.skeleton.tables[n.First] != nil {
		n.Children = c.entries(len(n.Children), c.skeleton.tables[n.First])
		return n
	}
	for i := range n.Children {
		n.Children[i] = c.node()
		n.Last = max(n.Last, n.Children[i].Last) // a child made from a model is longer than its stand-in
	}
	switch {
	case n.Kind == Word && len(n.Children) == 1:
		return n.Children[0] // a Typeof
	case n.Kind == Group:
		c.share(n)
	case n.IsPostfix():
		bindPostfix(n)
	case n.Kind == ExpressionStatement && len(n.Children) == 0:
		return c.fromModel(n)
	case c.shift == 0 && c.skeleton.tokens[n.Last].Text == ";" && n.Kind != File:
		c.models[n.First] = from
	}
	return n
}

// fromModel gives the statement that an empty one stands for, if it stands for any.
func (c *converter) fromModel(empty *Node) *Node {
	model, standsIn := c.skeleton.shapes.models[empty.First]
	if !standsIn {
		return empty
	}
	rest := c.flat
	defer func() { c.flat, c.shift = rest, 0 }()
	c.flat, c.shift = c.models[model], empty.First-model
	if c.flat == nil {
		return &Node{Kind: Other, First: empty.First, Last: empty.First}
	}
	return c.node()
}

// entries makes those of a table from its models, which are the next nodes.
func (c *converter) entries(shapes int, table []entry) []*Node {
	models := make([][]C.FlatNode, shapes)
	for i := range models {
		models[i] = c.flat
		c.node()
	}
	rest := c.flat
	defer func() { c.flat, c.shift = rest, 0 }()
	nodes := make([]*Node, len(table))
	for i, e := range table {
		c.flat = models[e.shape]
		c.shift = e.token - c.skeleton.tokenAt[c.flat[0].start]
		nodes[i] = c.node()
	}
	return nodes
}

// share gives the stand-in for a repeated group the children of the first copy.
func (c *converter) share(group *Node) {
	if _, wanted := c.groups[group.First]; wanted {
		c.groups[group.First] = group
		group.Bare().Repeated = true
	} else if opener, repeats := c.skeleton.repeats.original[group.First]; repeats {
		if first := c.groups[opener]; first != nil {
			group.Children = first.Children
		} else {
			group.Kind = Other
		}
	}
}

// bindPostfix corrects tree-sitter-c's reading of -x++ as (-x)++.
func bindPostfix(n *Node) {
	prefix := n.Children[0]
	if prefix.Kind != Unary && prefix.Kind != Cast && prefix.Kind != Sizeof {
		return
	}
	outer, update := *prefix, *n
	slot := &outer.Children[len(outer.Children)-1]
	update.Children[0] = *slot
	update.First = (*slot).First
	update.Role = (*slot).Role
	outer.Last, outer.Role = n.Last, n.Role
	*n = outer
	*prefix = update
	*slot = prefix
	bindPostfix(prefix)
}
