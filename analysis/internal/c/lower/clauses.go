package lower

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
)

// harmlessClauses change only how fast the code runs, or what the compiler complains of.
var harmlessClauses = []string{"shared", "proc_bind", "simdlen", "nontemporal", "hint", "update", "read", "write", "capture", "seq_cst", "relaxed"}

// otherConstructs may follow parallel in the name of a directive.
var otherConstructs = []string{"sections", "loop", "master", "masked", "workshare"}

var reductionOperators = map[string]ir.Op{
	"+": ir.Add, "-": ir.Add, "*": ir.Mul, "&": ir.And, "|": ir.Or, "^": ir.Xor, "&&": ir.LogicalAnd, "||": ir.LogicalOr, "min": ir.Min, "max": ir.Max,
}

func (l *lowerer) obeyClauses(c *construct) {
	for _, clause := range c.clauses {
		if !l.obeyClause(c, clause) {
			written := clause.Name
			if len(clause.Arguments) > 0 {
				written += "(" + syntax.Spelling(clause.Arguments) + ")"
			}
			if slices.Contains(otherConstructs, clause.Name) {
				panic(refusedDirective(c.Extension, "the directive "+c.Text))
			}
			panic(refusedDirective(c.Extension, written+" in "+c.Text))
		}
	}
}

// obeyClause reports whether it could.
func (l *lowerer) obeyClause(c *construct, clause syntax.Clause) bool {
	parts, text := syntax.Split(clause.Arguments, ":"), syntax.Spelling(clause.Arguments)
	switch clause.Name {
	case "atomic", "critical":
		c.inner.Lock = clause.Name + " " + text
	case "nowait":
		c.inner.NoWait = true
	case "default":
		return text == "shared" || text == "none"
	case "if":
		c.outer.If = l.inClause(c, parts[len(parts)-1])
		return c.outer.IsTeam() && !strings.Contains(c.Text, "for simd") // whose lanes would still run together
	case "num_threads":
		if text == "1" {
			c.outer.If = build.Boolean(false, c.Span)
		}
		return text != "1" || !strings.Contains(c.Text, "for simd")
	case "collapse":
		c.collapse, _ = ir.IntegerOf(l.inClause(c, clause.Arguments))
		return c.collapse > 0
	case "safelen":
		c.inner.SafeLength, _ = ir.IntegerOf(l.inClause(c, clause.Arguments))
		return c.inner.SafeLength > 0
	case "schedule":
		if strings.HasPrefix(text, "static") && !strings.Contains(c.Text, "simd") {
			c.inner.Chunk = text
		}
		if arguments := syntax.Split(parts[len(parts)-1], ","); len(arguments) == 2 {
			c.inner.Batch = l.inClause(c, arguments[1])
		}
	case "aligned":
		l.assumptions.Add(ir.Aligned, "what aligned("+text+") says")
	case "private", "firstprivate", "lastprivate":
		return len(parts) == 1 && l.copyVariables(c, parts[0], ir.Clause{IsFirst: clause.Name == "firstprivate", IsLast: clause.Name == "lastprivate"})
	case "reduction":
		op, isKnown := reductionOperators[syntax.Spelling(parts[0])]
		return isKnown && len(parts) == 2 && l.copyVariables(c, parts[1], ir.Clause{IsReduction: true, Op: op})
	case "linear":
		step := int64(1)
		if len(parts) > 1 {
			step, _ = ir.IntegerOf(l.inClause(c, parts[1]))
		}
		return step != 0 && l.copyVariables(c, parts[0], ir.Clause{Step: step})
	default:
		return slices.Contains(harmlessClauses, clause.Name)
	}
	return true
}

// inClause lowers an expression of a pragma, in the scope where that stands.
func (l *lowerer) inClause(c *construct, tokens []preprocess.Token) (e ir.Expr) {
	expression, err := syntax.ParseExpression(tokens)
	if err != nil {
		panic(refusedDirective(c.Extension, "the directive "+c.Text))
	}
	unit, extended := l.Unit, *l.Unit
	extended.tree = l.tree.With(expression)
	l.Unit = &extended
	defer func() { l.Unit = unit }()
	if len(l.collect(func() { e = l.unfold(l.scalar(l.tree.Root)) })) > 0 {
		panic(refusedDirective(c.Extension, "an expression that takes statements to compute, in "+c.Text+","))
	}
	return e
}

