package reproduce

import (
	"context"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

// The executor has room for any array, and its integers always wrap. A process has these limits, in bytes.
const (
	stackRoom  = 4 << 20   // half of the usual stack
	staticRoom = 512 << 20 // for one side: gcc's default code model links only 2 GB
)

// rehearsalSlack multiplies the budget of a run, to pay for the tests that a rehearsal adds.
const rehearsalSlack = 8

// survives reports whether a compiled function would live through a run that the executor finishes. It runs
// a copy that is undefined where an array has no room, or where a division overflows, which traps on x86.
func survives(ctx context.Context, f *ir.Function, options execute.Options) bool {
	r := rehearsal{blocks: map[*ir.Block]*ir.Block{}}
	var lasting []*ir.Var
	for _, v := range f.Vars {
		switch {
		case len(v.Dims) == 0:
		case v.Storage == ir.Local:
			r.localArrays++
		case v.Storage == ir.Global || v.Storage == ir.Static:
			lasting = append(lasting, v)
		}
	}
	copied := *f
	copied.Body = nil
	for _, v := range lasting {
		copied.Body = append(copied.Body, needRoom(v, staticRoom/len(lasting))...)
	}
	copied.Body = append(copied.Body, r.list(f.Body)...)
	options.Steps *= rehearsalSlack
	return execute.Compile(&copied).Run(ctx, options).Outcome == execute.Finished
}

// rehearsal copies statements, with tests before them.
type rehearsal struct {
	localArrays int // they share the stack; one from malloc is held to the same share
	blocks      map[*ir.Block]*ir.Block
}

func (r *rehearsal) list(statements []ir.Stmt) (copied []ir.Stmt) {
	for _, s := range statements {
		var tests []ir.Stmt
		for _, e := range ir.Expressions(s) {
			tests = append(tests, needNoOverflow(e)...)
		}
		switch s := s.(type) {
		case *ir.Assign, *ir.Undefined:
			copied = append(append(copied, tests...), s)
		case *ir.Declare:
			copied = append(copied, tests...)
			if len(s.Var.Dims) > 0 {
				copied = append(copied, needRoom(s.Var, stackRoom/r.localArrays)...)
			}
			copied = append(copied, s)
		case *ir.If:
			copied = append(append(copied, tests...), &ir.If{At: s.At, Cond: s.Cond, Then: r.list(s.Then), Else: r.list(s.Else)})
		case *ir.Loop:
			copied = append(copied, &ir.Loop{At: s.At, Head: append(r.list(s.Head), tests...), Cond: s.Cond, Body: r.list(s.Body), Step: r.list(s.Step)})
		case *ir.Block:
			block := &ir.Block{At: s.At}
			r.blocks[s] = block
			block.Body = r.list(s.Body)
			copied = append(copied, block)
		case *ir.Exit:
			copied = append(copied, &ir.Exit{At: s.At, Target: r.blocks[s.Target]})
		default:
			panic(ir.Unknown(s))
		}
	}
	return copied
}

var nowhere source.Span

func dieIf(condition ir.Expr) ir.Stmt {
	return &ir.If{Cond: condition, Then: []ir.Stmt{&ir.Undefined{Reason: "more than a process can do"}}}
}

// needRoom tests that an array has positive extents, and takes at most so many bytes.
func needRoom(v *ir.Var, room int) (tests []ir.Stmt) {
	var bytes ir.Expr = build.Integer(ir.Float64, int64(v.Type.Bits()/8), nowhere) // a double does not wrap
	for _, extent := range v.Dims {
		if extent != nil {
			tests = append(tests, dieIf(build.Binary(ir.Less, extent, build.Integer(ir.Int32, 1, nowhere), nowhere)))
			bytes = build.Binary(ir.Mul, bytes, extent, nowhere)
		}
	}
	return append(tests, dieIf(build.Binary(ir.Greater, bytes, build.Integer(ir.Int64, int64(room), nowhere), nowhere)))
}

// needNoOverflow tests each division in e, even one in an arm that is not taken. That errs on the safe side.
func needNoOverflow(e ir.Expr) (tests []ir.Stmt) {
	ir.WalkExpr(e, func(e ir.Expr) bool {
		if b, ok := e.(*ir.Binary); ok && mayTrap(b) {
			byMinusOne := build.Binary(ir.Equal, b.Y, build.Integer(b.T, -1, nowhere), nowhere)
			ofLeast := build.Binary(ir.Equal, b.X, build.Integer(b.T, -1<<(b.T.Bits()-1), nowhere), nowhere)
			tests = append(tests, dieIf(build.Binary(ir.LogicalAnd, byMinusOne, ofLeast, nowhere)))
		}
		return true
	})
	return tests
}

// mayTrap reports whether an operation may divide the least signed integer by -1.
func mayTrap(b *ir.Binary) bool {
	divisor, isConst := ir.IntegerOf(b.Y)
	return b.Op.Row().Risk == ir.ZeroDivisor && b.T.Signed() && !b.T.IsFloat() && (!isConst || divisor == -1)
}
