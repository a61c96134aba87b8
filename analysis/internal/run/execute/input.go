package execute

import "loopeq/analysis/internal/ir"

// Input is an endless array of values, simple enough for a reproducer to restate.
// An element is drawn from Pool, or else is one of the Count integers from Low on.
type Input struct {
	Key   uint64 // the seed
	Low   int64
	Count uint64  // 0 means any 64 bits
	Scale float64 // multiplies the integer, for a floating type
	Pool  []ir.Word
	Share uint64            // how many elements in 16 come from Pool
	Given map[int64]ir.Word // by offset, the elements that are not drawn
}

// At is the element at a row-major offset.
func (in *Input) At(t ir.Type, offset int64) ir.Word {
	if in.Given != nil {
		if value, isGiven := in.Given[offset]; isGiven {
			return value
		}
	}
	h := Mix(in.Key, uint64(offset))
	if h>>60 < in.Share {
		return in.Pool[h%uint64(len(in.Pool))]
	}
	h = Mix(h, 0)
	if in.Count != 0 {
		h %= in.Count
	}
	k := in.Low + int64(h)
	switch {
	case t.IsFloat():
		return ir.FloatWord(t, float64(k)*in.Scale)
	case t == ir.Bool:
		return ir.Word(k & 1)
	}
	return ir.Wrap(t, ir.Word(k))
}

// Mix hashes x into h, with SplitMix64's finaliser.
func Mix(h, x uint64) uint64 {
	h += (x + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
