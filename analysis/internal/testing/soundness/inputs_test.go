package soundness

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

var (
	smallSizes = []int64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, -1, -2, -5, 11, 12, 16, 17, 33}
	largeSizes = []int64{64, 70, 101, 127, 128, 255, 256, 257, 300, -129, 65536, 65539, 1 << 29, -1 << 29, 1<<32 + 2}
)

func extremes(t ir.Type) (pool []ir.Word) {
	if t.IsFloat() {
		for _, x := range []float64{0, 1, 0.1, 3, math.Inf(1), math.NaN(), math.MaxFloat32, math.MaxFloat64, 5e-324, 1e-45, 1 << 24, 1 << 53} {
			pool = append(pool, ir.FloatWord(t, x), ir.FloatWord(t, -x))
		}
		return pool
	}
	for _, bit := range []int{0, 1, 7, 8, 15, 16, 31, 32, t.Bits() - 1, t.Bits() - 1, t.Bits() - 2} {
		for _, w := range []ir.Word{1 << bit, 1<<bit - 1, -(1 << bit)} {
			w, _ = ir.Cast(ir.Int64, t, w)
			pool = append(pool, w)
		}
	}
	return pool
}

func randomInput(r *rand.Rand, t ir.Type, flavour int) execute.Input {
	input := []execute.Input{
		{Low: -99, Count: 199, Scale: 0.1},
		{Scale: 0x1p-58},
		{Low: -2, Count: 5, Scale: 1, Share: 9},
		{Low: -1, Count: 4, Scale: -1},
		{Low: 1, Count: 7, Scale: 0.3},
	}[flavour%5]
	input.Key = r.Uint64()
	if input.Share > 0 {
		input.Pool = extremes(t)
	}
	return input
}

// exactInput is data on which floating arithmetic seldom rounds.
func exactInput(r *rand.Rand, flavour int) execute.Input {
	input := []execute.Input{
		{Low: -8, Count: 17, Scale: 1},
		{Low: -1, Count: 3, Scale: 1},
		{Low: -6, Count: 13, Scale: 0.25},
		{Low: 0, Count: 3, Scale: 12},
	}[flavour%4]
	input.Key = r.Uint64()
	return input
}

func uniformInput(value int64) execute.Input { return execute.Input{Low: value, Count: 1, Scale: 1} }

// aim holds the numbers that a pair's texts name. A slip that shows at one size or value only is near one of
// them, near the end of a type, or where a product with one of them reaches the end of a type.
type aim struct {
	shared, oneSided []int64
}

func newAim(texts [2]string) (a aim) {
	numbers := [2][]int64{integersIn(texts[0]), integersIn(texts[1])}
	a.shared = []int64{0}
	for side, list := range numbers {
		for _, number := range list {
			if slices.Contains(numbers[1-side], number) {
				a.shared = append(a.shared, number)
			} else {
				a.oneSided = append(a.oneSided, number)
			}
		}
	}
	return a
}

func integersIn(text string) (numbers []int64) {
	for _, t := range lex(text) {
		if !isNumber(t) {
			continue
		}
		number, err := strconv.ParseUint(strings.TrimRight(t, "uUlL"), 0, 64)
		if err == nil && !slices.Contains(numbers, int64(number)) {
			numbers = append(numbers, int64(number))
		}
	}
	return numbers
}

// draw gives an integer of the type at which a slip may show.
func (a aim) draw(r *rand.Rand, t ir.Type) int64 {
	named := pick(r, a.shared)
	if len(a.oneSided) > 0 && r.IntN(2) == 0 {
		named = pick(r, a.oneSided)
	}
	bits := min(pick(r, []int{8, 16, 32, 32, 64, 64}), t.Bits()) - r.IntN(2)
	last := uint64(math.MaxUint64) >> (64 - bits)
	var value int64
	switch r.IntN(6) {
	case 0, 1:
		return named
	case 2:
		value = named
	case 3, 4:
		value = int64(last)
	case 5:
		value = int64(last / max(uint64(named), 1))
	}
	value += pick(r, []int64{-1, 0, 0, 1, 1, 2, 3})
	if r.IntN(5) == 0 {
		return -value
	}
	return value
}

// input mixes such values with small ones.
func (a aim) input(r *rand.Rand, t ir.Type) execute.Input {
	input := execute.Input{Key: r.Uint64(), Low: -2, Count: 9, Scale: 1, Share: 11}
	for range 6 {
		w, _ := ir.Cast(ir.Int64, t, ir.Word(a.draw(r, t)))
		input.Pool = append(input.Pool, w)
	}
	return input
}

// hasExactConstants reports whether each floating constant of a text is the very number that it spells.
func hasExactConstants(text string) bool {
	for _, t := range lex(text) {
		if !isNumber(t) || !strings.Contains(t, ".") {
			continue
		}
		digits, isSingle := strings.CutSuffix(t, "f")
		spelt, ok := new(big.Rat).SetString(digits)
		if !ok {
			return false
		}
		_, fitsSingle := spelt.Float32()
		_, fitsDouble := spelt.Float64()
		if !fitsDouble || isSingle && !fitsSingle {
			return false
		}
	}
	return true
}
