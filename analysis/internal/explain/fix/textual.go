package fix

import (
	"cmp"
	"slices"
	"strings"

	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// textual makes a change that has no ir: to run it, the caller translates the edited text.
func textual(kind Kind, span source.Span, wording Wording) *Change {
	return &Change{Kind: kind, Span: span, spell: func() Wording { return wording }}
}

// The groups are the name, and then the last argument.
var (
	memoryCall = spell.Lazily(`^(mem(?:cpy|set|move))\s*\((?s:.*),\s*((?s:.*))\);?$`)
	sizeOfType = spell.Lazily(`sizeof\s*\([\w\s]+\)`)
)

// ResizeCalls proposes, for each memcpy, memmove or memset, a size that counts whole elements.
func ResizeCalls(o *outline.Outline) (changes []*Change) {
	for _, p := range o.Places {
		assign, ok := p.Stmt.(*ir.Assign)
		if !ok || assign.Target.Var.Synthetic || !strings.HasPrefix(assign.Span.Text(), "mem") ||
			slices.ContainsFunc(changes, func(c *Change) bool { return c.Span == assign.Span }) {
			continue
		}
		at := memoryCall().FindStringSubmatchIndex(assign.Span.Text())
		if at == nil {
			continue
		}
		size := source.Span{File: assign.Span.File, Start: assign.Span.Start + at[4], End: assign.Span.Start + at[5]}
		unit := "sizeof(" + typeName(o, assign.Target.T) + ")"
		text := sizeOfType().ReplaceAllLiteralString(size.Text(), unit)
		if !strings.Contains(text, "sizeof") {
			text = spell.Factor(text) + " * " + unit
		}
		if text != size.Text() {
			wording := reword(size, []source.Edit{{Span: size, Text: text}})
			wording.Advice = "the size " + wording.Advice
			changes = append(changes, textual(Call, assign.Span, wording))
		}
	}
	return changes
}

// AllowOverlap proposes memmove for the memcpy at a span, if there is one.
func AllowOverlap(call source.Span) []*Change {
	if !strings.HasPrefix(call.Text(), "memcpy") {
		return nil
	}
	name := source.Span{File: call.File, Start: call.Start, End: call.Start + len("memcpy")}
	return []*Change{textual(Call, call, reword(name, []source.Edit{{Span: name, Text: "memmove"}}))}
}

// StoreBack proposes to store, at the end of the function, the locals that start as a copy of some output and then change.
func StoreBack(o *outline.Outline, outputs []*ir.Var) []*Change {
	var stores []string
	for _, v := range o.Function.Vars {
		writers := o.Writers(v)
		if v.Storage != ir.Local || v.Synthetic || len(v.Dims) > 0 || len(writers) < 2 || len(writers[0].Loops()) > 0 {
			continue
		}
		home, ok := outline.Bare(writers[0].Stmt.(*ir.Assign).Value).(*ir.Access)
		if ok && slices.Contains(outputs, home.Var) && !slices.ContainsFunc(o.Writers(home.Var), func(w *outline.Place) bool {
			return w.Stmt.(*ir.Assign).Target.Span.Text() == home.Span.Text()
		}) {
			stores = append(stores, home.Span.Text()+" = "+v.Name+";")
		}
	}
	if len(stores) == 0 {
		return nil
	}
	end, indent := o.Function.End, spell.Indent(o.Places[0].Stmt.Where())
	for _, p := range o.Places {
		if span := p.Stmt.Where(); o.Owns(span) && len(p.Loops()) == 0 && spell.Indent(span) == indent && strings.HasPrefix(span.Text(), "return") {
			end = span
		}
	}
	line, newline := end.File.Line(end.Line()), spell.LineEnd(end.File)
	line.End = line.Start
	added := strings.Join(stores, " ")
	return []*Change{textual(Addition, end, Wording{[]source.Edit{{Span: line, Text: indent + strings.Join(stores, newline+indent) + newline}},
		"add " + added, strings.TrimSuffix(added, ";") + " should come before the function ends"})}
}

// declaredType matches the type of a scalar or of a function's result, and then the name.
var declaredType = spell.Lazily(`\b((?:(?:un)?signed )?(?:short|char)|u?int(?:8|16)_t|float|double) +(\w+) *[(,)=;]`)

// RetypeFolded proposes other types for what leaves no variable in the ir: constants, and the
// parameters, locals and results of helpers. It spares the lines that the original's file has too.
func RetypeFolded(o *outline.Outline, original *ir.Function) (changes []*Change) {
	file := o.Function.End.File
	for _, at := range declaredType().FindAllStringSubmatchIndex(file.Text, maxStock) {
		span, name := source.Span{File: file, Start: at[2], End: at[3]}, file.Text[at[4]:at[5]]
		if name == o.Function.Name || strings.Contains(original.End.File.Text, file.Line(span.Line()).Text()) ||
			o.Owns(span) && !strings.HasSuffix(file.Text[:span.Start], "const ") {
			continue
		}
		other := cmp.Or(map[string]string{"float": "double", "double": "float"}[span.Text()], "int")
		changes = append(changes, textual(Type, span, retypeWording(name, span, other)))
	}
	return changes
}
