package lower

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// With Options.Tolerant, a full expression that is not modelled becomes an ir.Opaque. It has no jump in it,
// so control goes on after it or not at all. Its key holds all that its meaning depends on but the values
// of variables: its tokens, what each name in it stands for, and which objects its pointers point into.

// unknownObject is where a pointer points once code that is not modelled may have set it.
var unknownObject = &object{id: -5, fault: "a pointer that was set by code that is not modelled"}

// unlessRefused lowers some code, unless an earlier pass failed in it, and gives that failure. A pass cannot
// be undone in part, so a new failure that is bearable is only noted for the next.
func (l *lowerer) unlessRefused(n *syntax.Node, isBearable func(error) bool, lower func()) error {
	if err := l.facts.refused[n]; err != nil {
		return err
	}
	err := attempt(lower)
	if err == nil {
		return nil
	}
	if !l.facts.grew && l.steps <= maxSteps && isBearable(err) { // else it may come of what was not yet known
		l.facts.refused[n] = err
		l.facts.grew = true
	}
	panic(abort{err})
}

// tolerating lowers a full expression, and reports whether it could. If not, the caller must emit an Opaque.
func (l *lowerer) tolerating(n *syntax.Node, lower func()) (cause *source.Unsupported) {
	if !l.options.Tolerant || l.frame == nil || l.unevaluated {
		lower()
		return nil
	}
	isBearable := func(err error) bool { return errors.As(err, new(*source.Unsupported)) && !l.mayJump(n) }
	errors.As(l.unlessRefused(n, isBearable, lower), &cause)
	return cause
}

// upsetting are the ends of the names of functions that return twice, or that change or show what floats do.
var upsetting = strings.Fields(`setjmp vfork context fesetround fesetenv feupdateenv fesetmode feholdexcept fetestexcept
	fegetexceptflag feenableexcept setcsr getcsr _MODE fpcr`)

func (l *lowerer) mayJump(root *syntax.Node) (found bool) {
	root.Walk(func(n *syntax.Node) bool {
		found = found || slices.Contains([]syntax.Kind{syntax.Return, syntax.Break, syntax.Continue, syntax.Goto, syntax.Labeled}, n.Kind)
		return !found
	})
	return found || slices.ContainsFunc(l.wordsIn(root), func(word string) bool {
		isUpsetting := slices.ContainsFunc(upsetting, func(end string) bool { return strings.HasSuffix(word, end) })
		return word == "goto" || isUpsetting && l.definition(word) == nil && l.local(word) == nil
	})
}

// wordsIn lists the tokens of some code, and those of the extensions that were cut from it.
func (u *Unit) wordsIn(n *syntax.Node) (words []string) {
	for _, i := range u.tree.Unfold(n) {
		words = append(words, u.tree.Tokens[i].Text)
	}
	for _, e := range u.extensionsIn(n) {
		words = append(words, strings.Fields(e.Text)...)
	}
	return words
}

// local finds what a name means inside the function, or gives nil.
func (l *lowerer) local(name string) *symbol {
	for s := l.scope; s != nil && s != l.file; s = s.parent {
		if found := s.symbols[name]; found != nil {
			return found
		}
	}
	return nil
}

// description is an Opaque in the making.
type description struct {
	*lowerer
	key     strings.Builder
	vars    []*ir.Var
	visited map[*object]bool
	order   []*object // the targets of pointers so far, which tells two pointers to one object from two to two
}

// emitOpaque stands for code that is not modelled, and that may also set some further objects.
func (l *lowerer) emitOpaque(n *syntax.Node, cause *source.Unsupported, results ...*object) {
	d := description{lowerer: l, visited: map[*object]bool{}}
	usage := l.scanUsage(n)
	words := l.wordsIn(n)
	for i, word := range words {
		d.key.WriteString(word + "\x00")
		if i > 0 && slices.Contains([]string{"struct", "union", "enum"}, words[i-1]) {
			word = tagKey(word)
		}
		if found := l.local(word); found != nil {
			d.symbol(found, !usage.isNeverWritten(word, found.typ.rank()))
		} else if l.Declares(word) {
			fmt.Fprintf(&d.key, "%x", l.digestOfName(word))
		}
	}
	for _, o := range results {
		d.key.WriteString(signatureOf(o.typ))
		d.object(o, true)
	}
	var lost []*cell
	for _, c := range slices.SortedFunc(maps.Keys(l.flow.targets), byDeclaration) {
		if c.isExposed { // an earlier Opaque may have kept its address
			d.cell(c)
		}
		if c.isExposed || slices.ContainsFunc(l.flow.targets[c], isBehindPointer) {
			lost = append(lost, c)
		}
	}
	span := l.span(n)
	l.emit(&ir.Opaque{At: ir.At{Span: span}, Cause: cause, Key: fmt.Sprintf("%x", sha256.Sum256([]byte(d.key.String()))), Vars: d.vars})
	for _, c := range lost {
		l.storeCell(c, whole(unknownObject, voidType, span), span)
	}
}

func byDeclaration(a, b *cell) int { return a.id - b.id }

// isBehindPointer reports whether an object is known only as what a pointer of the caller's points at. An Opaque may
// aim that pointer elsewhere, and an older copy of it then points at something else than it does.
func isBehindPointer(o *object) bool { return o.isBehindPointer }

