package project

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// A pair is proved for pointers that do not overlap. For each way in which some of them may be equal it is lowered
// again, with one array in the place of two, and proved again.

// alias is two parameters that may be equal.
type alias struct {
	names     [2]string
	positions [2]int
}

func (a alias) String() string { return a.names[0] + " and " + a.names[1] }

// maxAliases bounds those of one function, as each doubles its checks.
const maxAliases = 4

func (b *binder) addAlias(setting settings.Setting) {
	var a alias
	a.names[0], a.names[1] = setting.Names()
	both := slices.Concat(b.functions[ir.Original].Interface, b.functions[ir.Transformed].Interface)
	for i, name := range a.names {
		at := slices.IndexFunc(both, func(v *ir.Var) bool { return v.Storage == ir.Reference && pointerName(v) == name })
		if at < 0 {
			b.refused[setting] = new(setting.Complaint(setting.Value, "%s has no parameter %s that is a pointer", b.match.Name(), name))
			return
		}
		a.positions[i] = both[at].Position
	}
	b.aliases = append(b.aliases, a)
}

// pointerName is that of the parameter through which a variable is reached.
func pointerName(v *ir.Var) string { return v.Name[:strings.IndexAny(v.Name+".", ".-[")] }

// equalities gives, for each position that is equal to an earlier one, the earliest.
func equalities(aliases []alias) map[int]int {
	earliest := map[int]int{}
	for range aliases {
		for _, a := range aliases {
			least := min(a.positions[0], a.positions[1])
			for _, position := range a.positions {
				if earlier, found := earliest[position]; found {
					least = min(least, earlier)
				}
			}
			earliest[a.positions[0]], earliest[a.positions[1]] = least, least
		}
	}
	maps.DeleteFunc(earliest, func(position, earlier int) bool { return position == earlier })
	return earliest
}

// checkAliases gives a function that is proved the worst verdict of the ways in which its pointers may be equal.
func (r *run) checkAliases(t *task) error {
	aliases := t.binding.aliases
	if t.Verdict != Equivalent {
		return nil
	}
	if len(aliases) > maxAliases {
		return &source.Unsupported{Span: t.Match[ir.Transformed].Span, Construct: fmt.Sprintf("more than %d aliases for one function", maxAliases)}
	}
	for chosen := 1; chosen < 1<<len(aliases) && t.Verdict == Equivalent; chosen++ {
		var some []alias
		for i, a := range aliases {
			if chosen>>i&1 == 1 {
				some = append(some, a)
			}
		}
		if err := r.checkEqual(t, some); err != nil {
			return err
		}
	}
	for _, a := range aliases {
		t.Result.Assumptions.Add(ir.MayBeEqual, a.String())
	}
	if t.Verdict == Equivalent && t.standsFor == "" {
		t.Result.Findings = append(t.Result.Findings, r.inPlaceWarnings(t)...)
	}
	return nil
}

func (r *run) checkEqual(t *task, aliases []alias) error {
	options := lower.Options{Aliases: equalities(aliases)}
	b, err := r.bindWith(options, r.sides, t.Match, r.Settings)
	if err != nil {
		return err
	}
	own := r.optionsFor(t.Match, options)
	result := decide.Run(r.ctx, b.pair, own)
	t.Result.GoalsProved += result.GoalsProved
	t.Result.GoalsReused += result.GoalsReused
	if result.Verdict == decide.Equivalent {
		result.Assumptions.Discharge(ir.NoOverlap)
		t.Result.Assumptions.AddAll(result.Assumptions)
		return nil
	}
	var conditions []string
	for _, a := range aliases {
		conditions = append(conditions, a.names[0]+" == "+a.names[1])
	}
	for i := range result.Findings {
		result.Findings[i].Message = "with " + source.Enumerate(conditions) + ", " + result.Findings[i].Message
	}
	t.Result.Insights, t.Result.Graph = result.Insights, result.Graph
	t.Verdict, t.Result.Witness, t.Result.Findings = Unknown, result.Witness, result.Findings
	if result.Verdict == decide.Different {
		t.Verdict = Different
		return nil
	}
	return r.ctx.Err()
}

// inPlaceWarnings tells of each output and input that may be one array in the original, and not in the transformed side.
func (r *run) inPlaceWarnings(t *task) []source.Finding {
	return decide.InPlaceWarnings(r.ctx, t.Pair, textsOf(r.sides), func(out, in *ir.Var) *ir.Pair {
		a := alias{[2]string{out.Name, in.Name}, [2]int{out.Position, in.Position}}
		isAsked := func(asked alias) bool {
			return slices.Contains(asked.positions[:], out.Position) && slices.Contains(asked.positions[:], in.Position)
		}
		if slices.ContainsFunc(t.binding.aliases, isAsked) {
			return nil
		}
		b, err := r.bindWith(lower.Options{Aliases: equalities([]alias{a})}, r.sides, t.Match, r.Settings)
		if err != nil {
			return nil
		}
		return b.pair
	})
}
