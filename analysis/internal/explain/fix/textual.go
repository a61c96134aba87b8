package fix

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/explain/outline"
	"loopeq/analysis/internal/explain/spell"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// textual makes a change that has no ir: to run it, the caller translates the edited text.
func textual(kind Kind, span source.Span, wording Wording) *Change {
	return &Change{Kind: kind, Span: span, spell: func() Wording { return wording }}
}

// The functions of the library that lowering turns into loops. The last argument of each is a size in bytes.
const (
	memcpy  = "memcpy"
	memmove = "memmove"
	memset  = "memset"
)

func isMemoryCall(call written.Call) bool {
	return slices.Contains([]string{memcpy, memmove, memset}, call.Name.Text())
}

// ResizeCalls proposes, for each memcpy, memmove or memset, a size that counts whole elements.
func ResizeCalls(o *outline.Outline) (changes []*Change) {
	for _, p := range o.Places {
		assign, ok := p.Stmt.(*ir.Assign)
		if !ok || assign.Target.Var.Synthetic || slices.ContainsFunc(changes, func(c *Change) bool { return c.Span == assign.Span }) {
			continue
		}
		call, isCall := o.Text.CallAt(assign.Span)
		if !isCall || !isMemoryCall(call) {
			continue
		}
		size := call.Arguments[len(call.Arguments)-1]
		element := "sizeof(" + typeName(o, assign.Target.T) + ")"
		var edits []source.Edit
		for _, sizeof := range o.Text.Sizeofs(size) {
			edits = append(edits, source.Edit{Span: sizeof, Text: element})
		}
		if edits == nil {
			edits = []source.Edit{{Span: size, Text: ir.Mul.Row().Spell(spell.Factor(size.Text()), element)}}
		}
		if wording := reword(size, edits); wording.Edits != nil && wording.Edits[0].Text != size.Text() {
			wording.Advice = "the size " + wording.Advice
			changes = append(changes, textual(Call, assign.Span, wording))
		}
	}
	return changes
}

// AllowOverlap proposes memmove for the memcpy at a span, if there is one.
func AllowOverlap(o *outline.Outline, span source.Span) []*Change {
	call, isCall := o.Text.CallAt(span)
	if !isCall || call.Name.Text() != memcpy {
		return nil
	}
	return []*Change{textual(Call, span, reword(call.Name, []source.Edit{{Span: call.Name, Text: memmove}}))}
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
		if span := p.Stmt.Where(); o.Owns(span) && len(p.Loops()) == 0 && spell.Indent(span) == indent && o.Text.StartsWith(span, syntax.Return) {
			end = span
		}
	}
	line, newline := end.File.Line(end.Line()), spell.LineEnd(end.File)
	line.End = line.Start
	added := strings.Join(stores, " ")
	return []*Change{textual(Addition, end, Wording{[]source.Edit{{Span: line, Text: indent + strings.Join(stores, newline+indent) + newline}},
		"add " + added, strings.TrimSuffix(added, ";") + " should come before the function ends"})}
}

// retypedAs gives, by a keyword of a type that may have lost a value or rounded it otherwise, the type to try.
var retypedAs = map[string]ir.Type{"char": ir.Int32, "short": ir.Int32, "float": ir.Float64, "double": ir.Float32}

// RetypeFolded proposes other types for what leaves no variable in the ir: constants, and the
// parameters, locals and results of helpers. It spares the lines that the original's file has too.
func RetypeFolded(o *outline.Outline, original *ir.Function) (changes []*Change) {
	file := o.Function.End.File
	for _, d := range o.Text.Declarations(file.Whole()) {
		i := slices.IndexFunc(d.Keywords, func(word string) bool {
			_, found := retypedAs[word]
			return found
		})
		isFolded := d.IsConst || !o.Owns(d.Type) && d.Name != o.Function.Name
		if i >= 0 && isFolded && len(changes) < maxStock && !strings.Contains(original.End.File.Text, file.Line(d.Type.Line()).Text()) {
			changes = append(changes, textual(Type, d.Type, retypeWording(d.Name, d.Type, retypedAs[d.Keywords[i]].String())))
		}
	}
	return changes
}

// BracketMacros proposes the brackets that a macro lacks around a parameter or its body.
func BracketMacros(o *outline.Outline) (changes []*Change) {
	for _, loose := range o.Text.LooseMacros(o.Function.End.File.Whole()) {
		bare := spell.Quote(loose.Bare[0])
		wording := Wording{
			Title:  fmt.Sprintf("write (%s) in the definition of %s", bare, loose.Name),
			Advice: fmt.Sprintf("the macro %s needs brackets around %s, or it tears %s apart", loose.Name, bare, spell.Quote(loose.Split)),
		}
		for _, span := range loose.Bare {
			wording.Edits = append(wording.Edits, source.Edit{Span: span, Text: "(" + span.Text() + ")"})
		}
		changes = append(changes, textual(Brackets, loose.Split, wording))
	}
	return changes
}

// WidenHelpers proposes, for each helper, 64 bits in the place of each type of 32 that it declares, if the original has such a type.
// A value may be cut at a parameter, a local and the result, so one of them alone would not do.
func WidenHelpers(o *outline.Outline, original *outline.Outline) (changes []*Change) {
	wide := slices.IndexFunc(original.Function.Vars, func(v *ir.Var) bool {
		return !v.Synthetic && !v.Type.IsFloat() && v.Type.Bits() == 64 && original.UseOf(v) == outline.Data
	})
	if wide < 0 {
		return nil
	}
	name := typeName(o, original.Function.Vars[wide].Type)
	for _, helper := range o.Text.Functions(o.Function.End.File.Whole()) {
		all := o.Text.Declarations(helper)
		isNarrow := func(d written.Declaration) bool {
			return !slices.ContainsFunc(d.Keywords, func(word string) bool { return word != "int" && word != "unsigned" && word != "signed" })
		}
		if len(all) == 0 || all[0].Name == o.Function.Name || strings.Contains(original.Function.End.File.Text, helper.Text()) {
			continue
		}
		for i, first := range all {
			isSame := func(d written.Declaration) bool { return d.Type.Text() == first.Type.Text() }
			if !isNarrow(first) || slices.IndexFunc(all, isSame) != i {
				continue
			}
			wording := Wording{
				Title:  fmt.Sprintf("use %s for %s in %s", name, first.Type.Text(), all[0].Name),
				Advice: fmt.Sprintf("%s should compute in %s, not %s", all[0].Name, name, first.Type.Text()),
			}
			for _, d := range all {
				if isSame(d) {
					wording.Edits = append(wording.Edits, source.Edit{Span: d.Type, Text: name})
				}
			}
			changes = append(changes, textual(Type, first.Type, wording))
		}
	}
	return changes
}
