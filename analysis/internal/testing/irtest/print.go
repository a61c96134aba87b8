package irtest

import (
	"fmt"
	"strings"

	"loopeq/analysis/internal/ir"
)

var storageNames = [...]string{ir.Local: "local", ir.Value: "value", ir.Reference: "reference",
	ir.Global: "global", ir.Static: "static", ir.Table: "table", ir.Result: "result"}

// Print shows a function with nothing left implicit. A Flat access has a ~ before its subscripts.
func Print(f *ir.Function) string {
	p := printer{blocks: map[*ir.Block]int{}}
	for _, v := range f.Vars {
		if v.Storage != ir.Local {
			p.line("%s", declaration(v))
		}
	}
	p.statements(f.Body)
	return p.text.String()
}

type printer struct {
	text   strings.Builder
	depth  int
	blocks map[*ir.Block]int
}

func (p *printer) line(format string, args ...any) {
	p.text.WriteString(strings.Repeat("  ", p.depth) + fmt.Sprintf(format, args...) + "\n")
}

func (p *printer) section(list []ir.Stmt, format string, args ...any) {
	p.line(format, args...)
	p.depth++
	p.statements(list)
	p.depth--
}

func (p *printer) optional(list []ir.Stmt, title string) {
	if len(list) > 0 {
		p.section(list, "%s", title)
	}
}

func (p *printer) statements(list []ir.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ir.Assign:
			p.line("%s", strings.TrimPrefix(s.Label+": ", ": ")+Expr(s.Target)+" = "+Expr(s.Value))
		case *ir.Declare:
			p.line("%s", declaration(s.Var))
		case *ir.If:
			p.section(s.Then, "if %s", Expr(s.Cond))
			p.optional(s.Else, "else")
		case *ir.Loop:
			p.optional(s.Head, "head")
			p.section(s.Body, "%s", strings.TrimSpace("loop "+Expr(s.Cond)))
			p.optional(s.Step, "step")
		case *ir.Block:
			p.blocks[s] = len(p.blocks) + 1
			p.section(s.Body, "block %d", p.blocks[s])
		case *ir.Exit:
			p.line("exit %d", p.blocks[s.Target])
		}
	}
}

func declaration(v *ir.Var) string {
	text := fmt.Sprintf("%s %s %s%s", storageNames[v.Storage], v.Type, name(v), subscripts(v.Dims))
	if v.Init != nil {
		text += " = {" + list(v.Init) + "}"
	}
	return text
}

func name(v *ir.Var) string { return strings.ReplaceAll(v.Name, " ", "_") }

func subscripts(index []ir.Expr) (text string) {
	for _, e := range index {
		text += "[" + Expr(e) + "]"
	}
	return text
}

func list[E ir.Expr](operands []E) string {
	texts := make([]string, len(operands))
	for i, e := range operands {
		texts[i] = Expr(e)
	}
	return strings.Join(texts, ", ")
}

// Expr shows an expression, fully parenthesised. It is empty for nil.
func Expr(e ir.Expr) string {
	switch e := e.(type) {
	case *ir.Const:
		return constant(e)
	case *ir.Access:
		if e.Flat {
			return name(e.Var) + "~" + subscripts(e.Index)
		}
		return name(e.Var) + subscripts(e.Index)
	case *ir.Unary:
		return e.Op.String() + Expr(e.X)
	case *ir.Binary:
		if e.Op == ir.Min || e.Op == ir.Max || e.Op == ir.FloorDiv {
			return fmt.Sprintf("%s(%s)", e.Op, list(ir.Operands(e)))
		}
		return fmt.Sprintf("(%s %s %s)", Expr(e.X), e.Op, Expr(e.Y))
	case *ir.Convert:
		return fmt.Sprintf("(%s)%s", e.T, Expr(e.X))
	case *ir.Select:
		return fmt.Sprintf("(%s ? %s : %s)", Expr(e.Cond), Expr(e.Then), Expr(e.Else))
	case *ir.Call:
		return fmt.Sprintf("%s(%s)", e.Name, list(e.Args))
	}
	return ""
}

func constant(c *ir.Const) string {
	switch c.T {
	case ir.Float32:
		return fmt.Sprintf("%vf", float32(c.Value.Float()))
	case ir.Float64:
		return fmt.Sprintf("%vd", c.Value.Float())
	case ir.Uint64:
		return fmt.Sprintf("%dul", uint64(c.Value))
	}
	return fmt.Sprint(int64(c.Value)) + map[ir.Type]string{ir.Uint32: "u", ir.Int64: "l"}[c.T]
}
