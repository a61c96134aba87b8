package polyhedra

import "loopeq/polyhedra/affine"

// encode writes a set in the format of bridge.h.
func encode(members []affine.Conj, kept int) []int64 {
	request := []int64{int64(len(members))}
	for _, member := range members {
		width, header := max(kept, member.Width()), len(request)
		request = append(request, int64(width), 0, 0)
		for kind, equal := range []bool{true, false} {
			for _, k := range member {
				if k.Equal == equal {
					request[header+1+kind]++
					request = append(append(request, k.Const), k.Coef...)
					request = append(request, make([]int64, width-len(k.Coef))...)
				}
			}
		}
	}
	return request
}

// reply reads the formats of bridge.h.
type reply struct{ numbers []int64 }

func (r *reply) next() int64 {
	n := r.numbers[0]
	r.numbers = r.numbers[1:]
	return n
}

// expr reads an aff and rounds it down, which changes nothing where isl promises an integer.
func (r *reply) expr() affine.Expr {
	den, e := r.next(), affine.Const(r.next())
	for v := range int(r.next()) {
		if c := r.next(); c != 0 {
			e = e.AddScaled(c, affine.Var(v))
		}
	}
	for range r.next() {
		if c := r.next(); c != 0 {
			e = e.AddScaled(c, r.expr())
		}
	}
	return e.Div(den)
}

func (r *reply) set() (members []affine.Conj) {
	for r.next() != 0 {
		var member affine.Conj
		for kind := r.next(); kind != 0; kind = r.next() {
			member = append(member, affine.Constraint{Expr: r.expr(), Equal: kind == 2})
		}
		members = append(members, affine.Conj{}.And(member...))
	}
	return members
}

func (r *reply) pieces() (pieces []Piece) {
	for r.next() != 0 {
		members := r.set()
		values := make([]affine.Expr, r.next())
		for i := range values {
			values[i] = r.expr()
		}
		for _, member := range members {
			pieces = append(pieces, Piece{member, values})
		}
	}
	return pieces
}
