package ir

import (
	"fmt"
	"strings"
)

var storageNames = [...]string{Local: "local", Value: "value", Reference: "reference",
	Global: "global", Static: "static", Table: "table", Result: "result"}

// Dump shows a function with nothing left implicit. A Flat access has a ~ before its subscripts.
func Dump(f *Function) string {
	p := dumper{blocks: map[*Block]int{}}
	for _, v := range f.Vars {
		if v.Storage != Local {
			p.line("%s", dumpDeclaration(v))
		}
	}
	p.statements(f.Body)
	return p.text.String()
}

type dumper struct {
	text   strings.Builder
	depth  int
	blocks map[*Block]int
}

func (p *dumper) line(format string, args ...any) {
	p.text.WriteString(strings.Repeat("  ", p.depth) + fmt.Sprintf(format, args...) + "\n")
}

func (p *dumper) section(list []Stmt, format string, args ...any) {
	p.line(format, args...)
	p.depth++
	p.statements(list)
	p.depth--
}

func (p *dumper) optional(list []Stmt, title string) {
	if len(list) > 0 {
		p.section(list, "%s", title)
	}
}

func (p *dumper) statements(list []Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *Assign:
			p.line("%s", strings.TrimPrefix(s.Label+": ", ": ")+DumpExpr(s.Target)+" = "+DumpExpr(s.Value))
		case *Declare:
			p.line("%s", dumpDeclaration(s.Var))
		case *If:
			p.section(s.Then, "if %s", DumpExpr(s.Cond))
			p.optional(s.Else, "else")
		case *Loop:
			p.optional(s.Head, "head")
			p.section(s.Body, "%s", strings.TrimSpace("loop "+DumpExpr(s.Cond)))
			p.optional(s.Step, "step")
		case *Block:
			p.blocks[s] = len(p.blocks) + 1
			p.section(s.Body, "block %d", p.blocks[s])
		case *Exit:
			p.line("exit %d", p.blocks[s.Target])
		case *Undefined:
			p.line("undefined: %s", s.Reason)
		case *Opaque:
			p.line("opaque: %s", s.Cause.Construct)
		}
	}
}

func dumpDeclaration(v *Var) string {
	text := fmt.Sprintf("%s %s %s%s", storageNames[v.Storage], v.Type, dumpName(v), dumpSubscripts(v.Dims))
	if v.Init != nil {
		text += " = {" + dumpList(v.Init) + "}"
	}
	return text
}

func dumpName(v *Var) string { return strings.ReplaceAll(v.Name, " ", "_") }

func dumpSubscripts(index []Expr) (text string) {
	for _, e := range index {
		text += "[" + DumpExpr(e) + "]"
	}
	return text
}

func dumpList[E Expr](operands []E) string {
	texts := make([]string, len(operands))
	for i, e := range operands {
		texts[i] = DumpExpr(e)
	}
	return strings.Join(texts, ", ")
}

// DumpExpr shows an expression, fully parenthesised. It is empty for nil.
func DumpExpr(e Expr) string {
	switch e := e.(type) {
	case *Const:
		return dumpConst(e)
	case *Access:
		if e.Flat {
			return dumpName(e.Var) + "~" + dumpSubscripts(e.Index)
		}
		return dumpName(e.Var) + dumpSubscripts(e.Index)
	case *Unary:
		return e.Op.Row().Spell(DumpExpr(e.X))
	case *Binary:
		text := e.Op.Row().Spell(DumpExpr(e.X), DumpExpr(e.Y))
		if e.Op.Row().Form == Infix {
			return "(" + text + ")"
		}
		return text
	case *Convert:
		return fmt.Sprintf("(%s)%s", e.T, DumpExpr(e.X))
	case *Select:
		return fmt.Sprintf("(%s ? %s : %s)", DumpExpr(e.Cond), DumpExpr(e.Then), DumpExpr(e.Else))
	case *Call:
		return fmt.Sprintf("%s(%s)", e.Name, dumpList(e.Args))
	case nil:
		return ""
	}
	panic(Unknown(e))
}

func dumpConst(c *Const) string {
	switch c.T {
	case Float32:
		return fmt.Sprintf("%vf", float32(c.Value.Float()))
	case Float64:
		return fmt.Sprintf("%vd", c.Value.Float())
	case Uint64:
		return fmt.Sprintf("%dul", uint64(c.Value))
	default:
	}
	return fmt.Sprint(int64(c.Value)) + map[Type]string{Uint32: "u", Int64: "l"}[c.T]
}
