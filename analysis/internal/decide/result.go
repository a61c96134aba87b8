// Package decide takes one pair of functions from its ir to a verdict.
//
// It runs to guess and reasons to prove, from cheap to dear: a few small runs, then the methods of proof in
// the order of the list in methods.go, and then runs that look harder. A run that differs is a witness, which
// is shrunk and handed to package blame. Where neither comes, the verdict is Unknown, with what stood in the way.
package decide

import (
	"loopeq/analysis/internal/explain/blame"
	"loopeq/analysis/internal/explain/insight"
	"loopeq/analysis/internal/explain/written"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// Verdict is the outcome for one pair of functions.
type Verdict uint8

// The verdicts.
const (
	Unknown Verdict = iota
	Equivalent
	Different
)

// Options steer one comparison.
type Options struct {
	Memo              *Memo // may be nil
	IgnoresDirectives bool  // so none is offered
	// Texts are what the pair was lowered from, by Side. Without them, blame is vaguer and a reproducer restates the ir.
	Texts [2]written.File
	// Rebuild gives the pair that results from editing the source, or from adding a setting such as
	// "assume n >= 1". It serves to recheck a fix. With nil, no fix is offered.
	Rebuild    func(edits []source.Edit, setting string) (blame.Subject, error)
	Insights   bool // fill Result.Insights and Result.Correspondences
	Graph      bool // fill Result.Graph
	Reproducer bool // fill Witness.Reproducer
	Progress   func(phase string)
}

// Result is all that a comparison found.
type Result struct {
	Verdict                  Verdict
	Assumptions              ir.Assumptions
	Witness                  *Witness
	Findings                 []source.Finding // the likeliest cause first
	GoalsProved, GoalsReused int
	StaysInBounds            bool // the proof does not rest on the extents that the parameters declare
	// MayOverreach says that the transformed side seems to touch more of an unsized array than the original does.
	MayOverreach    bool
	Insights        []Insight
	Correspondences []Correspondence
	Offers          []Offer
	Graph           string // Graphviz DOT
}

// Offer is a change that no finding calls for, and that keeps the verdict.
type Offer struct {
	source.Fix
	At source.Span
}

// Witness is a run in which the two sides disagreed.
type Witness struct {
	Parameters            []Parameter
	Inputs                []blame.Input // that the element depends on
	Rest                  string        // the value of every other input, if they have one
	Element               string
	Original, Transformed string
	Fault                 bool   // the transformed side is undefined, so Transformed names a fault and Original is no value
	IsInternal            bool   // the element is in a static variable
	Reproducer            string // a C program
}

// Parameter is the value of an integer scalar in a witness.
type Parameter struct {
	Name  string
	Value int64
}

// Insight describes one statement or access, in either file.
type Insight = insight.Insight

// Correspondence is an equality of intermediates that the user may pin.
type Correspondence = insight.Correspondence

// Section is a headed list of lines of an Insight.
type Section = insight.Section
