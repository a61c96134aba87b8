package ir

import "loopeq/analysis/internal/source"

// Directive is a claim of OpenMP's, or ivdep, about the Block that carries it. A combined one, such as
// parallel for, is two of them, one inside the other.
type Directive struct {
	Kind DirectiveKind
	Span source.Span // the pragma
	Text string      // as written, with macros expanded

	If     Expr   // a team has one thread where this fails on entry; nil if there is none
	Batch  Expr   // so many iterations in a row go to one thread; nil if the schedule does not say
	NoWait bool   // no barrier ends it
	Lock   string // of an Exclusive block: no two with one lock run at once
	// SafeLength says that iterations of a Simd loop that lie so far apart are never run together; 0 if none is given.
	SafeLength int64
	// Chunk is the same for two For loops that deal out as many iterations to threads in the same way, and
	// Bounds for two that are written with the same bounds. Chunk is empty if the way is not fixed.
	Chunk, Bounds string
	Clauses       []Clause
}

// DirectiveKind says how the code of a directive is run.
type DirectiveKind uint8

// The kinds of directive.
const (
	Parallel  DirectiveKind = iota // by every thread of a new team
	For                            // each iteration of its loops by one thread of the team
	Single                         // by one thread of the team
	Master                         // by its first thread
	Simd                           // with iterations side by side, statement by statement
	Ivdep                          // the same, but the compiler sees to scalars
	Exclusive                      // by one thread at a time: critical or atomic
	Barrier                        // it has no code: each thread waits for all
)

// IsTeam reports whether a directive starts something that runs at once.
func (d *Directive) IsTeam() bool { return d.Kind == Parallel || d.Kind == Simd || d.Kind == Ivdep }

// HasLoops reports whether it is about the loops that have it as their Directive.
func (d *Directive) HasLoops() bool { return d.Kind == For || d.Kind == Simd || d.Kind == Ivdep }

// Clause gives each thread or lane a copy of a variable.
type Clause struct {
	Var  *Var
	Name string // as the pragma has it

	IsFirst     bool // the copy starts with the variable's value
	IsLast      bool // the variable ends with the last iteration's
	IsCounter   bool // of one of the directive's loops
	IsReduction bool // the copies are joined by Op
	Op          Op
	Step        int64 // of a linear variable; 0 for any other
}

// Threads is what the directives of a function add to it. Its bodies have them, and the function's own has none.
type Threads struct {
	Real bool // floats are reals, so sums of them may be regrouped
	// Written is the code with every clause ignored. Body obeys them, and is what the function's own body runs.
	Written, Body []Stmt
	// Changes lists the clauses that make those two differ.
	Changes []Change
	// Doubt is set if Body is only one of several ways that a run may go, even with no race.
	Doubt *source.Unsupported
	// Unsure has the variables that Body leaves unset where a thread may in fact have set them.
	Unsure VarSet
}

// Change is a clause that may change a result.
type Change struct {
	Directive *Directive
	Clause    Clause
}
