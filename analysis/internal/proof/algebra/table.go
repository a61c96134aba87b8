package algebra

import "loopeq/analysis/internal/ir"

// Entry is the element of a constant table at an offset. The name must identify the table's contents.
func (b *Builder) Entry(name string, table []*ir.Const, offset *Term) *Term {
	if b.tables[name] == nil {
		for _, c := range table {
			b.tables[name] = append(b.tables[name], b.Literal(c))
		}
		b.ramps[name] = rampsOf(table)
	}
	if r := b.ramps[name]; r != nil {
		return b.Convert(ir.Int64, table[0].T, r.at(b, offset))
	}
	return b.entry(head{kind: entry, typ: table[0].T, name: name}, offset)
}

func (b *Builder) entry(h head, offset *Term) *Term {
	if at, known := offset.Word(); known && at < ir.Word(len(b.tables[h.name])) {
		return b.tables[h.name][at]
	}
	return b.node(h, offset)
}

// ramps describes a table that only stands for a clamp or a magnitude, as codecs have them. From its first entry
// it falls by ones, stays level, rises by ones, and stays level again. Beyond the table a read is undefined,
// so any value will do there.
type ramps struct {
	least                   int64
	fallsTo, risesFrom, top int64 // offsets
}

// leastRamp leaves a short table to be gone through entry by entry.
const leastRamp = 64

// rampsOf is nil for any other table. It takes entries modulo their type's width, for signed values are often
// kept in bytes.
func rampsOf(table []*ir.Const) *ramps {
	t := table[0].T
	if len(table) < leastRamp || t.IsFloat() || t.Bits() < 8 || t.Bits() > 32 {
		return nil
	}
	unused := 64 - t.Bits()
	signed := func(w ir.Word) int64 { return int64(w) << unused >> unused }
	at := int64(0)
	follow := func(slope int64) int64 {
		for at+1 < int64(len(table)) && signed(table[at+1].Value-table[at].Value) == slope {
			at++
		}
		return at
	}
	r := &ramps{fallsTo: follow(-1)}
	r.risesFrom = follow(0)
	r.top = follow(1)
	r.least = signed(table[r.fallsTo].Value)
	isMagnitude := r.fallsTo == r.risesFrom && r.top == int64(len(table)-1)
	if follow(0) != int64(len(table)-1) || r.fallsTo > 0 && !isMagnitude {
		return nil
	}
	return r
}

func (r *ramps) at(b *Builder, offset *Term) *Term {
	rising := b.AddScaled(offset, r.least-r.risesFrom, b.Integer(1))
	if r.fallsTo > 0 {
		distance := b.AddScaled(offset, -r.fallsTo, b.Integer(1))
		return b.AddScaled(b.magnitudeOf(ir.Int64, distance), r.least, b.Integer(1))
	}
	return b.chain(ir.Min, b.chain(ir.Max, rising, b.Integer(r.least)), b.Integer(r.least+r.top-r.risesFrom))
}
