package simplify

import (
	"slices"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// A tournament is a tree of branches that compare a few integers with each other, and give a variable one of them.
// Only their order matters, so trying every order shows whether it always picks the largest, or the smallest.

// maxPlayers bounds the integers of a tournament. With k of them there are k^k orders to try.
const maxPlayers = 5

// foldTournaments writes each such tree as the extremum that it is, which the provers may then regroup.
func foldTournaments(pair *ir.Pair) *ir.Pair {
	return edited(pair, func(e *edit) {
		e.Stmt = func(s ir.Stmt) ([]ir.Stmt, bool) {
			folded := asExtremum(s)
			if folded == nil {
				return nil, false
			}
			e.changed = true
			return []ir.Stmt{folded}, true
		}
	})
}

type tournament struct {
	winner  *ir.Access // the variable that it sets
	players []ir.Expr
}

// asExtremum gives the assignment that a statement amounts to, or nil.
func asExtremum(s ir.Stmt) *ir.Assign {
	tree, t := []ir.Stmt{s}, &tournament{}
	ir.Walk(tree, func(s ir.Stmt) {
		if assign, ok := s.(*ir.Assign); ok {
			t.winner = assign.Target
		}
	})
	_, isBranch := s.(*ir.If)
	if !isBranch || t.winner == nil || len(t.winner.Index) > 0 || t.winner.T.IsFloat() || !t.enrol(tree) || len(t.players) < 3 {
		return nil
	}
	for op, pick := range map[ir.Op]func([]int) int{ir.Max: slices.Max[[]int], ir.Min: slices.Min[[]int]} {
		if t.always(tree, nil, pick) {
			value := t.players[0]
			for _, player := range t.players[1:] {
				value = build.Convert(build.Binary(op, value, player, s.Where()), t.winner.T)
			}
			return &ir.Assign{At: ir.At{Span: s.Where()}, Target: t.winner, Value: value}
		}
	}
	return nil
}

// enrol lists the players of some code, and reports whether it is a tournament.
func (t *tournament) enrol(list []ir.Stmt) bool {
	if len(list) != 1 {
		return len(list) == 0
	}
	switch s := list[0].(type) {
	case *ir.Assign:
		return s.Target.Var == t.winner.Var && t.number(s.Value) >= 0
	case *ir.If:
		test, ok := s.Cond.(*ir.Binary)
		return ok && test.Op.IsComparison() && t.number(test.X) >= 0 && t.number(test.Y) >= 0 && t.enrol(s.Then) && t.enrol(s.Else)
	default: // no rule
		return false
	}
}

// number is the position of a player, who is added if new. It is -1 for an expression that cannot be one.
func (t *tournament) number(e ir.Expr) int {
	if widened, ok := e.(*ir.Convert); ok && widened.T.Holds(widened.X.Type()) && !widened.T.IsFloat() {
		e = widened.X
	}
	if _, isAccess := e.(*ir.Access); !isAccess || e.Type() != t.winner.T {
		return -1
	}
	at := slices.IndexFunc(t.players, func(player ir.Expr) bool { return ir.SameExpr(player, e) })
	if at >= 0 || len(t.players) == maxPlayers {
		return at
	}
	t.players = append(t.players, e)
	return len(t.players) - 1
}

// always plays the tournament with each list of ranks that starts with the given ones.
func (t *tournament) always(tree []ir.Stmt, ranks []int, pick func([]int) int) bool {
	if len(ranks) == len(t.players) {
		winner, isFair := t.play(tree, ranks)
		return isFair && ranks[winner] == pick(ranks)
	}
	for rank := range t.players {
		if !t.always(tree, append(ranks, rank), pick) {
			return false
		}
	}
	return true
}

// play follows one path. It is fair if it reads every player, as the extremum will: to read one may be undefined.
func (t *tournament) play(list []ir.Stmt, ranks []int) (winner int, isFair bool) {
	isRead := make([]bool, len(ranks))
	rankOf := func(e ir.Expr) ir.Expr {
		isRead[t.number(e)] = true
		return build.Integer(ir.Int32, int64(ranks[t.number(e)]), e.Where())
	}
	winner = slices.IndexFunc(t.players, func(player ir.Expr) bool { return ir.SameExpr(player, t.winner) })
	for len(list) > 0 {
		branch, isBranch := list[0].(*ir.If)
		if !isBranch {
			winner = t.number(list[0].(*ir.Assign).Value)
			break
		}
		test := branch.Cond.(*ir.Binary)
		list = branch.Else
		if holds, _ := ir.TruthOf(build.Binary(test.Op, rankOf(test.X), rankOf(test.Y), test.Span)); holds {
			list = branch.Then
		}
	}
	return winner, winner >= 0 && !slices.Contains(isRead, false)
}
