package algebra

import "slices"

// matcher pairs the operations of two terms from the inside out.
type matcher struct {
	b     *Builder
	same  func(x, y *Term) bool
	known map[[2]*Term]bool
}

// Match shows x equal to y by congruence. Wherever two operands differ in more than their own
// operands, it asks same, which must answer true only for equal values.
func (b *Builder) Match(x, y *Term, same func(x, y *Term) bool) bool {
	m := matcher{b, same, map[[2]*Term]bool{}}
	return m.equal(x, y)
}

func (m *matcher) equal(x, y *Term) bool {
	if x == y {
		return true
	}
	result, seen := m.known[[2]*Term{x, y}]
	if !seen {
		m.b.solver.Spend(2)
		aligned := m.align(x, y)
		result = x == aligned || m.same(x, aligned)
		m.known[[2]*Term{x, y}] = result
	}
	return result
}

// align rewrites the outermost operations of y into the equal ones of x.
func (m *matcher) align(x, y *Term) *Term {
	left, right := x.operations(), y.operations()
	replaced := map[*Term]*Term{}
	for _, theirs := range right {
		if slices.Contains(left, theirs) {
			continue
		}
		for _, ours := range left {
			inner := ours != x || theirs != y
			if !slices.Contains(right, ours) && (ours.head == theirs.head && m.operands(ours, theirs) ||
				inner && ours.integer && theirs.integer && ours.kind != wrap && theirs.kind != wrap && m.same(ours, theirs)) {
				replaced[theirs] = ours
				break
			}
		}
	}
	if len(replaced) == 0 {
		return y
	}
	return m.b.Replace(y, replaced)
}

// operations lists the outermost subterms that are not polynomial.
func (t *Term) operations() (found []*Term) {
	t.walk(map[*Term]bool{}, func(s *Term) bool {
		if s.kind == sum || s.kind == product || s == t && s.kind == wrap {
			return true
		}
		if len(s.args) > 0 {
			found = append(found, s)
		}
		return false
	})
	return found
}

func (m *matcher) operands(x, y *Term) bool {
	switch {
	case len(x.args) != len(y.args):
		return false
	case x.kind == wrap:
		return m.equal(x, y)
	case !x.commutes():
		return slices.EqualFunc(x.args, y.args, m.equal)
	}
	ours, theirs := slices.Clone(x.args), slices.Clone(y.args)
	for _, equal := range []func(a, b *Term) bool{func(a, b *Term) bool { return a == b }, m.equal} {
		ours = slices.DeleteFunc(ours, func(a *Term) bool {
			at := slices.IndexFunc(theirs, func(b *Term) bool { return equal(a, b) })
			if at >= 0 {
				theirs = slices.Delete(theirs, at, at+1)
			}
			return at >= 0
		})
	}
	return len(ours) == 0
}

// Frontier lists the symbols that take part in what x and y do not share.
func Frontier(x, y *Term) (symbols []*Term) {
	inX := x.subterms()
	inY := y.subterms()
	seen := map[*Term]bool{}
	visit := func(t *Term) bool {
		if t.kind == symbol {
			symbols = append(symbols, t)
		}
		return !inX[t] || !inY[t]
	}
	x.walk(seen, visit)
	y.walk(seen, visit)
	return sorted(symbols...)
}
