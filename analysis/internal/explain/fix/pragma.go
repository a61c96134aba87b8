package fix

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/threads"
	"loopeq/analysis/internal/source"
)

// Pragmas proposes changes to the directives of a function. All are text alone.
type Pragmas struct {
	text    written.File
	body    []ir.Stmt // with its directives, and with no clause obeyed
	adviser threads.Adviser
}

// NewPragmas takes a function that may have none yet.
func NewPragmas(f *ir.Function, text written.File) *Pragmas {
	body := f.Body
	if f.Threads != nil {
		body = f.Threads.Written
	}
	return &Pragmas{text, body, threads.NewAdviser(f, body)}
}

func isPlainPragma(span source.Span) bool {
	return span.File != nil && strings.HasPrefix(span.Text(), "#")
}

// blockAt finds the innermost directive that a pragma stands for.
func (p *Pragmas) blockAt(pragma source.Span) (found *ir.Block) {
	for _, block := range threads.Directives(p.body) {
		if block.Directive.Span == pragma {
			found = block
		}
	}
	return found
}

// spellClauses writes those of one kind as one.
func spellClauses(clauses []ir.Clause) (text string) {
	var starts []string
	names := map[string][]string{}
	add := func(start, name string) {
		if names[start] == nil {
			starts = append(starts, start)
		}
		if !slices.Contains(names[start], name) {
			names[start] = append(names[start], name)
		}
	}
	for _, c := range clauses {
		if c.IsFirst {
			add("firstprivate(", c.Name)
		}
		switch {
		case c.IsReduction:
			add("reduction("+c.Op.Row().Name+" : ", c.Name)
		case c.IsLast:
			add("lastprivate(", c.Name)
		case c.Step == 1:
			add("linear(", c.Name)
		case c.Step != 0:
			text += fmt.Sprintf(" linear(%s : %d)", c.Name, c.Step)
		default:
			add("private(", c.Name)
		}
	}
	for _, start := range starts {
		text += " " + start + strings.Join(names[start], ", ") + ")"
	}
	return text
}

var sharingClause = regexp.MustCompile(`,?\s*\b(private|firstprivate|lastprivate|shared|reduction|linear)\s*\(([^():]*:)?([^()]*)\)`)

// withoutVariable takes a name out of the clauses of a pragma. It reports whether that was in one.
func withoutVariable(pragma, name string) (rest string, wasListed bool) {
	rest = sharingClause.ReplaceAllStringFunc(pragma, func(clause string) string {
		list := sharingClause.FindStringSubmatch(clause)[3]
		names := strings.Fields(strings.ReplaceAll(list, ",", " "))
		if !slices.Contains(names, name) {
			return clause
		}
		wasListed = true
		names = slices.DeleteFunc(names, func(other string) bool { return other == name })
		if len(names) == 0 {
			return ""
		}
		return strings.TrimSuffix(clause, list+")") + strings.Join(names, ", ") + ")"
	})
	return rest, wasListed
}

// ForVariable proposes clauses for a pragma that treats a variable wrongly: first all that its loop seems to lack.
func (p *Pragmas) ForVariable(pragma source.Span, v *ir.Var) (fixes []source.Fix) {
	block := p.blockAt(pragma)
	if block == nil || !isPlainPragma(pragma) || v.Span.File == nil {
		return nil
	}
	name := v.Span.Text()
	var lists [][]ir.Clause
	if loops := threads.LoopsOf(block); len(loops) > 0 {
		lacking := slices.DeleteFunc(p.adviser.Clauses(loops[len(loops)-1]), func(c ir.Clause) bool {
			return c.Name != name && slices.ContainsFunc(block.Directive.Clauses, func(own ir.Clause) bool { return own.Name == c.Name })
		})
		lists = append(lists, lacking)
		if len(v.Dims) > 0 && v.Storage == ir.Local {
			lists = append(lists, append(slices.Clone(lacking), ir.Clause{Name: name}))
		}
	} else {
		lists = append(lists, []ir.Clause{{Name: name}})
	}
	for _, clauses := range append(lists, nil) {
		rest, replaces := strings.TrimRight(pragma.Text(), " \t"), false
		for _, c := range append(slices.Clone(clauses), ir.Clause{Name: name}) {
			var wasListed bool
			rest, wasListed = withoutVariable(rest, c.Name)
			replaces = replaces || wasListed
		}
		added := spellClauses(clauses)
		title := "add" + added
		if replaces {
			title = spell.Brief(rest + added)
		}
		if replaces || added != "" {
			fixes = append(fixes, source.Fix{Title: title, Edits: []source.Edit{{Span: pragma, Text: rest + added}}})
		}
	}
	return fixes
}

var noWait = regexp.MustCompile(`,?\s*\bnowait\b`)

// ForWait proposes to drop the nowait of a pragma, if it has one.
func (p *Pragmas) ForWait(pragma source.Span) []source.Fix {
	if !isPlainPragma(pragma) || !noWait.MatchString(pragma.Text()) {
		return nil
	}
	return []source.Fix{{Title: "drop nowait", Edits: []source.Edit{{Span: pragma, Text: noWait.ReplaceAllString(pragma.Text(), "")}}}}
}

