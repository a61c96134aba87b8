package algebra

import "slices"

// ValuesByFirst is for an integer that depends only on which of some conditions is the first to hold.
// It gives its value for each, and last that for none. It gives nil if that is not shown.
func (b *Builder) ValuesByFirst(t *Term, conditions []*Term) (values []int64) {
	if !t.integer || !t.Within(-1<<52, 1<<52) || len(conditions) >= maxGroups {
		return nil
	}
	// The conditions themselves are tried as the unknowns first, whatever they are made of.
	for _, leavesOf := range []func(*Term) []*Term{(*Term).operations, (*Term).Symbols} {
		groups := map[*Term]int{}
		for i := len(conditions) - 1; i >= 0; i-- {
			for _, leaf := range leavesOf(conditions[i]) {
				groups[leaf] = i
			}
		}
		if !hides(groups, t, conditions) || sharesWideLeaf(leavesOf, t, conditions) {
			continue
		}
		err := b.solver.Try(lanesBudget, func() { values = b.newBlaster(maxBits, groups).valuesByFirst(t, conditions) })
		if err == nil && values != nil {
			return values
		}
	}
	return nil
}

func (s *blaster) valuesByFirst(t *Term, conditions []*Term) (values []int64) {
	bits := s.bits(t, s.widthOf(t.interval)+1)
	noneYet := setBit
	for i := range len(conditions) + 1 {
		holds := setBit
		if i < len(conditions) {
			holds = s.bits(conditions[i], 1)[0]
		}
		value, isConstant := s.valueWhere(s.and(noneYet, holds), bits)
		if !isConstant {
			return nil
		}
		values = append(values, value)
		noneYet = s.and(noneYet, s.not(holds))
	}
	return values
}

// valueWhere reads signed bits, if each is the same wherever a condition holds.
func (s *blaster) valueWhere(condition bit, bits []bit) (value int64, isConstant bool) {
	for i, b := range extended(bits, true, 64) {
		switch s.and(condition, b) {
		case clearBit:
		case condition:
			value |= 1 << i
		default:
			return 0, false
		}
	}
	return value, true
}

// hides reports whether t depends on the symbols of the conditions only by way of some leaves.
func hides(leaves map[*Term]int, t *Term, conditions []*Term) bool {
	var symbols []*Term
	for _, condition := range conditions {
		symbols = append(symbols, condition.Symbols()...)
	}
	isHidden := true
	t.walk(map[*Term]bool{}, func(s *Term) bool {
		_, isLeaf := leaves[s]
		isHidden = isHidden && (isLeaf || !slices.Contains(symbols, s))
		return !isLeaf
	})
	return isHidden
}

// sharesWideLeaf reports whether several conditions have one wide leaf, or t has one that none has.
// A diagram would repeat itself for each of its values.
func sharesWideLeaf(leavesOf func(*Term) []*Term, t *Term, conditions []*Term) bool {
	uses := map[*Term]int{}
	var symbols []*Term
	for _, condition := range conditions {
		symbols = append(symbols, condition.Symbols()...)
		for _, leaf := range leavesOf(condition) {
			uses[leaf]++
		}
	}
	return slices.ContainsFunc(t.Symbols(), func(s *Term) bool {
		return !s.Within(-1<<8, 1<<8) && (uses[s] > 1 || !slices.Contains(symbols, s))
	})
}
