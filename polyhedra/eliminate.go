package polyhedra

import (
	"slices"

	"loopeq/internal/checked"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// bounds sorts the constraints of c by how they hold v. It fails if v is in an equality or a floor.
func bounds(c affine.Conj, v int) (lower, upper, rest affine.Conj, ok bool) {
	for _, k := range c {
		switch {
		case k.UsesInFloor(v) || k.Equal && k.At(v) != 0:
			return nil, nil, nil, false
		case k.At(v) > 0:
			lower = append(lower, k)
		case k.At(v) < 0:
			upper = append(upper, k)
		default:
			rest = append(rest, k)
		}
	}
	return lower, upper, rest, true
}

// shadow removes v by pairing its bounds. That is exact on the integers when one of each pair has
// coefficient 1, since the tightest bound of that side is then itself an integer solution.
func shadow(c affine.Conj, v int) (affine.Conj, bool) {
	lower, upper, rest, ok := bounds(c, v)
	if !ok || len(lower)*len(upper) > 16 {
		return nil, false
	}
	var paired []affine.Constraint
	for _, low := range lower {
		for _, up := range upper {
			pair := affine.Constraint{Expr: low.Scale(-up.At(v)).AddScaled(low.At(v), up.Expr)}
			// A pair that spans a whole period, as the two bounds of a tile do, always has a solution.
			spacious := pair.IsConst() && pair.Const >= checked.Mul(low.At(v)-1, -up.At(v)-1)
			if low.At(v) != 1 && up.At(v) != -1 && !spacious {
				return nil, false
			}
			paired = append(paired, pair)
		}
	}
	return rest.And(paired...), true
}

// pinned finds bounds d·v <= x < d·v + d with x over the first width variables, which make v a quotient.
func pinned(c affine.Conj, v, width int) (affine.Expr, bool) {
	for _, up := range c {
		d := -up.At(v)
		if d <= 1 || up.Equal {
			continue
		}
		x := up.AddScaled(d, affine.Var(v))
		if x.Width() <= width && c.Plainly(affine.Less(up.Expr, affine.Const(d))) {
			return x.Div(d), true
		}
	}
	return affine.Expr{}, false
}

// dropExactly removes what it can of the variables from width up, without changing the projection.
func dropExactly(c affine.Conj, width int) affine.Conj {
	for changed := true; changed; {
		changed = false
		for v := c.Width() - 1; v >= width; v-- {
			if !slices.ContainsFunc(c, func(k affine.Constraint) bool { return k.Uses(v) }) {
				continue
			}
			if quotient, ok := pinned(c, v, width); ok {
				c = c.Substitute(v, []affine.Expr{quotient})
				changed = true
			} else if smaller, ok := shadow(c, v); ok {
				c, _ = linear.SolveDividing(smaller, width)
				changed = true
			}
		}
	}
	return c
}

// lexMaxPlainly takes each output in turn at its least upper bound, where the later ones can be
// eliminated exactly. That covers most dataflow questions; isl gets the others.
func (s *Solver) lexMaxPlainly(c affine.Conj, inputs, outputs int) ([]Piece, bool) {
	if s.IsEmpty(c) {
		return nil, true
	}
	if outputs == 0 {
		return []Piece{{Guard: c}}, c.Width() <= inputs
	}
	own, _ := linear.SolveDividing(c, inputs+1)
	own = dropExactly(own, inputs+1)
	if own.Width() > inputs+1 {
		return nil, false
	}
	choices, ok := s.greatest(own, inputs)
	if !ok {
		return nil, false
	}
	var pieces []Piece
	for _, choice := range choices {
		rest := c.Substitute(inputs, append(choice.Values[:1:1], affine.Vars(inputs, outputs-1)...))
		later, ok := s.lexMaxPlainly(rest.And(choice.Guard...), inputs, outputs-1)
		if !ok {
			return nil, false
		}
		for _, p := range later {
			pieces = append(pieces, Piece{p.Guard, slices.Concat(choice.Values, p.Values)})
		}
	}
	return pieces, true
}

// greatest gives the only value that the last variable v can have at its maximum in c.
func (s *Solver) greatest(c affine.Conj, v int) ([]Piece, bool) {
	if _, solution := linear.SolveDividing(c, v); len(solution) == 1 {
		return []Piece{{Values: []affine.Expr{solution[0].Value}}}, true
	}
	lower, upper, rest, ok := bounds(c, v)
	if !ok || len(upper) == 0 {
		return nil, false
	}
	if len(upper) > 1 {
		upper = s.Gist(upper, rest.And(lower...))
	}
	limits := make([]affine.Expr, len(upper))
	for i, k := range upper {
		limits[i] = k.Replace(v, affine.Expr{}).Div(-k.At(v))
	}
	pieces := make([]Piece, len(limits))
	for i, limit := range limits {
		pieces[i].Values = []affine.Expr{limit}
		for _, earlier := range limits[:i] {
			pieces[i].Guard = pieces[i].Guard.And(affine.Less(limit, earlier))
		}
	}
	return pieces, true
}
