package witness

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	largestSize  = 1 << 30
	maxLandmarks = 24
)

// tuple makes count sizes by cycling through values.
func tuple(count int, values ...int64) []int64 {
	sizes := make([]int64, count)
	for i := range sizes {
		sizes[i] = values[i%len(values)]
	}
	return sizes
}

func with(sizes []int64, i int, value int64) []int64 {
	sizes = slices.Clone(sizes)
	sizes[i] = value
	return sizes
}

// coversAny reports whether sizes are nowhere smaller than one of the others, at which a run was too long.
// A run may be long because n - 1 wraps at 0, so a size of 0 stands only for itself.
func coversAny(sizes []int64, others [][]int64) bool {
	return slices.ContainsFunc(others, func(other []int64) bool {
		for i, size := range sizes {
			if size < other[i] || other[i] == 0 && size != 0 {
				return false
			}
		}
		return true
	})
}

// edgeSizes lists the sizes of a quick search. Positive ones come first, as they make the more telling witness.
func edgeSizes(count int) [][]int64 {
	all := [][]int64{
		tuple(count, 3, 4, 2), tuple(count, 5, 3, 4), tuple(count, 2, 3, 5), tuple(count, 4), tuple(count, 1), tuple(count, 2),
		tuple(count, 6, 5, 3), tuple(count, 3, 7, 4), tuple(count, 0), tuple(count, -1),
	}
	for i := range min(count, 4) {
		small := tuple(count, 3, 2)
		all = append(all, with(small, i, 9), with(small, i, 1), with(small, i, 0), with(small, i, -3))
	}
	return append(all, tuple(count, 19, 3, 4))
}

// notable lists the values that a size takes in a deep search, the most promising first.
func (s *survey) notable() []int64 {
	var values []int64
	add := func(more ...int64) {
		for _, value := range more {
			if !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
	}
	landmarks := s.landmarks[:min(len(s.landmarks), maxLandmarks)]
	if len(s.landmarks) > 0 { // the largest is often a threshold that the code names once
		landmarks = append(slices.Clip(landmarks), slices.Max(s.landmarks))
	}
	for i, c := range landmarks {
		add(c+1, 2*c+3, c)
		if i < 4 {
			add(c+2, c+3, 2*c, 2*c+1)
		}
	}
	add(1, 2, 3, 4, 5, 6, 7, 8, 0, -1, 9, 10, 11, 12, 13, 14, 15, 16, 17, 35, 67, 131, 259, 1027, 4099, 33_001, 66_003, -2, -5)
	for _, c := range landmarks {
		add(c-1, c+2, c+3, 2*c-1, 2*c, 2*c+1, 2*c+2, 3*c+1, 4*c+3, -c, -c-1, c*min(c, 1024)+1)
	}
	return slices.DeleteFunc(values, func(value int64) bool { return value > largestSize+3 })
}

// farSizes are where a product or a narrowing conversion wraps. Each is cut down to what its type can hold.
// A run ends only if no loop goes that far, but one that does not end rules out all the larger sizes.
var farSizes = []int64{1<<31 - 1, 1 << 31, 1 << 32, 1<<32 + 2, 1 << 60, 1 << 62, math.MaxInt64, -1 << 31, -1<<32 - 2}

// deepSizes lists sizes with one, two or all of them notable and the rest small, then random mixtures.
func (s *survey) deepSizes(count int) [][]int64 {
	values, small := s.notable(), tuple(count, 4, 5, 3)
	random := rand.New(rand.NewPCG(1, 2))
	var all [][]int64
	for _, value := range values {
		all = append(all, tuple(count, value), tuple(count, value, value+3, value+1))
		for i := range min(count, 8) {
			one := with(small, i, value)
			all = append(all, one)
			for j := range min(i, 3) {
				all = append(all, with(one, i-1-j, value+int64(random.IntN(4))))
			}
		}
		for range min(count-1, 3) {
			mixture := make([]int64, count)
			for i := range mixture {
				mixture[i] = 1 + random.Int64N(9)
				if random.IntN(count) < 2 {
					mixture[i] = values[random.IntN(1+random.IntN(len(values)))]
				}
			}
			all = append(all, mixture)
		}
	}
	for _, value := range farSizes {
		all = append(all, tuple(count, value))
		for i := range min(count, 8) {
			all = append(all, with(small, i, value))
		}
	}
	return all
}

// volume is the product of the sizes, a first guess at the cost of a run.
func volume(sizes []int64) float64 {
	product := 1.0
	for _, size := range sizes {
		product *= float64(max(abs(size), 1))
	}
	return product
}

// maxSmallTuples is all of 1 to 5 for four sizes.
const maxSmallTuples = 625

// smallTuples lists every way to give the sizes small values, the smallest first. Where several sizes are compared
// with each other and with their sums, a fault may need one order of them, and none of them large.
func smallTuples(count int) (all [][]int64) {
	for largest := int64(1); largest <= 9; largest++ {
		for sizes := tuple(count, 1); sizes != nil; sizes = successor(sizes, largest) {
			if len(all) == maxSmallTuples {
				return all
			}
			if slices.Contains(sizes, largest) {
				all = append(all, sizes)
			}
		}
	}
	return all
}

// successor counts like an odometer whose digits go from 1 to largest. It gives nil after the last.
func successor(sizes []int64, largest int64) []int64 {
	next := slices.Clone(sizes)
	for i := range next {
		if next[i] < largest {
			next[i]++
			return next
		}
		next[i] = 1
	}
	return nil
}
