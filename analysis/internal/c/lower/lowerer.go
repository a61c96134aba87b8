package lower

import (
	"fmt"

	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/vector"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

// The stated limits.
const (
	maxInlineDepth = 64
	maxSteps       = 2_000_000 // statements and expressions lowered, over all passes and all calls of helpers
	maxPasses      = 64
	maxTable       = 1 << 20 // scalars in a variable with an initialiser
	maxPointers    = 32      // in an array of pointers
	maxFields      = 4096    // in a struct, with those of the structs in it
)

const codeInvalid = "invalid-c"

// lowerer is the state of one pass over one function.
type lowerer struct {
	*Unit
	facts *facts

	out                   []ir.Stmt // the list that is being built
	deferred              []ir.Stmt // the updates of postfix operators, due at the end of the statement
	deferring             bool      // no sequence point comes before the end of the statement
	unevaluated           bool      // only the type of the expression is wanted
	asserting, hasAsserts bool
	flow                  flow
	scope                 *scope
	frame                 *frame
	receiver              *syntax.Node // the variable being assigned, which names what malloc returns

	file        *scope
	resolving   map[*syntax.Node]bool // the declarations at file scope that are being read
	tagged      map[*syntax.Node]*ctype
	statics     map[*syntax.Node]*object
	instances   map[*syntax.Node]int
	origins     map[*ir.Var]origin
	parameters  []*ir.Var
	assumptions ir.Assumptions
	layouts     []ir.Layout
	world       *ir.Var // see world.go; nil until an effect needs it
	effectNames map[string]bool
	nonNull     *syntax.Extension             // an attribute of a function that has been reached
	outside     func(*syntax.Node) *ir.Access // resolves variables in a setting, which has no scope
	subject     *ir.Function                  // of a setting

	root    string          // the function that is lowered; empty for a setting
	members map[string]bool // that it names; nil until a union needs them

	lanes       *vector.Builder // nil until a vector needs it
	vectorsSeen []ir.Vector

	pointees map[int]*object // of the parameters, by position

	hasDirectives bool
	directives    []*ir.Directive                // around the present code
	claimed       map[*syntax.Node]*ir.Directive // the loops of those that are yet to come

	vectorTypes map[vector.Named]*ctype
	registers   []*object // those that have been stored to
	touches     []touch
	loopDepth   int
	phases      map[alignment]*ir.Var
	prologue    []ir.Stmt // what must come before the body

	repeated map[*syntax.Node]repeated
	epoch    int // changes whenever an expression could come to mean something else
	steps    int
}

func newLowerer(u *Unit, known *facts) *lowerer {
	file := &scope{}
	return &lowerer{Unit: u, facts: known, scope: file, file: file, flow: flow{reachable: true},
		resolving: map[*syntax.Node]bool{}, tagged: map[*syntax.Node]*ctype{}, statics: map[*syntax.Node]*object{},
		instances: map[*syntax.Node]int{}, origins: map[*ir.Var]origin{},
		repeated: map[*syntax.Node]repeated{}, effectNames: map[string]bool{},
		vectorTypes: map[vector.Named]*ctype{}, phases: map[alignment]*ir.Var{}}
}

// abort unwinds a pass. Lowering stops at its first error, so no caller has anything to add.
type abort struct{ err error }

func attempt(run func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			a, ok := r.(abort)
			if !ok {
				panic(r)
			}
			err = a.err
		}
	}()
	run()
	return nil
}

// invalid is the abort for C that a compiler would reject.
func invalid(span source.Span, format string, args ...any) abort {
	return abort{&source.Error{Span: span, Code: codeInvalid, Message: fmt.Sprintf(format, args...)}}
}

// unsupported is the abort for valid C that is not taken.
func unsupported(span source.Span, construct, advice string) abort {
	return abort{&source.Unsupported{Span: span, Construct: construct, Advice: advice}}
}

func (l *lowerer) span(n *syntax.Node) source.Span { return l.tree.Span(n) }

func (l *lowerer) text(n *syntax.Node) string { return l.tree.Text(n) }

// operator is the text and the place of an expression's operator.
func (l *lowerer) operator(n *syntax.Node) (string, source.Span) {
	i := n.Operator()
	return l.tree.Tokens[i].Text, l.tree.Range(i, i)
}

// step counts work, so that no input can make lowering run away.
func (l *lowerer) step(n *syntax.Node) {
	l.steps++
	if l.steps > maxSteps {
		panic(unsupported(l.span(n), fmt.Sprintf("a function of over %d operations with its helpers inlined", maxSteps),
			"compare the helpers one by one"))
	}
}

func (l *lowerer) emit(list ...ir.Stmt) {
	l.out = append(l.out, list...)
	l.epoch += len(list)
}

// collect returns the statements that body emits, instead of emitting them.
func (l *lowerer) collect(body func()) []ir.Stmt {
	out := l.out
	deferred := l.deferred
	deferring := l.deferring
	l.out = nil
	l.deferred = nil
	l.deferring = false
	body()
	list := l.out
	l.out = out
	l.deferred = deferred
	l.deferring = deferring
	return list
}

// sequenced lowers code that has a sequence point after it.
func (l *lowerer) sequenced(body func()) {
	deferring := l.deferring
	l.deferring = false
	body()
	l.deferring = deferring
}

func (l *lowerer) emitAssign(span source.Span, target *ir.Access, value ir.Expr) {
	l.emit(&ir.Assign{At: ir.At{Span: span}, Target: target, Value: build.Convert(value, target.T)})
}

func (l *lowerer) emitDeclare(v *ir.Var) { l.emit(&ir.Declare{At: ir.At{Span: v.Span}, Var: v}) }

func synthetic(name string, t ir.Type, span source.Span) *ir.Var {
	return &ir.Var{Name: name, Type: t, Synthetic: true, Span: span}
}

// temporary declares a scalar.
func (l *lowerer) temporary(name string, t ir.Type, span source.Span) *ir.Access {
	v := synthetic(name, t, span)
	l.emitDeclare(v)
	return build.Read(v, span)
}

// snapshot keeps the present value of e, whatever is assigned later.
func (l *lowerer) snapshot(e ir.Expr) ir.Expr {
	if _, isConst := e.(*ir.Const); isConst {
		return e
	}
	name := "value"
	if a, ok := e.(*ir.Access); ok {
		name = "old " + a.Var.Name
	}
	kept := l.temporary(name, e.Type(), e.Where())
	l.emitAssign(e.Where(), kept, e)
	return kept
}

// small gives an expression that may be used several times over.
func (l *lowerer) small(e ir.Expr) ir.Expr {
	const limit = 40
	if size(e, limit) < limit {
		return e
	}
	return l.snapshot(e)
}

// undefinedIf makes the behaviour undefined where cond holds.
func (l *lowerer) undefinedIf(cond ir.Expr, reason string, span source.Span) {
	undefined := &ir.Undefined{At: ir.At{Span: span}, Reason: reason}
	switch truth, isConst := ir.TruthOf(cond); {
	case truth:
		l.emit(undefined)
	case !isConst:
		l.emit(&ir.If{At: undefined.At, Cond: cond, Then: []ir.Stmt{undefined}})
	}
}
