package blame

import (
	"slices"

	"loopeq/analysis/internal/explain/fix"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/ir"
)

const (
	maxSuspects = 96 // more would not get their turn within the budget of the search
	maxEntries  = 8  // of tables; each is tried with every constant of the original

	doubtOfCone = 3 // a statement that feeds the wrong element comes after the usual changes to the cause's suspects
	doubtOfRest = 6 // and any other statement as far after that
)

// lineup collects suspects, each with the least doubt that it is given.
type lineup struct {
	outline  *outline.Outline
	suspects []fix.Suspect
}

// leads widens a cause's suspects to all that feeds the wrong element, and then to the whole function.
func (d *diagnosis) leads(c cause) fix.Leads {
	t := d.run.transformed
	l, leads := lineup{outline: t.Outline}, fix.Leads{Likely: c.likely, Possible: c.possible, Focus: c.focus, Wanted: c.wanted}
	for i, p := range c.suspects {
		l.add(p, min(i, 1))
	}
	seen := map[*ir.Assign]bool{}
	for _, id := range slices.Backward(d.cone(ir.Transformed)) {
		if assign := t.At(id).Assign; !seen[assign] {
			seen[assign] = true
			l.add(t.Place(id), doubtOfCone)
		}
		for _, r := range t.Reads(id) {
			entry := fix.Entry{Table: r.Access.Var, Offset: r.Offset}
			if entry.Table.Storage == ir.Table && len(leads.Entries) < maxEntries && !slices.Contains(leads.Entries, entry) {
				leads.Entries = append(leads.Entries, entry)
			}
		}
	}
	for _, p := range t.Outline.Places {
		l.add(p, doubtOfRest)
	}
	leads.Suspects = l.suspects
	lines := oldLines(d.pair.Functions[ir.Original])
	for i, suspect := range leads.Suspects {
		if isOld(lines, suspect.Place.Stmt.Where()) {
			leads.Suspects[i].Doubt += doubtOfOld
		}
	}
	return leads
}

// add suspects a statement, the scalars that steer it, and its loops and guards.
func (l *lineup) add(p *outline.Place, doubt int) {
	if p == nil {
		return
	}
	i := slices.IndexFunc(l.suspects, func(s fix.Suspect) bool { return s.Place == p })
	if i >= 0 || len(l.suspects) == maxSuspects {
		return
	}
	l.suspects = append(l.suspects, fix.Suspect{Place: p, Doubt: doubt})
	l.add(p.Start, doubt)
	l.add(p.Step, doubt+1)
	for _, e := range ir.Expressions(p.Stmt) {
		for _, v := range outline.Scalars(e) {
			_, isGuard := p.Stmt.(*ir.If)
			if use := l.outline.UseOf(v); use != outline.Counter && (use != outline.Data || isGuard) {
				l.addDefinitions(v, p, doubt)
			}
		}
	}
	if guard, ok := p.Stmt.(*ir.If); ok && len(guard.Then) > 0 {
		if exit, ok := guard.Then[len(guard.Then)-1].(*ir.Exit); ok {
			l.add(l.outline.At(exit), doubt)
		}
	}
	l.add(p.Control, doubt)
}

// addDefinitions suspects the assignments to a scalar that may reach a statement.
func (l *lineup) addDefinitions(v *ir.Var, user *outline.Place, doubt int) {
	writers := l.outline.Writers(v)
	for _, w := range slices.Backward(writers) {
		if w.Control == user.Control && w.Stmt.Where().Start < user.Stmt.Where().Start {
			l.add(w, doubt)
			return
		}
	}
	for _, w := range writers {
		l.add(w, doubt)
	}
}
