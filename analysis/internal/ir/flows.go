package ir

import "slices"

// Flows says where the scalars of a function get their values, whatever the order of its statements.
type Flows struct {
	values [][]Expr // by Var.ID
	data   []bool   // by Var.ID
}

// NewFlows takes for data the floats, the results of uninterpreted calls, the arrays that isData picks,
// and every scalar that one of those flows into.
func NewFlows(f *Function, isData func(array *Var) bool) *Flows {
	flows := &Flows{values: make([][]Expr, len(f.Vars)), data: make([]bool, len(f.Vars))}
	Walk(f.Body, func(s Stmt) {
		if a, ok := s.(*Assign); ok && len(a.Target.Index) == 0 {
			flows.values[a.Target.Var.ID] = append(flows.values[a.Target.Var.ID], a.Value)
		}
	})
	for _, v := range f.Vars {
		flows.data[v.ID] = v.Type.IsFloat() || len(v.Dims) > 0 && isData(v)
	}
	for changed := true; changed; {
		changed = false
		for id, values := range flows.values {
			if !flows.data[id] && slices.ContainsFunc(values, flows.HasData) {
				flows.data[id] = true
				changed = true
			}
		}
	}
	return flows
}

// Into lists every value that is assigned to a scalar.
func (f *Flows) Into(v *Var) []Expr { return f.values[v.ID] }

// HasData reports whether data takes part in e.
func (f *Flows) HasData(e Expr) bool {
	return Contains(e, func(e Expr) bool {
		if call, ok := e.(*Call); ok {
			return call.Library == nil
		}
		access, ok := e.(*Access)
		return ok && f.data[access.Var.ID]
	})
}
