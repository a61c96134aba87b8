package linear

import (
	"encoding/binary"

	"loopeq/polyhedra/affine"
)

// AppendExpr appends bytes that identify e.
func AppendExpr(key []byte, e affine.Expr) []byte {
	key = binary.AppendVarint(key, e.Const)
	key = binary.AppendUvarint(key, uint64(len(e.Coef)))
	for _, c := range e.Coef {
		key = binary.AppendVarint(key, c)
	}
	key = binary.AppendUvarint(key, uint64(len(e.Floors)))
	for _, f := range e.Floors {
		key = binary.AppendVarint(key, f.Coef)
		key = binary.AppendVarint(key, f.Den)
		key = AppendExpr(key, f.Num)
	}
	return key
}

// AppendExprs appends bytes that identify a list.
func AppendExprs(key []byte, list []affine.Expr) []byte {
	key = binary.AppendUvarint(key, uint64(len(list)))
	for _, e := range list {
		key = AppendExpr(key, e)
	}
	return key
}

// AppendConj appends bytes that identify c.
func AppendConj(key []byte, c affine.Conj) []byte {
	key = binary.AppendUvarint(key, uint64(len(c)))
	for _, k := range c {
		relation := byte('>')
		if k.Equal {
			relation = '='
		}
		key = append(AppendExpr(key, k.Expr), relation)
	}
	return key
}
