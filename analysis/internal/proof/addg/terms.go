package addg

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/algebra"
)

// Apply builds the term of a node that is an operation, asking operand for those of its arguments
// that it needs. It gives nil for a Read, an Index or Cases, whose meaning depends on the instance.
func (n *Node) Apply(b *algebra.Builder, operand func(*Node) *algebra.Term) *algebra.Term {
	switch n.Kind {
	case Const:
		return b.Literal(&ir.Const{Node: ir.Node{T: n.Type}, Value: n.Word, Real: n.Real})
	case Unary:
		return b.Unary(n.Op, n.Args[0].Type, operand(n.Args[0]))
	case Binary:
		return b.Binary(n.Op, n.Args[0].Type, operand(n.Args[0]), operand(n.Args[1]))
	case Convert:
		return b.Convert(n.Args[0].Type, n.Type, operand(n.Args[0]))
	case Select:
		condition := b.Truth(n.Args[0].Type, operand(n.Args[0]))
		if holds, known := condition.Word(); known {
			return operand(n.Args[2-holds])
		}
		return b.Select(n.Type, condition, operand(n.Args[1]), operand(n.Args[2]))
	case Call:
		args := make([]*algebra.Term, len(n.Args))
		for i, arg := range n.Args {
			args[i] = operand(arg)
		}
		return b.Call(n.Name, n.Library, n.Type, args)
	case Lookup:
		memory, offset := n.Array.Memory, operand(n.Args[0])
		if len(memory.Table) > 0 {
			return b.Entry(memory.Name, memory.Table, offset)
		}
		return b.Element(memory.Name, n.Type, offset)
	case Read, Index, Cases:
		return nil
	}
	panic(ir.Unknown(n.Kind))
}

// Walk visits n and every node below it.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, arg := range n.Args {
		arg.Walk(visit)
	}
}