// copyVariables gives a clause to each variable of a list.
func (l *lowerer) copyVariables(c *construct, list []preprocess.Token, like ir.Clause) bool {
	for _, item := range syntax.Split(list, ",") {
		if len(item) == 0 {
			return false
		}
		like.Name = item[0].Text
		found := l.lookup(like.Name)
		if found == nil || found.object == nil || !l.isWholeSection(c, found, item[1:]) || !l.copyVariable(c, found, like) {
			return false
		}
	}
	return true
}

// isWholeSection reports whether what follows a name is nothing, or [:n] or [0:n] for all of an array.
func (l *lowerer) isWholeSection(c *construct, array *symbol, section []preprocess.Token) bool {
	if len(section) == 0 {
		return true
	}
	bounds := syntax.Split(section[1:max(len(section)-1, 1)], ":")
	if array.typ.kind != arrayKind || len(bounds) != 2 || len(bounds[0]) > 0 && syntax.Spelling(bounds[0]) != "0" {
		return false
	}
	length, isConst := ir.IntegerOf(l.inClause(c, bounds[1]))
	extent, _ := ir.IntegerOf(array.typ.length)
	return isConst && length == extent
}

func (l *lowerer) copyVariable(c *construct, found *symbol, like ir.Clause) bool {
	o := found.object
	isPlain := o.register == nil && !holdsPointer(found.typ)
	switch {
	case l.isReachedOtherwise(c, o):
		return false
	case isPlain:
		for _, v := range o.vars() {
			c.addClause(v, like)
		}
	case like.Step != 0 && found.typ.kind == pointerKind:
		for _, v := range o.cells[0].variables() {
			c.addClause(v, like)
		}
		return len(o.cells[0].variables()) == 1 || l.facts.grew
	case like.IsLast || like.IsReduction || like.Step != 0:
		return false
	case like.IsFirst:
		return l.scanUsage(c.statement).isNeverWritten(like.Name, found.typ.rank()) // so the copy is as good as the variable
	default: // lowering follows what pointers and vectors hold, so it must know of the copy itself
		key := copyKey{c.statement, like.Name}
		if l.facts.copies[key] == nil {
			l.facts.copies[key] = new(*c.statement)
		}
		own := l.shape(l.newObject(l.facts.copies[key]), found.typ, ir.Var{Name: like.Name, Span: o.like.Span, TypeSpan: o.like.TypeSpan})
		l.declareInScope(own)
		l.bind(like.Name, &symbol{typ: found.typ, object: own})
	}
	return true
}

// copyKey names a private copy, which has no declaration to know it by.
type copyKey struct {
	statement *syntax.Node
	name      string
}

// isReachedOtherwise reports whether the code of a directive may get at a variable by anything but its name.
// That would be the variable itself, and not the copy.
func (l *lowerer) isReachedOtherwise(c *construct, o *object) (found bool) {
	o.walk(func(part *object) {
		for _, targets := range l.flow.targets {
			found = found || slices.Contains(targets, part)
		}
	})
	isCalled := func(word string) bool { return l.definition(word) != nil }
	return found || o.storage != ir.Local && o.storage != ir.Value && slices.ContainsFunc(l.wordsIn(c.statement), isCalled)
}

// addClause joins firstprivate and lastprivate of one variable.
func (c *construct) addClause(v *ir.Var, clause ir.Clause) {
	clause.Var = v
	at := slices.IndexFunc(c.inner.Clauses, func(other ir.Clause) bool { return other.Var == v })
	if at < 0 {
		c.inner.Clauses = append(c.inner.Clauses, clause)
		return
	}
	own := &c.inner.Clauses[at]
	if own.IsFirst == own.IsLast || clause.IsFirst != own.IsLast || clause.IsLast != own.IsFirst {
		panic(invalid(c.Span, "%s is in two clauses", clause.Name))
	}
	own.IsFirst, own.IsLast = true, true
}
