package frontend

import (
	"fmt"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

// needsTokensForDoubts reports whether Doubts must look at what a function is made of.
func needsTokensForDoubts(t *target.Target) bool {
	return t.CPlusPlus || t.MayFuse || len(t.Unmodelled) > 0
}

// Doubts lists the reasons why a function, with all that it reaches, may not mean to the build what it means to loopeq.
// With overReals, those that bear only on rounding are left out. A doubt's Tokens count back from the end of
// its declaration, so that the same code has the same doubts wherever it stands.
func (t *Translation) Doubts(function string, overReals bool) (doubts []preprocess.Doubt) {
	if len(t.doubts) == 0 && !needsTokensForDoubts(t.Target) {
		return nil
	}
	reach := t.Reach(function)
	for _, doubt := range t.doubts {
		if doubt.Tokens == preprocess.Everywhere {
			doubts = append(doubts, doubt)
			continue
		}
		for _, item := range reach {
			if doubt.Tokens.Meets(item) {
				within := preprocess.Range{Start: max(doubt.Tokens.Start, item.Start) - item.End, End: min(doubt.Tokens.End, item.End) - item.End}
				doubts = append(doubts, preprocess.Doubt{Reason: doubt.Reason, Span: doubt.Span, Tokens: within})
			}
		}
	}
	for _, flag := range t.Target.Unmodelled {
		at, bears := t.firstAffected(flag.Bearing, reach)
		if bears && (flag.Bearing != target.OnRounding || !overReals) {
			doubts = append(doubts, preprocess.Doubt{Span: at, Reason: unmodelled(flag)})
		}
	}
	return doubts
}

// Assumptions lists what a verdict on a function, with all that it reaches, takes for granted of the build.
func (t *Translation) Assumptions(function string, overReals bool) (assumptions ir.Assumptions) {
	if len(t.asserts) == 0 && !t.Target.MayFuse {
		return nil
	}
	reach := t.Reach(function)
	for _, assert := range t.asserts {
		if slices.ContainsFunc(reach, assert.Meets) {
			assumptions.Add(ir.AssertsHold, "")
		}
	}
	if t.Target.MayFuse && !overReals {
		if _, hasFloats := t.firstAffected(target.OnRounding, reach); hasFloats {
			assumptions.Add(ir.NoFusing, "")
		}
	}
	return assumptions
}

func unmodelled(flag target.Unmodelled) preprocess.Reason {
	reason := preprocess.Reason{
		Code:    preprocess.CodeUnmodelledFlag,
		Message: fmt.Sprintf("the build's %s may change what this code does, and is not modelled", flag.Flag),
		Advice:  "to check the code without it, give -p a folder with a compile_flags.txt that lacks it",
	}
	if flag.Bearing == target.OnRounding {
		reason.Advice = "compare over the real numbers with `float real`; or " + reason.Advice
	}
	return reason
}

// firstAffected finds code of the kind that a flag bears on. The span is nowhere if that is all code.
func (t *Translation) firstAffected(bearing target.Bearing, reach []preprocess.Range) (source.Span, bool) {
	if bearing == target.OnEverything {
		return source.Span{}, true
	}
	for _, item := range reach {
		tokens := t.tokens[item.Start:item.End]
		for i := range tokens {
			if t.isAffected(bearing, tokens[i:]) {
				return tokens[i].Outermost(), true
			}
		}
	}
	return source.Span{}, false
}

// isAffected judges the first of some tokens.
func (t *Translation) isAffected(bearing target.Bearing, tokens []preprocess.Token) bool {
	text := tokens[0].Text
	switch bearing {
	case target.OnRounding, target.OnFloats:
		return isFloatLiteral(&tokens[0]) || t.mayCallMath(tokens) ||
			slices.Contains([]string{"float", "double", "float_t", "double_t"}, text) || strings.HasPrefix(text, "_Float")
	case target.OnEnums:
		return isEnumType(tokens)
	case target.OnStructs:
		return text == "struct" || text == "union"
	case target.OnCharacters:
		return text == "wchar_t" || tokens[0].Kind == preprocess.String || tokens[0].Kind == preprocess.Character ||
			tokens[0].Expansion != nil && strings.Contains(tokens[0].Expansion.Macro, "WCHAR")
	case target.OnEverything:
	}
	return true
}

func isFloatLiteral(t *preprocess.Token) bool {
	marks := ".eE"
	if strings.HasPrefix(t.Text, "0x") || strings.HasPrefix(t.Text, "0X") {
		marks = ".pP"
	}
	return t.Kind == preprocess.Number && strings.ContainsAny(t.Text, marks)
}

// integerFunctions start the names of the library's functions that have nothing to do with floats.
var integerFunctions = strings.Fields(`abs labs llabs mem malloc calloc free alloca aligned_alloc posix_memalign
	popcount parity clz ctz ffs bswap expect prefetch assume_aligned unreachable`)

// mayCallMath reports whether the tokens start with a call to a function that the file does not declare.
func (t *Translation) mayCallMath(tokens []preprocess.Token) bool {
	name := tokens[0].Text
	if tokens[0].Kind != preprocess.Identifier || len(tokens) == 1 || tokens[1].Text != "(" || syntax.IsKeyword(name) || t.Declares(name) {
		return false
	}
	name = strings.TrimPrefix(name, "__builtin_")
	return !slices.ContainsFunc(integerFunctions, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// isEnumType reports whether the tokens start with an enum that is used as a type, and not only to name constants.
func isEnumType(tokens []preprocess.Token) bool {
	if tokens[0].Text != "enum" {
		return false
	}
	end := slices.IndexFunc(tokens, func(t preprocess.Token) bool { return t.Text == "}" })
	opens := len(tokens) > 2 && (tokens[1].Text == "{" || tokens[2].Text == "{")
	return !opens || end+1 < len(tokens) && tokens[end+1].Text != ";"
}
