package decide

import (
	"errors"
	"fmt"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/proof/addg"
	"loopeq/analysis/internal/proof/traverse"
	"loopeq/analysis/internal/proof/unroll"
	"loopeq/analysis/internal/source"
	"loopeq/polyhedra"
	"loopeq/polyhedra/affine"
)

// The codes of the findings that come with an unknown verdict, or beside any.
const (
	codeTooHard       = "proof-budget"       // the proof outgrew its budget
	codeUnsatisfiable = "unsatisfiable"      // no sizes satisfy the assumes
	codeUndefined     = "undefined-original" // the original is undefined at every size
	codeOverread      = "overread"           // an unused read beyond what the original touches
	codeOverwrite     = "overwrite"          // a write there that changes nothing
	codeLimited       = "sizes-limited"      // an extent bounds the sizes that the proof covers
	codeNoOutput      = "no-output"          // there is nothing to compare
	codeMayRace       = "unproved-threads"   // neither a race nor a proof that there is none
	codePin           = "pin"                // a pin that is false, unproved or about nothing
)

// CodeUnproved is the code of a goal that was neither proved nor refuted.
const CodeUnproved = "unproved"

func warning(span source.Span, code, format string, args ...any) source.Finding {
	return source.Finding{Span: span, Severity: source.SeverityWarning, Code: code, Message: fmt.Sprintf(format, args...)}
}

func (c *comparison) explainUnknown(p *proof) []source.Finding {
	finding := p.obstacle
	if agreed := c.search.Agreed(); agreed != "" {
		finding.Details = append(finding.Details, agreed+", which is no proof")
	}
	if c.Rebuild != nil && finding.Code != codeUnsatisfiable && finding.Code != codeUndefined && finding.Code != codeNoOutput {
		finding.Fixes = c.firstCure(c.remedies()...)
	}
	return []source.Finding{finding}
}

// stopped explains an error that ended a method of proof.
func stopped(pair *ir.Pair, err error) source.Finding {
	if construct := (*source.Unsupported)(nil); errors.As(err, &construct) {
		finding := warning(construct.Span, source.CodeUnsupported, "no proof: line %d has %s", construct.Span.Line(), construct.Construct)
		if construct.Advice != "" {
			finding.Details = []string{construct.Advice}
		}
		return finding
	}
	finding := warning(pair.Functions[ir.Transformed].Span, codeTooHard, "no proof: %v", err)
	finding.Details = []string{"check the rewrite in smaller steps, pin the intermediates that correspond, or focus on one output"}
	return finding
}

func unproved(failure *traverse.Failure) source.Finding {
	if h := failure.Hazard; h != nil {
		finding := warning(failure.Span, CodeUnproved, "no proof: %s %s where the original is defined", h.Span.Text(), h.Cause)
		finding.Details = []string{"guard it as the original does, or rule that out with an assume"}
		return finding
	}
	name := failure.Output.Port.Var().Name
	if name == "return" {
		name = "the result"
	}
	finding := warning(failure.Span, CodeUnproved, "no proof that %s ends as it does in the original", name)
	finding.Details = []string{"check the rewrite in smaller steps, or pin the intermediates that correspond"}
	return finding
}

func unprovedStretch(at source.Span) source.Finding {
	finding := warning(at, CodeUnproved, "no proof that the code that changed here does what the original's does")
	finding.Details = []string{"runs stop at code around it that is not modelled; in a function of its own it may get a counterexample"}
	return finding
}

func endless(model *addg.Model, loop source.Span, where affine.Conj) source.Finding {
	sizes, _ := model.Solver().Sample(where, model.Sizes, 0)
	finding := warning(loop, CodeUnproved, "no proof: this loop does not end%s", withSizes(model.SizeNames(), sizes))
	finding.Details = []string{"rule those sizes out with an assume, or end the loop on an inequality"}
	return finding
}

// withSizes writes " with n = 1, m = 2", or nothing if there are no names.
func withSizes(names []string, values []int64) (text string) {
	for i, name := range names {
		separator := ","
		if i == 0 {
			separator = " with"
		}
		text += fmt.Sprintf("%s %s = %d", separator, name, values[i])
	}
	return text
}

func unrollingNote(err error) string {
	if errors.Is(err, unroll.ErrTooLong) || errors.Is(err, polyhedra.ErrBudget) {
		return fmt.Sprintf("unrolling did not fit its budget of %d statements a side", unroll.MaxStatements)
	}
	return "unrolling did not help: " + err.Error()
}

func unsatisfiable(pair *ir.Pair) source.Finding {
	if len(pair.Assumes) == 0 {
		return undefinedEverywhere(pair, source.Span{})
	}
	return warning(pair.Assumes[len(pair.Assumes)-1].Where(), codeUnsatisfiable,
		"no sizes satisfy the assumes and give the original's arrays positive extents, so there is nothing to prove")
}

func undefinedEverywhere(pair *ir.Pair, at source.Span) source.Finding {
	if at.File != nil {
		return warning(at, codeUndefined, "the original is undefined here at every size, so nothing can be proved against it")
	}
	return warning(pair.Functions[ir.Original].Span, codeUndefined,
		"no sizes were found that satisfy the assumes and at which the original is defined, so nothing can be proved against it")
}

func startsApart(port *ir.Port) source.Finding {
	v := port.Vars[ir.Transformed]
	return warning(v.Span, source.CodeInitialValue, "%s starts with another value than in the original", v.Name)
}

func noOutput(pair *ir.Pair) source.Finding {
	f := pair.Functions[ir.Transformed]
	return warning(f.Span, codeNoOutput, "neither side of %s leaves anything that its caller can see, so there is nothing to compare", f.Name)
}
