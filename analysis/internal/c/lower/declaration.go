package lower

import (
	"slices"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// variable is a declarator that declares storage.
type variable struct {
	node *syntax.Node // the declarator
	init *syntax.Node // nil if there is none
	typ  *ctype
	like ir.Var
}

func (l *lowerer) declaration(n *syntax.Node) {
	l.sequenced(func() {
		spec := l.specifiers(n)
		for _, child := range n.Children {
			if child.Role == syntax.Declarator {
				l.declare(spec, child)
			}
		}
	})
}

func (l *lowerer) declareAtFileScope(d declared) { l.declare(l.specifiers(d.node), d.part) }

func (l *lowerer) declare(spec specifiers, n *syntax.Node) {
	nameNode := declaredName(n)
	if nameNode == nil {
		panic(invalid(l.span(n), "expected a name"))
	}
	name, init := l.text(nameNode), n.Child(syntax.Value)
	if spec.typ == nil && init != nil {
		spec.typ = decayed(l.typeOf(init)).withConst(false)
	}
	v := variable{n, init, l.declarator(spec.typ, n), ir.Var{Name: name, Span: l.span(nameNode), TypeSpan: spec.span}}
	v.like.PerThread = l.hasWord(spec.node, "_Thread_local") || l.hasWord(spec.node, "__thread")
	if spec.storage == "typedef" {
		v.typ = l.withAttributes(v.typ, spec.node)
	}
	if earlier := l.scope.symbols[name]; earlier != nil && earlier.object != nil && spec.storage != "extern" {
		panic(invalid(v.like.Span, "%s is declared twice", name))
	}
	switch {
	case spec.storage == "typedef", v.typ.kind == functionKind:
		l.bind(name, &symbol{typ: v.typ, isTypedef: spec.storage == "typedef"})
	case v.typ.element().kind == voidKind:
		panic(invalid(v.like.Span, "%s cannot be void", name))
	case l.frame == nil:
		v.like.Internal = l.isStatic(name)
		storage := ir.Global
		if slices.Contains(l.options.Private, name) && !holdsPointer(v.typ) {
			storage = ir.Static
		}
		if !v.like.Internal {
			l.noteLayout(name, v.typ, name, v.like.Span)
		}
		l.declareLasting(v, storage, v.like.Internal, l.usage)
	case spec.storage == "extern":
		l.declareExtern(v)
	case spec.storage == "static":
		v.like.Owner = l.text(l.frame.item.name)
		l.declareLasting(v, ir.Static, true, l.frame.item.usage)
	case init == nil:
		l.declareAndBind(v)
	default:
		if cause := l.tolerating(n, func() { l.declareAndBind(v) }); cause != nil {
			l.declareOpaquely(v, cause)
		}
	}
}

// withAttributes is the type that a typedef names.
func (l *lowerer) withAttributes(t *ctype, typedef *syntax.Node) *ctype {
	extensions := l.extensionsIn(typedef)
	if size := withBearing(extensions, syntax.Vector); size != nil {
		t = l.withVectorSize(t, size)
	}
	if relaid := withBearing(extensions, syntax.Layout); relaid != nil {
		t = new(*t)
		t.relaid = relaid
		t.isUnaligned = true
	}
	return t
}

func (l *lowerer) bindObject(v variable, o *object) {
	l.bind(v.like.Name, &symbol{typ: v.typ, object: o})
}

func (l *lowerer) declareAndBind(v variable) {
	o := l.declareLocal(&v)
	l.bindObject(v, o)
}

// declareOpaquely declares a local whose initialiser is not modelled.
func (l *lowerer) declareOpaquely(v variable, cause *source.Unsupported) {
	if v.typ.kind == arrayKind && v.typ.length == nil {
		panic(abort{cause})
	}
	v.init = nil
	l.declareAndBind(v)
	l.emitOpaque(v.node, cause, l.lookup(v.like.Name).object)
}

func (l *lowerer) declareExtern(v variable) {
	var global *symbol
	l.atFileScope(l.frame.item, func() {
		global = l.lookup(v.like.Name)
		if global == nil {
			l.declareLasting(v, ir.Global, false, l.usage)
			global = l.lookup(v.like.Name)
		}
	})
	l.bind(v.like.Name, global)
}

// declareLocal declares an automatic variable, and completes its type if its initialiser must.
func (l *lowerer) declareLocal(v *variable) *object {
	o := l.shape(l.newObject(v.node), v.typ, v.like)
	var parts []part
	var effects []ir.Stmt
	if v.init != nil {
		l.bindObject(*v, o) // for malloc(sizeof *p)
		l.receiver = declaredName(v.node)
		effects = l.collect(func() { v.typ, parts = l.initialiser(v.typ, v.init) })
		l.shape(o, v.typ, v.like)
	}
	if slices.Contains(o.dims, nil) {
		panic(invalid(v.like.Span, "the size of %s is not known", v.like.Name))
	}
	if v.init != nil && v.typ.isConst && len(effects) == 0 && o.grain == 0 && isTable(o, parts) {
		v.like.Storage = ir.Table
		l.fillInit(l.shape(o, v.typ, v.like), *v, parts)
		return o
	}
	l.declareInScope(o)
	l.emit(effects...)
	if v.init != nil {
		l.initialise(whole(o, v.typ, v.like.Span), parts, l.span(v.node))
	}
	if v.typ.kind == scalarKind && len(parts) == 1 && l.frame != nil {
		l.origins[o.v] = origin{l.frame.item.usage, parts[0].value.expr}
	}
	return o
}

// isTable reports whether an object holds only numbers, and its initialiser only constants.
func isTable(o *object, parts []part) bool {
	numbers := true
	o.walk(func(o *object) { numbers = numbers && (o.v != nil || o.typ.kind == structKind) })
	return numbers && !slices.ContainsFunc(parts, func(p part) bool {
		_, isConst := p.value.expr.(*ir.Const)
		return !isConst
	})
}

func (l *lowerer) compoundLiteral(n *syntax.Node) place {
	return l.unnamed(variable{node: n, init: n.Children[1], typ: l.typeOf(n.Children[0])}, "literal")
}

func (l *lowerer) stringLiteral(n *syntax.Node) place {
	return l.unnamed(variable{node: n, init: n, typ: arrayOf(scalarTypes[l.Dialect.plainChar()], nil).withConst(true)}, "string")
}

func (l *lowerer) unnamed(v variable, name string) place {
	v.like = ir.Var{Name: "the " + name, Synthetic: true, Span: l.span(v.node)}
	o := l.declareLocal(&v)
	return whole(o, v.typ, v.like.Span)
}
