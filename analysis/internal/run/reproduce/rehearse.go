package reproduce

import (
	"context"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

// The executor has room for any array. A process has these limits, in bytes.
const (
	stackRoom  = 4 << 20   // half of the usual stack
	staticRoom = 512 << 20 // for one side: gcc's default code model links only 2 GB
)

// rehearsalSlack multiplies the budget of a run, to pay for the tests that a rehearsal adds.
const rehearsalSlack = 8

// survives reports whether a compiled function would live through a run that the executor finishes. It runs
// a copy that is undefined where it declares an array for which a process has no room.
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

// rehearsal copies statements, with tests before each declaration.
type rehearsal struct {
	localArrays int // they share the stack; one from malloc is held to the same share
	blocks      map[*ir.Block]*ir.Block
}

func (r *rehearsal) list(statements []ir.Stmt) (copied []ir.Stmt) {
	for _, s := range statements {
		switch s := s.(type) {
		case *ir.Assign, *ir.Undefined, *ir.Opaque:
			copied = append(copied, s)
		case *ir.Declare:
			if len(s.Var.Dims) > 0 {
				copied = append(copied, needRoom(s.Var, stackRoom/r.localArrays)...)
			}
			copied = append(copied, s)
		case *ir.If:
			copied = append(copied, &ir.If{At: s.At, Cond: s.Cond, Then: r.list(s.Then), Else: r.list(s.Else)})
		case *ir.Loop:
			copied = append(copied, &ir.Loop{At: s.At, Head: r.list(s.Head), Cond: s.Cond, Body: r.list(s.Body), Step: r.list(s.Step)})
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