func (d *description) symbol(s *symbol, mayBeSet bool) {
	d.key.WriteString(d.meaningOf(s.typ, 0))
	if s.constant != nil {
		d.key.WriteString(ir.DumpExpr(s.constant))
	}
	for t := s.typ; t.kind == arrayKind || t.kind == pointerKind; t = t.elem {
		ir.Mentions(t.length, func(v *ir.Var) bool { d.vars = append(d.vars, v); return false })
	}
	if s.object != nil {
		d.object(s.object, mayBeSet)
	}
}

// maxPointerDepth is how far meaningOf follows pointers, which may lead round in a circle.
const maxPointerDepth = 4

// meaningOf is signatureOf with all that pointers point at, and with the very tokens of what is not modelled.
func (d *description) meaningOf(t *ctype, depth int) string {
	text := fmt.Sprint(t.kind, t.isConst, signatureOf(t), t.spelling)
	if t.kind == functionKind {
		text += strings.Join(d.wordsIn(t.list), " ")
	}
	if t.kind == structKind {
		for _, f := range t.record.fields {
			text += d.meaningOf(f.typ, depth)
		}
	}
	if t.elem != nil && depth < maxPointerDepth {
		text += d.meaningOf(t.elem, depth+1)
	}
	return text
}

// object adds all that can be reached from an object.
func (d *description) object(root *object, mayBeSet bool) {
	root.walk(func(o *object) {
		for _, c := range o.cells {
			if mayBeSet && !c.isExposed && c.fixed == nil {
				c.isExposed = true
				d.facts.grew = true // for the Opaques that a loop comes to before this one
			}
		}
		if o.register != nil { // an Opaque may keep its address, and a later one write there
			o.isExposed, d.facts.grew = true, true
		}
		if d.visited[o] {
			return
		}
		d.visited[o] = true
		switch {
		case o.function != nil:
			fmt.Fprintf(&d.key, "%x", d.digestOfName(d.text(o.function.name)))
		case o.v != nil && o.storage == ir.Table:
			d.key.WriteString(o.v.Contents(false))
		case o.v != nil:
			fmt.Fprintf(&d.key, "variable %d", len(d.vars))
			d.vars = append(d.vars, o.v)
		case o.rows != nil:
			d.object(o.rows, true)
		}
		for _, c := range o.cells {
			d.cell(c)
		}
	})
}

func (d *description) cell(c *cell) {
	targets := d.flow.targets[c]
	if c.fixed != nil {
		targets = c.fixed.objects
		for _, subscript := range append([]ir.Expr{c.fixed.bytes}, c.fixed.index...) {
			d.key.WriteString(ir.DumpExpr(subscript) + ",")
		}
	}
	if len(targets) > 1 && c.fixed == nil {
		d.needSelector(c)
	}
	for _, v := range append([]*ir.Var{c.selector, c.bytes}, c.offsets...) {
		fmt.Fprint(&d.key, v != nil)
	}
	d.vars = append(d.vars, c.variables()...)
	for _, o := range targets {
		fmt.Fprintf(&d.key, "to %s %d:", o.fault, slices.Index(d.order, o))
		if len(targets) > 1 {
			fmt.Fprint(&d.key, o.id)
		}
		d.order = append(d.order, o)
		d.object(o, true)
	}
}

// opaqueValue is the value of type t of an expression that is not modelled.
func (l *lowerer) opaqueValue(n *syntax.Node, cause *source.Unsupported, t ir.Type) ir.Expr {
	result := l.temporaryObject(n, "value", scalarTypes[t])
	l.emitOpaque(n, cause, result.objects...)
	return l.load(result).expr
}

// assemblyIn finds the inline assembly that an empty statement stands for, or gives nil.
func (u *Unit) assemblyIn(n *syntax.Node) *syntax.Extension {
	if n.Kind != syntax.ExpressionStatement || len(n.Children) > 0 {
		return nil
	}
	if e := withBearing(u.extensionsIn(n), syntax.Unmodelled); e != nil && e.IsAssembly {
		return e
	}
	return nil
}

// isTolerated reports whether an extension is assembly that will be lowered as a statement of its own.
func (l *lowerer) isTolerated(it *item, e syntax.Extension) (found bool) {
	if l.options.Tolerant && e.IsAssembly {
		it.node.Walk(func(n *syntax.Node) bool {
			found = found || n.First == e.Before && l.assemblyIn(n) != nil && !l.mayJump(n)
			return !found
		})
	}
	return found
}

// spellingOf identifies the type that the specifiers of a declaration name.
func (l *lowerer) spellingOf(declaration *syntax.Node) (text string) {
	for _, child := range declaration.Children {
		if child.Role == syntax.Declarator || child.Role == syntax.Body {
			continue
		}
		for _, word := range l.wordsIn(child) {
			text += fmt.Sprintf("%s %x %x ", word, l.digestOfName(word), l.digestOfName(tagKey(word)))
			if found := cmp.Or(l.local(word), l.local(tagKey(word))); found != nil {
				text += fmt.Sprint(signatureOf(found.typ), found.typ.spelling)
			}
		}
	}
	return text
}
