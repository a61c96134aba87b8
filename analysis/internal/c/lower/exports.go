package lower

import (
	"crypto/sha256"
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Export is a variable that the file defines and other files can see.
type Export struct {
	Name   string
	Span   source.Span
	Digest Digest // of its declaration and of all that this mentions
}

// Exports lists them in the order of the file.
func (u *Unit) Exports() []Export { return u.exports() }

func (u *Unit) listExports() (exports []Export) {
	d := digester{Unit: u, summaries: map[*item]*summary{}}
	for _, it := range u.items {
		if it.node.Kind != syntax.Declaration || u.hasWord(it.node, "typedef") {
			continue
		}
		for _, child := range it.node.Children {
			name := declaredName(child)
			if child.Role != syntax.Declarator || name == nil || u.isStatic(u.tree.Text(name)) || declaresFunction(child) {
				continue
			}
			if child.Kind == syntax.InitDeclarator || !u.hasWord(it.node, "extern") {
				exports = append(exports, Export{u.tree.Text(name), u.tree.Span(name), d.digestWithUses(it)})
			}
		}
	}
	return exports
}

func declaresFunction(d *syntax.Node) bool {
	for ; d != nil; d = innerDeclarator(d) {
		if inner := innerDeclarator(d); inner != nil && inner.Kind == syntax.Name {
			return d.Kind == syntax.FunctionDeclarator
		}
	}
	return false
}

func (d digester) digestWithUses(declaration *item) Digest {
	var text []byte
	closure(declaration, func(it *item) (used []*item) {
		s := d.summarise(it)
		text = append(text, s.digest[:]...)
		for _, mention := range s.mentions {
			for _, other := range d.names[mention] {
				if d.definition(mention) == nil {
					used = append(used, other.item)
				}
			}
		}
		return used
	})
	return sha256.Sum256(text)
}

// Describe gives text that is the same for two variables of one type and first value. It is false for a
// variable that holds more than numbers, or that cannot be lowered.
func (u *Unit) Describe(name string) (text string, ok bool) {
	err := attempt(func() {
		found := newLowerer(u, newFacts()).lookup(name)
		ok = found != nil && found.object != nil && !holdsPointer(found.typ) && found.typ.element().kind != refusedKind
		if !ok {
			return
		}
		text = signatureOf(found.typ)
		for _, v := range found.object.vars() {
			if slices.ContainsFunc(v.Init, func(entry *ir.Const) bool { return entry.Value != 0 }) {
				text += " " + v.Field + v.Contents(false)
			}
		}
	})
	return text, ok && err == nil
}

// IsInExport reports whether the initialiser of a variable that other files see leads to a name.
func (u *Unit) IsInExport(name string) (found bool) {
	for _, export := range u.Exports() {
		closure(export.Name, func(from string) (used []string) {
			for _, d := range u.names[from] {
				if value := d.part.Child(syntax.Value); value != nil && d.part.Kind == syntax.InitDeclarator {
					u.walkUses(value, func(mentioned string) { used = append(used, mentioned) })
				}
			}
			found = found || slices.Contains(used, name)
			return used
		})
	}
	return found
}

// digestOfName covers all that a name at file scope stands for, with the functions that it leads to.
func (u *Unit) digestOfName(name string) Digest {
	d := digester{Unit: u, summaries: map[*item]*summary{}}
	var text []byte
	closure(name, func(name string) (mentions []string) {
		for _, declaration := range u.names[name] {
			s := d.summarise(declaration.item)
			text = append(text, s.digest[:]...)
			mentions = append(mentions, s.mentions...)
		}
		return mentions
	})
	return sha256.Sum256(text)
}