var safeLength = regexp.MustCompile(`,?\s*\bsafelen\s*\([^()]*\)`)

// ForDistance proposes a safelen that keeps two iterations apart.
func (p *Pragmas) ForDistance(d *ir.Directive, distance int64) []source.Fix {
	if d.Kind != ir.Simd || distance < 2 || !isPlainPragma(d.Span) {
		return nil
	}
	clause := fmt.Sprintf("safelen(%d)", distance)
	return []source.Fix{{Title: "give it " + clause, Edits: []source.Edit{{Span: d.Span, Text: safeLength.ReplaceAllString(d.Span.Text(), "") + " " + clause}}}}
}

// lineBefore is an edit that puts a pragma before a statement, or nil if that does not start its line.
// The pragma is indented as another one is, or else as the statement.
func lineBefore(statement, like source.Span, pragma string) []source.Edit {
	if statement.File == nil {
		return nil
	}
	line := statement.File.Line(statement.Line())
	if strings.TrimSpace(statement.File.Text[line.Start:statement.Start]) != "" {
		return nil
	}
	line.End = line.Start
	if like.File == nil {
		like = statement
	}
	return []source.Edit{{Span: line, Text: spell.Indent(like) + pragma + spell.LineEnd(statement.File)}}
}

// ForUpdate proposes to make the statement with a write atomic.
func (p *Pragmas) ForUpdate(pragma, write source.Span) (fixes []source.Fix) {
	ir.Walk(p.body, func(s ir.Stmt) {
		a, isAssign := s.(*ir.Assign)
		u, isUpdate := threads.UpdateOf(s)
		if !isAssign || !isUpdate || a.Target.Span != write || u.Op == ir.Min || u.Op == ir.Max || u.Op.ShortCircuits() || fixes != nil {
			return
		}
		operator, isCompound := p.text.AssignmentOperator(a.Span)
		if edits := lineBefore(a.Span, pragma, "#pragma omp atomic"); edits != nil && (!isCompound || operator.Text() != "=") {
			fixes = []source.Fix{{Title: "make the update atomic", Edits: edits}}
		}
	})
	return fixes
}

// isWrittenFor reports whether a loop is a for that the user wrote, with a counter.
func (p *Pragmas) isWrittenFor(loop *ir.Loop) bool {
	return loop.CounterStep() != nil && p.text.StartsWith(loop.Span, syntax.For)
}

// Loops lists the outermost for loops in some code.
func (p *Pragmas) Loops(code []ir.Stmt) (loops []*ir.Loop) {
	inner := map[ir.Stmt]bool{}
	ir.Walk(code, func(s ir.Stmt) {
		loop, isLoop := s.(*ir.Loop)
		block, isBlock := s.(*ir.Block)
		isTaken := isLoop && p.isWrittenFor(loop) && !inner[s]
		if isTaken {
			loops = append(loops, loop)
		}
		if isTaken || isBlock && block.Directive != nil {
			ir.Walk([]ir.Stmt{s}, func(part ir.Stmt) { inner[part] = true })
		}
	})
	return loops
}

// Body is the code that Loops takes parts of.
func (p *Pragmas) Body() []ir.Stmt { return p.body }

// Parallelise gives the pragma for a loop that has none, with its clauses. The fix has no edits if there is no room for it.
func (p *Pragmas) Parallelise(loop *ir.Loop) source.Fix {
	return p.put("#pragma omp parallel for", loop, source.Span{})
}

func (p *Pragmas) put(directive string, loop *ir.Loop, like source.Span) source.Fix {
	pragma := directive + spellClauses(p.adviser.Clauses(loop))
	return source.Fix{Title: pragma, Edits: lineBefore(loop.Span, like, pragma)}
}

var loopDirective = regexp.MustCompile(`^#\s*pragma\s+omp\s+(parallel\s+for|simd)\b`)

// Moves proposes to take a pragma to each loop directly inside its own, and to those around it.
func (p *Pragmas) Moves(pragma source.Span) (fixes []source.Fix) {
	block := p.blockAt(pragma)
	if block == nil || !isPlainPragma(pragma) || !loopDirective.MatchString(pragma.Text()) {
		return nil
	}
	others := p.Loops(threads.LoopsOf(block)[0].Body)
	for _, inner := range slices.Clone(others) {
		others = append(others, p.Loops(inner.Body)...)
	}
	ir.Walk(p.body, func(s ir.Stmt) {
		if loop, isLoop := s.(*ir.Loop); isLoop && loop.Directive == nil && p.isWrittenFor(loop) && slices.Contains(threads.Directives(loop.Body), block) {
			others = append(others, loop)
		}
	})
	for _, loop := range others {
		moved := p.put(loopDirective.FindString(pragma.Text()), loop, pragma)
		if moved.Edits == nil || loop.Span.File != pragma.File {
			continue
		}
		moved.Title = fmt.Sprintf("move the pragma to the loop on line %d", loop.Span.Line())
		moved.Edits = append(moved.Edits, source.Edit{Span: spell.WithLine(pragma)})
		slices.SortFunc(moved.Edits, func(a, b source.Edit) int { return a.Span.Start - b.Span.Start })
		fixes = append(fixes, moved)
	}
	return fixes
}
