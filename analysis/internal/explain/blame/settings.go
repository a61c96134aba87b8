package blame

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/source"
)

const (
	surveySteps = 400_000 // for all the runs that choose among conditions; less than the least search for a fix
	surveyReach = 9       // a least size is guessed below this, which covers a loop unrolled by 8
	leastAgreed = 2       // runs that a condition must allow, since one may agree by chance
)

// guess is a condition on the sizes.
type guess struct {
	text  string
	holds func(sizes []int64) bool
}

// settingFixes gives the settings under which the pair is proved. A pair that has a fix gets an assume
// only if its witness has a size below 1: elsewhere an assume would just hide the bug.
func (d *diagnosis) settingFixes(hasFix bool) []source.Fix {
	if d.recheck == nil {
		return nil
	}
	if d.witness.RoundingOnly && !d.pair.Real {
		switch d.judge(nil, "float real") {
		case proved:
			return []source.Fix{{Title: "treat floats as reals", Setting: "float real", Proved: true}}
		case unproved:
			return nil
		case refuted, rounds:
		}
	}
	if d.bench.first.steps > surveySteps/4 {
		return nil
	}
	fixes := d.sizeFixes(hasFix)
	if fixes == nil && !hasFix {
		return d.rangeFixes()
	}
	return fixes
}

// rowFixes gives an assume that keeps rows from overlapping, if that is all that is wrong. No caller means them to.
func (d *diagnosis) rowFixes(tried *candidate) []source.Fix {
	w := d.witness
	hasOtherFix := tried != nil && tried.whole && tried.Kind != fix.Order
	if d.recheck == nil || hasOtherFix || w.Port == nil || d.bench.first.steps > surveySteps/4 {
		return nil
	}
	var guesses []guess
	for i, stride := range d.pair.Sizes {
		for j, width := range d.pair.Sizes {
			if w.Sizes[i] < w.Sizes[j] && d.isStride(stride, w.Port) && !d.isStride(width, w.Port) && width.Vars[ir.Original] != nil {
				guesses = append(guesses, guess{stride.Var().Name + " >= " + width.Var().Name, func(sizes []int64) bool { return sizes[i] >= sizes[j] }})
			}
		}
	}
	if len(guesses) == 0 {
		return nil
	}
	return d.firstProved(guesses)
}

// isStride reports whether a size moves the original's stores to an array, and bounds none of its loops.
func (d *diagnosis) isStride(size, array *ir.Port) bool {
	o, v := d.outlines[ir.Original], size.Vars[ir.Original]
	if v == nil || array.Vars[ir.Original] == nil {
		return false
	}
	isBound := func(p *outline.Place) bool {
		return p.IsLoop() && ir.Reads(p.Stmt.(*ir.Loop).Cond, v) || p.Header != nil && p.Header.Start == p && ir.Reads(p.Stmt.(*ir.Assign).Value, v)
	}
	isMoved := func(store *outline.Place) bool { return o.Feeding(store.Stmt.(*ir.Assign).Target.Index)[v] }
	return slices.ContainsFunc(o.Writers(array.Vars[ir.Original]), isMoved) && !slices.ContainsFunc(o.Places, isBound)
}

// sizeFixes gives a condition on the sizes under which the pair is proved, if it finds one.
func (d *diagnosis) sizeFixes(hasFix bool) []source.Fix {
	if len(d.witness.Sizes) == 0 || hasFix && slices.Min(d.witness.Sizes) > 0 {
		return nil
	}
	return d.firstProved(d.guesses())
}

// firstProved gives the first of some conditions that suits the runs, and under which the pair is proved.
func (d *diagnosis) firstProved(guesses []guess) []source.Fix {
	probes, proofs := d.survey(), 0
	for _, g := range guesses {
		if !g.fits(probes) {
			continue
		}
		setting := "assume " + g.text
		result := d.judge(nil, setting)
		if result == proved {
			return []source.Fix{{Title: setting, Setting: setting, Proved: true}}
		}
		proofs++
		if proofs == maxProofs || result == unproved {
			break
		}
	}
	return nil
}

// survey runs the pair with each size in turn varied, from the witness's sizes and from some larger ones.
func (d *diagnosis) survey() []*probe {
	b := d.bench
	probes := append([]*probe{b.first}, b.probes...)
	limit := b.spent + surveySteps
	try := func(sizes []int64) {
		if b.spent > limit {
			return
		}
		if p := b.newProbe(sizes, wideData); p != nil {
			probes = append(probes, p)
		}
	}
	for _, others := range []int64{0, 4} {
		for i, own := range d.witness.Sizes {
			for _, size := range []int64{-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 32, 33, 64, 128, own - 1, own + 1} {
				sizes := slices.Clone(d.witness.Sizes)
				for j := range sizes {
					sizes[j] = max(sizes[j], others)
				}
				sizes[i] = size
				if others == 0 || len(sizes) > 1 {
					try(sizes)
				}
			}
		}
	}
	return probes
}

// fits reports whether the sides agreed wherever the condition held, and it held for real work.
func (g guess) fits(probes []*probe) bool {
	agreed := 0
	for _, p := range probes {
		if !g.holds(p.run.Sizes) {
			continue
		}
		if p.wrong > 0 {
			return false
		}
		if slices.Min(p.run.Sizes) > 0 {
			agreed++
		}
	}
	return agreed >= leastAgreed
}

// guesses lists simple conditions, the weakest of each kind first.
func (d *diagnosis) guesses() (all []guess) {
	var named []int
	for i, port := range d.pair.Sizes {
		if v := port.Vars[ir.Original]; v != nil && v.Storage != ir.Static && v.AddressOf == "" {
			named = append(named, i)
		}
	}
	name := func(i int) string { return d.pair.Sizes[i].Var().Name }
	atLeast := func(i int, least int64) guess {
		return guess{fmt.Sprintf("%s >= %d", name(i), least), func(sizes []int64) bool { return sizes[i] >= least }}
	}
	multiple := func(i int, modulus, residue int64) guess {
		return guess{fmt.Sprintf("%s %% %d == %d", name(i), modulus, residue), func(sizes []int64) bool { return sizes[i]%modulus == residue }}
	}
	if fault := d.witness.Fault; fault != nil && fault.Kind == execute.DivisionByZero {
		for _, i := range named {
			all = append(all, guess{name(i) + " != 0", func(sizes []int64) bool { return sizes[i] != 0 }})
		}
	}
	for least := range int64(surveyReach) {
		var each []guess
		for _, i := range named {
			each = append(each, atLeast(i, least))
		}
		all = append(all, each...)
		if len(each) > 1 && least <= 1 {
			all = append(all, both(each...))
		}
	}
	for _, modulus := range []int64{2, 3, 4, 8, 16, 32, 64} {
		var each []guess
		for _, i := range named {
			each = append(each, multiple(i, modulus, 0))
			all = append(all, multiple(i, modulus, 0), both(atLeast(i, 1), multiple(i, modulus, 0)))
		}
		if len(each) > 1 {
			all = append(all, both(each...))
		}
	}
	for _, i := range named {
		all = append(all, multiple(i, 2, 1))
		for _, j := range named {
			if i < j {
				all = append(all, guess{name(i) + " == " + name(j), func(sizes []int64) bool { return sizes[i] == sizes[j] }})
			}
		}
	}
	return all
}

func both(guesses ...guess) guess {
	var texts []string
	for _, g := range guesses {
		texts = append(texts, g.text)
	}
	return guess{strings.Join(texts, " && "), func(sizes []int64) bool {
		return !slices.ContainsFunc(guesses, func(g guess) bool { return !g.holds(sizes) })
	}}
}
