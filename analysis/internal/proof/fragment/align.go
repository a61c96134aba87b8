package fragment

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/ir"
)

// keys numbers statements, so that two have one number just if they are the same code over like variables.
type keys struct {
	identity func(*ir.Var) any
	numbers  map[any]int
	// header covers what a statement itself evaluates, and whole the statements in it too.
	header, whole map[ir.Stmt]int
	open          []*ir.Block
}

func newKeys(bodies [2][]ir.Stmt, identity func(*ir.Var) any) *keys {
	k := &keys{identity: identity, numbers: map[any]int{}, header: map[ir.Stmt]int{}, whole: map[ir.Stmt]int{}}
	k.ofList(bodies[ir.Original])
	k.ofList(bodies[ir.Transformed])
	return k
}

func (k *keys) number(key any) int {
	if k.numbers[key] == 0 {
		k.numbers[key] = len(k.numbers) + 1
	}
	return k.numbers[key]
}

func (k *keys) of(parts ...any) int { return k.number(fmt.Sprintln(parts...)) }

func (k *keys) ofVar(v *ir.Var) int {
	if k.numbers[[1]*ir.Var{v}] == 0 {
		k.numbers[[1]*ir.Var{v}] = k.number([1]any{k.identity(v)})
	}
	return k.numbers[[1]*ir.Var{v}]
}

// ofExprs leaves out the marks of no overflow: the same operation gives the same value with or without.
func (k *keys) ofExprs(list ...ir.Expr) int {
	var parts []any
	for _, e := range list {
		switch e := e.(type) {
		case nil:
			parts = append(parts, "none")
			continue
		case *ir.Const:
			parts = append(parts, "const", e.Value, e.Real)
		case *ir.Access:
			parts = append(parts, "read", k.ofVar(e.Var), e.Flat)
		case *ir.Call:
			parts = append(parts, "call", strconv.Quote(e.Name), e.Library != nil)
		case *ir.Unary, *ir.Binary:
			parts = append(parts, "apply", ir.OperationOf(e).Name)
		case *ir.Convert, *ir.Select: // their numbers of operands tell them apart
		}
		parts = append(parts, e.Type(), k.ofExprs(ir.Operands(e)...), len(ir.Operands(e)))
	}
	return k.of(parts...)
}

func (k *keys) ofList(list []ir.Stmt) int {
	var parts []any
	for _, s := range list {
		header := []any{fmt.Sprintf("%T", s), k.ofExprs(ir.Expressions(s)...)}
		var inner []any
		switch s := s.(type) {
		case *ir.Declare:
			header = append(header, k.ofVar(s.Var))
		case *ir.If:
			inner = []any{k.ofList(s.Then), k.ofList(s.Else)}
		case *ir.Loop:
			inner = []any{k.ofList(s.Head), k.ofList(s.Body), k.ofList(s.Step)}
		case *ir.Block:
			k.open = append(k.open, s)
			inner = []any{k.ofList(s.Body)}
			k.open = k.open[:len(k.open)-1]
		case *ir.Exit: // where the sides are lined up, so are the blocks around them
			header = append(header, slices.Index(k.open, s.Target))
		case *ir.Opaque:
			header = append(header, s.Key)
			for _, v := range s.Vars {
				header = append(header, k.ofVar(v))
			}
		case *ir.Assign, *ir.Undefined:
		}
		k.header[s] = k.of(header...)
		k.whole[s] = k.of(k.header[s], k.of(inner...))
		parts = append(parts, k.whole[s])
	}
	return k.of(parts...)
}

// position is a place in two lists, by side.
type position [2]int

func (p position) next() position { return position{p[0] + 1, p[1] + 1} }

// maxTable bounds the cells of the table that lines two lists up.
const maxTable = 1 << 22

