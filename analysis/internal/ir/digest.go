package ir

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
)

// Digest identifies a question by its meaning, and not by where it stands in the files.
type Digest [sha256.Size]byte

// Digest covers all that a verdict depends on, given the digests of the pair's functions.
func (p *Pair) Digest(functions [2]Digest) Digest {
	d := digester{bytes: slices.Concat(functions[Original][:], functions[Transformed][:])}
	d.flag(p.Real)
	d.expressions(p.Assumes)
	for _, port := range p.Ports {
		d.flag(port.IsShared())
		d.flag(p.Compares(port))
		d.flag(p.Follows(port))
	}
	return sha256.Sum256(d.bytes)
}

// Digest is the same for two functions that differ at most in the names of locals and parameters.
func (f *Function) Digest() Digest {
	d := digester{bytes: make([]byte, 0, 128*len(f.Vars)), blocks: map[*Block]int{}}
	d.number(len(f.Vars))
	for _, v := range f.Vars {
		d.variable(v)
	}
	d.statements(f.Body)
	return sha256.Sum256(d.bytes)
}

// Contents identifies a table by its type and its entries.
func (v *Var) Contents(real bool) string {
	d := digester{ignoresReals: !real}
	d.number(int(v.Type))
	d.entries(v)
	return fmt.Sprintf("table %x", sha256.Sum256(d.bytes))
}

type digester struct {
	bytes        []byte
	blocks       map[*Block]int
	ignoresReals bool
}

func (d *digester) number(values ...int) {
	for _, value := range values {
		d.bytes = binary.AppendVarint(d.bytes, int64(value))
	}
}

func (d *digester) flag(b bool) { d.number(int(truth(b))) }

func (d *digester) text(s string) {
	d.number(len(s))
	d.bytes = append(d.bytes, s...)
}

func (d *digester) variable(v *Var) {
	if v.Storage == Global || v.Storage == Static {
		d.text(v.Name)
	}
	d.text(v.Field)
	d.number(int(v.Type), int(v.Storage), v.Position, v.Twin)
	d.flag(v.Allocated)
	d.expressions(v.Dims)
	d.entries(v)
}

func (d *digester) entries(v *Var) {
	d.number(len(v.Init))
	for _, c := range v.Init {
		d.constant(c)
	}
}

func (d *digester) constant(c *Const) {
	d.number(int(c.Value))
	if c.T.IsFloat() && !d.ignoresReals {
		d.text(string(c.Real))
	}
}

func (d *digester) expressions(list []Expr) {
	d.number(len(list))
	for _, e := range list {
		switch e := e.(type) {
		case nil:
			d.number(0)
			continue
		case *Const:
			d.number(1)
			d.constant(e)
		case *Access:
			d.number(2, e.Var.ID)
			d.flag(e.Flat)
		case *Unary:
			d.number(3, int(e.Op))
			d.flag(e.NoOverflow)
		case *Binary:
			d.number(4, int(e.Op))
			d.flag(e.NoOverflow)
		case *Convert:
			d.number(5)
		case *Select:
			d.number(6)
		case *Call:
			d.number(7)
			d.text(e.Name)
			d.flag(e.NoOverflow)
			d.flag(e.Library != nil)
		}
		d.number(int(e.Type()))
		d.expressions(Operands(e))
	}
}

func (d *digester) statements(lists ...[]Stmt) {
	for _, list := range lists {
		d.number(len(list))
		for _, s := range list {
			switch s := s.(type) {
			case *Assign:
				d.number(0)
			case *Declare:
				d.number(1, s.Var.ID)
			case *If:
				d.number(2)
				d.statements(s.Then, s.Else)
			case *Loop:
				d.number(3)
				d.statements(s.Head, s.Body, s.Step)
			case *Block:
				d.number(4)
				d.blocks[s] = len(d.bytes)
				d.statements(s.Body)
			case *Exit:
				d.number(5, d.blocks[s.Target])
			case *Undefined:
				d.number(6)
			case *Opaque:
				d.number(7, len(s.Vars))
				d.text(s.Key)
				for _, v := range s.Vars {
					d.number(v.ID)
				}
			}
			d.expressions(Expressions(s))
		}
	}
}
