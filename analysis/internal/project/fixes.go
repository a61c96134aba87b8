package project

import (
	"errors"
	"fmt"
	"slices"

	"loopeq/analysis/internal/c/lower"
	"loopeq/analysis/internal/decide"
	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/selection"
	"loopeq/analysis/internal/source"
)

// optionsFor gives package decide what it needs to quote a function's code, and to try fixes on it.
func (r *run) optionsFor(m selection.Match, lowering lower.Options) decide.Options {
	options := r.Options
	options.IgnoresDirectives = !r.checksDirectives()
	options.Texts = textsOf(r.sides)
	if r.offersNoFix {
		return options
	}
	options.Rebuild = func(edits []source.Edit, setting string) (blame.Subject, error) {
		sides, err := r.edited(edits)
		if err != nil {
			return blame.Subject{}, err
		}
		pair, err := r.rebuild(lowering, sides, m, setting)
		return blame.Subject{Pair: pair, Texts: textsOf(sides)}, err
	}
	return options
}

func textsOf(sides [2]*frontend.Translation) (texts [2]written.File) {
	for side, t := range sides {
		texts[side] = written.New(t.Unit, t.Macros)
	}
	return texts
}

// edited translates both sides as they would be after edits.
func (r *run) edited(edits []source.Edit) (sides [2]*frontend.Translation, err error) {
	for side, t := range r.sides {
		if side > 0 && t == r.sides[0] {
			sides[side] = sides[0]
			continue
		}
		sides[side], err = t.Edited(r.ctx, r.readers[side], edits)
		if err != nil {
			return sides, err
		}
	}
	return sides, nil
}

// rebuild gives a function's pair from other translations, and with one more setting.
func (r *run) rebuild(lowering lower.Options, sides [2]*frontend.Translation, m selection.Match, setting string) (*ir.Pair, error) {
	set := r.Settings
	if setting != "" {
		set = set.With(setting)
	}
	b, err := r.bindWith(lowering, sides, m, set)
	if err != nil {
		return nil, err
	}
	if setting != "" && (len(set.Problems) > 0 || b.refused[set.Settings[len(set.Settings)-1]] != nil) {
		return nil, fmt.Errorf("%q does not apply to %s", setting, m.Name())
	}
	if slices.ContainsFunc(b.pair.Ports, startsApart) {
		return nil, errors.New("a variable starts with another value, so no proof would stand")
	}
	return b.pair, nil
}
