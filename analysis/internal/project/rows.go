package project

import (
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// checkRowsPair refuses a global that is an array of row pointers on one side only.
func checkRowsPair(pair *ir.Pair) error {
	for _, port := range pair.Ports {
		if a, b := port.Vars[ir.Original], port.Vars[ir.Transformed]; a != nil && b != nil && a.Rows != b.Rows {
			return &source.Unsupported{Span: b.Span, Construct: "a global that holds row pointers on one side only"}
		}
	}
	return nil
}

// confirmRows keeps a verdict on row pointers only if it owes nothing to where lowering has put the rows' ends.
func (r *run) confirmRows(t *task) error {
	var rows []*ir.Var
	for _, port := range t.Pair.Ports {
		if port.Var().Rows {
			rows = append(rows, port.Var())
		}
	}
	if len(rows) == 0 || t.Verdict == Unknown {
		return nil
	}
	centred, err := r.bindWith(lower.Options{Centred: true}, r.sides, t.Match, r.Settings)
	if err != nil {
		return err
	}
	second := decide.Run(r.ctx, centred.pair, decide.Options{Memo: r.Options.Memo})
	if second.Verdict != t.Result.Verdict || second.Witness != nil && slices.ContainsFunc(second.Witness.Parameters, nearRowEnd) {
		t.withdraw(source.Finding{Span: rows[0].Span, Code: source.CodeUnsupported,
			Message: "a subscript of a row pointer that may be negative or huge is not supported",
			Details: []string{"pass the rows as one array, or `assume` that the sizes keep such subscripts in range"}})
		return r.ctx.Err()
	}
	for _, v := range rows {
		t.Result.Assumptions.Add(ir.ShortRows, v.Name)
	}
	return nil
}

func nearRowEnd(p decide.Parameter) bool { return max(p.Value, -p.Value) > ir.RowLength/64 }
