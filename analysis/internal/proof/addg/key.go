package addg

import (
	"encoding/binary"

	"loopeq/internal/linear"
)

// AppendKey appends bytes that identify what a statement computes on which domain, with no position
// in them. The caller adds what it needs of each read.
func (s *Statement) AppendKey(key []byte, read func([]byte, *Access) []byte) []byte {
	key = linear.AppendConj(append(key, byte(s.Depth())), s.Domain)
	s.Value.Walk(func(n *Node) {
		key = append(key, byte(n.Kind), byte(n.Op), byte(n.Type))
		key = binary.AppendUvarint(key, uint64(len(n.Args)))
		switch n.Kind {
		case Const:
			key = appendName(binary.AppendUvarint(key, uint64(n.Word)), string(n.Real))
		case Index:
			key = linear.AppendExpr(key, n.Expr)
		case Call:
			key = appendName(key, n.Name)
			if n.Library != nil {
				key = append(key, 0xff)
			}
		case Unary, Binary, Convert, Select:
		case Lookup:
			key = n.Array.appendKey(key)
		case Cases:
			for _, guard := range n.Guards {
				key = linear.AppendConj(key, guard)
			}
		case Read:
			key = read(linear.AppendExprs(n.Access.Array.appendKey(key), n.Access.Index), n.Access)
		}
	})
	return key
}

func appendName(key []byte, name string) []byte {
	return append(binary.AppendUvarint(key, uint64(len(name))), name...)
}

func (a *Array) appendKey(key []byte) []byte {
	key = append(key, byte(a.Var.Storage))
	if a.Memory == nil {
		return append(key, 0)
	}
	return binary.AppendVarint(appendName(key, a.Memory.Name), int64(a.Memory.Size))
}
