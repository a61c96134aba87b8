package syntax

import (
	"fmt"
	"slices"
	"strconv"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// maxBrackets is how deeply brackets of all kinds may nest.
const maxBrackets = 1000

// matchBrackets gives, for each opening bracket, the index of the one that closes it.
func matchBrackets(tokens []preprocess.Token) ([]int32, error) {
	closers := make([]int32, len(tokens))
	var open []int
	for i := range tokens {
		switch text := tokens[i].Text; text {
		case "(", "[", "{":
			open = append(open, i)
			if len(open) > maxBrackets {
				return nil, tooDeep(typed(&tokens[i]), maxBrackets)
			}
		case ")", "]", "}":
			if len(open) == 0 {
				return nil, syntaxError(typed(&tokens[i]), "this %s closes nothing", text)
			}
			last := open[len(open)-1]
			if pair := tokens[last].Text + text; pair != "()" && pair != "[]" && pair != "{}" {
				if tokens[last].Text == "{" {
					return nil, syntaxError(typed(&tokens[i]), "this %s closes nothing", text)
				}
				return nil, unclosed(&tokens[last])
			}
			closers[last] = int32(i)
			open = open[:len(open)-1]
		}
	}
	if len(open) > 0 {
		return nil, unclosed(&tokens[open[len(open)-1]])
	}
	return closers, nil
}

func unclosed(opener *preprocess.Token) error {
	return syntaxError(typed(opener), "this %s is never closed", opener.Text)
}

func tooDeep(span source.Span, limit int) error {
	return &source.Error{Span: span, Code: source.CodeLimit, Message: fmt.Sprintf("the code nests more than %d deep", limit)}
}

// repeats finds the parenthesised expressions that macros copy. Nested uses of min and max expand
// exponentially; parsing each distinct group once keeps the tree as small as what the user typed.
type repeats struct {
	seen     map[groupKey]seenGroup
	original map[int32]int32 // by stand-in token: the opening token of the group that it repeats
}

// groupKey tells most groups apart without reading them whole.
type groupKey struct{ length, checksum int }

type seenGroup struct {
	inner  []preprocess.Token
	opener int32
}

// opensExpression reports whether the next token, a parenthesis, is a macro's and starts an operand.
func (s *skeleton) opensExpression() bool {
	if s.in[s.next].Expansion == nil || len(s.tokens) == 0 || s.startsType(1) {
		return false
	}
	before := s.tokens[len(s.tokens)-1]
	return before.Kind == preprocess.Punctuator && before.Text != ")" && before.Text != "]" && before.Text != ""
}

// expressionGroup rewrites a parenthesised expression, as a single token if it has been seen before.
func (s *skeleton) expressionGroup() {
	inner, here := s.in[s.next+1:s.closers[s.next]], int32(len(s.tokens))
	if len(inner) < 3 {
		s.group(false)
		return
	}
	if s.repeats.seen == nil {
		s.repeats = repeats{map[groupKey]seenGroup{}, map[int32]int32{}}
	}
	key := groupKey{length: len(inner)}
	for i := 0; i < len(inner); i += 1 + len(inner)/64 {
		key.checksum = 31*key.checksum + inner[i].Span.Start
	}
	earlier, found := s.repeats.seen[key]
	if !found || !slices.EqualFunc(earlier.inner, inner, sameSpelling) {
		s.repeats.seen[key] = seenGroup{inner, here}
		s.group(false)
		return
	}
	standIn := s.in[s.next]
	standIn.Text = "(" + strconv.Itoa(int(here-earlier.opener)) // equal texts must mean equal code
	s.repeats.original[here] = earlier.opener
	s.write(standIn, asRepeat)
	s.next += len(inner) + 2
}

func sameSpelling(a, b preprocess.Token) bool {
	return a.Span == b.Span && a.Text == b.Text && typed(&a) == typed(&b)
}
