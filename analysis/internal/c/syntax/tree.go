// Package syntax parses preprocessed C with tree-sitter into a plain, immutable tree.
//
// tree-sitter never sees the user's text. It parses a skeleton in which every token is replaced by
// a stand-in of its class, chosen so that the grammar's ambiguities cannot arise: see skeleton.go.
package syntax

import (
	"slices"

	"loopeq/analysis/internal/c/preprocess"
)

// Tree is one parsed file.
type Tree struct {
	// Tokens are those that were parsed: attributes are gone, a repeated group is one token,
	// and a token with no text stands where a type was left out.
	Tokens     []preprocess.Token
	Root       *Node
	Extensions []Extension
}

// Node is a construct. Punctuation and keywords have no nodes.
type Node struct {
	Kind Kind
	Role Role
	// Repeated marks an expression that a macro copied. It was parsed once and has several parents.
	Repeated    bool
	First, Last int32 // indices of tokens, both included
	Children    []*Node
}

// Kind is what a node is.
type Kind uint8

// The kinds of node. Children come in the order of the text.
const (
	Other Kind = iota
	File
	Function
	Declaration // of variables, typedefs, fields or a parameter
	Word        // a type's name, a qualifier or a storage class
	Typeof
	Struct
	Union
	Enum
	Enumerator
	BitField
	TypeName
	InitDeclarator
	PointerDeclarator
	ArrayDeclarator
	FunctionDeclarator
	GroupDeclarator
	List // of parameters, arguments, fields or enumerators
	Ellipsis
	Braces // an initialiser list
	Designation
	IndexDesignator
	FieldDesignator

	Compound
	ExpressionStatement
	If
	Else
	Switch
	Case
	While
	Do
	For
	Return
	Break
	Continue
	Goto
	Labeled

	Name
	Literal
	Group // parentheses
	Comma
	Conditional
	Assignment
	Binary
	Unary
	Update // ++ or --
	Cast
	Sizeof // or alignof
	Subscript
	Call
	Member
	CompoundLiteral
)

// Role is what a node is to its parent, where its position does not tell.
type Role uint8

// The roles.
const (
	NoRole Role = iota
	Body
	Condition
	Declarator
	Initializer
	Parameters
	Size
	Step
	Tag
	Type
	Value
)

// Child is the first child with the role, or nil.
func (n *Node) Child(role Role) *Node {
	for _, child := range n.Children {
		if child.Role == role {
			return child
		}
	}
	return nil
}

// Bare is the expression with its outer parentheses removed.
func (n *Node) Bare() *Node {
	for n.Kind == Group {
		n = n.Children[0]
	}
	return n
}

// IsPostfix reports whether an Update has its operator after its operand.
func (n *Node) IsPostfix() bool { return n.Kind == Update && n.Children[0].First == n.First }

// Walk visits n and, where visit returns true, what lies below. A repeated group is entered once.
func (n *Node) Walk(visit func(*Node) bool) {
	if !visit(n) {
		return
	}
	for _, child := range n.Children {
		if child.First >= n.First {
			child.Walk(visit)
		}
	}
}

// Text is the first token of a node: all of a Name, a Word or a Literal.
func (t *Tree) Text(n *Node) string { return t.Tokens[n.First].Text }

// Operator is the index of the token that is the operator of an expression.
func (n *Node) Operator() int32 {
	if operand := n.Children[0]; operand.First == n.First {
		return operand.Last + 1
	}
	return n.First
}

// With gives a tree in which the nodes of t stay valid, and whose Root is a copy of other's.
func (t *Tree) With(other *Tree) *Tree {
	shift := int32(len(t.Tokens))
	copies := map[*Node]*Node{}
	var move func(*Node) *Node
	move = func(n *Node) *Node {
		if copies[n] == nil {
			moved := &Node{Kind: n.Kind, Role: n.Role, Repeated: n.Repeated, First: n.First + shift, Last: n.Last + shift}
			for _, child := range n.Children {
				moved.Children = append(moved.Children, move(child))
			}
			copies[n] = moved
		}
		return copies[n]
	}
	return &Tree{Tokens: slices.Concat(t.Tokens, other.Tokens), Root: move(other.Root), Extensions: t.Extensions}
}
