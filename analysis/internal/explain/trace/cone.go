package trace

import (
	"cmp"
	"slices"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
)

// Cone lists an instance and all that feed it, in the order of the run.
func (t *Trace) Cone(root ID) []ID {
	if root == None {
		return nil
	}
	if t.marks == nil {
		t.marks = make([]int32, len(t.Instances))
	}
	cone := []ID{root}
	for i := 0; i < len(cone); i++ {
		for _, r := range t.Reads(cone[i]) {
			if r.From != None && t.marks[r.From] == 0 {
				t.marks[r.From] = 1
				cone = append(cone, r.From)
			}
		}
	}
	for _, id := range cone {
		t.marks[id] = 0
	}
	slices.Sort(cone)
	return cone
}

// Leaf is an input that feeds an instance: one pair of an output-input mapping.
type Leaf struct {
	Cell
	Key    uint64
	Value  Value
	Paths  float64 // from it to the instance
	Reader ID      // the last instance to read it
	Access *ir.Access
}

// Leaves lists the inputs of a cone, by variable and offset. Sizes and tables are no inputs.
func (t *Trace) Leaves(cone []ID) []Leaf {
	var leaves []Leaf
	paths := make([]float64, len(cone))
	for i, id := range slices.Backward(cone) {
		paths[i] = max(paths[i], 1)
		for _, r := range t.Reads(id) {
			if r.From != None {
				j, _ := slices.BinarySearch(cone, r.From)
				paths[j] += paths[i]
			} else if t.isInput(r.Access.Var) {
				leaves = append(leaves, Leaf{r.Cell(), t.Key(r.Cell()), t.ValueOf(r), paths[i], id, r.Access})
			}
		}
	}
	slices.SortStableFunc(leaves, func(a, b Leaf) int {
		return cmp.Or(cmp.Compare(a.Var.ID, b.Var.ID), cmp.Compare(a.Offset, b.Offset))
	})
	merged := leaves[:0]
	for _, leaf := range leaves {
		if last := len(merged) - 1; last >= 0 && merged[last].Cell == leaf.Cell {
			merged[last].Paths += leaf.Paths
		} else {
			merged = append(merged, leaf)
		}
	}
	return merged
}

func (t *Trace) isInput(v *ir.Var) bool {
	return v.Storage != ir.Local && v.Storage != ir.Table && t.Outline.UseOf(v) == outline.Data
}