// align lines up statements with one header, in order, so that as much code as can be is the same. Any choice is sound.
func (k *keys) align(lists [2][]ir.Stmt) (anchors []position) {
	a, b := lists[0], lists[1]
	if len(a)*len(b) > maxTable {
		return nil
	}
	best := make([][]int, len(a)+1) // by position: the worth of what can be lined up from there on
	for i := range best {
		best[i] = make([]int, len(b)+1)
	}
	for i := range slices.Backward(a) {
		for j := range slices.Backward(b) {
			best[i][j] = max(best[i+1][j], best[i][j+1], best[i+1][j+1]+k.worth(a[i], b[j]))
		}
	}
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch worth := k.worth(a[i], b[j]); {
		case worth > 0 && best[i][j] == best[i+1][j+1]+worth:
			anchors = append(anchors, position{i, j})
			i, j = i+1, j+1
		case best[i][j] == best[i+1][j]:
			i++
		default:
			j++
		}
	}
	return anchors
}

// opaqueWorth puts first the statements that no fragment may hold.
const opaqueWorth = 1000

func (k *keys) worth(a, b ir.Stmt) int {
	switch {
	case k.header[a] != k.header[b]:
		return 0
	case k.whole[a] != k.whole[b]:
		return 1
	case len(ir.Opaques([]ir.Stmt{a})) > 0:
		return opaqueWorth
	}
	return 2
}

// pairVariables pairs the ports, and then the locals that stand in the same places of statements that look alike.
func pairVariables(pair *ir.Pair, bodies [2][]ir.Stmt) map[*ir.Var]*ir.Var {
	partners := map[*ir.Var]*ir.Var{}
	for _, port := range pair.Ports {
		if a, b := port.Vars[ir.Original], port.Vars[ir.Transformed]; port.IsShared() {
			partners[a], partners[b] = b, a
		}
	}
	looks := func(v *ir.Var) any {
		if partner := partners[v]; partner != nil && v.Storage != ir.Local {
			return fmt.Sprint(min(v.Name, partner.Name), v.Type)
		}
		return fmt.Sprintln(v.Name, v.Type, len(v.Dims), v.Storage)
	}
	join := func(a, b *ir.Var) {
		if a.Storage == ir.Local && looks(a) == looks(b) && partners[a] == nil && partners[b] == nil {
			partners[a], partners[b] = b, a
		}
	}
	k := newKeys(bodies, looks)
	var visit func(a, b []ir.Stmt)
	visit = func(a, b []ir.Stmt) {
		for _, at := range k.align([2][]ir.Stmt{a, b}) {
			x, y := a[at[0]], b[at[1]]
			theirs := namedBy(y)
			for i, v := range namedBy(x) {
				join(v, theirs[i])
			}
			for i, inner := range innerLists(x) {
				visit(inner, innerLists(y)[i])
			}
		}
	}
	visit(bodies[ir.Original], bodies[ir.Transformed])
	for _, a := range pair.Functions[ir.Original].Vars {
		for _, b := range pair.Functions[ir.Transformed].Vars {
			if a.Name == b.Name {
				join(a, b)
			}
		}
	}
	return partners
}

// namedBy lists the variables that a statement itself names, in order.
func namedBy(s ir.Stmt) (vars []*ir.Var) {
	if d, ok := s.(*ir.Declare); ok {
		vars = append(vars, d.Var)
	}
	for _, e := range ir.Expressions(s) {
		ir.Mentions(e, func(v *ir.Var) bool {
			vars = append(vars, v)
			return false
		})
	}
	return vars
}

func innerLists(s ir.Stmt) [][]ir.Stmt {
	switch s := s.(type) {
	case *ir.If:
		return [][]ir.Stmt{s.Then, s.Else}
	case *ir.Loop:
		return [][]ir.Stmt{s.Head, s.Body, s.Step}
	case *ir.Block:
		return [][]ir.Stmt{s.Body}
	case *ir.Assign, *ir.Declare, *ir.Exit, *ir.Undefined, *ir.Opaque:
	}
	return nil
}
