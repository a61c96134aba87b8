package lower

import (
	"errors"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/ir/build"
	"loopeq/analysis/internal/source"
)

func (l *lowerer) isString(n *syntax.Node) bool {
	return n.Kind == syntax.Literal && l.tree.Tokens[n.First].Kind == preprocess.String
}

// stringText is a string literal as it is written.
func (l *lowerer) stringText(n *syntax.Node) string {
	if l.tree.Tokens[n.First].IsFileName() {
		panic(unsupported(l.span(n), "__FILE__, whose value changes from build to build,", "keep it out of the compared function"))
	}
	return l.text(n)
}

func (l *lowerer) literal(n *syntax.Node) ir.Expr {
	text, span := l.text(n), l.span(n)
	if l.tree.Tokens[n.First].Kind == preprocess.Character {
		bytes := unquote(text, span)
		if len(bytes) != 1 {
			panic(unsupported(span, "a character constant of several bytes", ""))
		}
		return build.Integer(ir.Int32, l.Dialect.characterValue(bytes[0]), span)
	}
	text = strings.ToLower(text)
	if isHex := strings.HasPrefix(text, "0x"); strings.ContainsAny(text, ".p") || !isHex && strings.Contains(text, "e") {
		return floatLiteral(text, span)
	}
	return integerLiteral(text, span)
}

// gnuSuffix matches the ends of floating constants of gcc's further types.
var gnuSuffix = regexp.MustCompile(`[0-9.](d[fdl]?|[qw]|f(16|32|64|128)x?|f?[ij]f?)$`)

func floatLiteral(text string, span source.Span) ir.Expr {
	if strings.HasSuffix(text, "l") {
		panic(unsupported(span, "long double", ""))
	}
	if gnuSuffix.MatchString(text[strings.IndexByte(text, 'p')+1:]) {
		panic(unsupported(span, "a floating constant with the suffix of "+text, ""))
	}
	t := ir.Float64
	digits, isSingle := strings.CutSuffix(text, "f")
	if isSingle {
		t = ir.Float32
	}
	x, err := strconv.ParseFloat(digits, t.Bits())
	if err != nil && !errors.Is(err, strconv.ErrRange) || strings.Contains(text, "_") {
		panic(invalid(span, "%s is not a number", text))
	}
	return build.Rounded(t, ir.FloatWord(t, x), realMeant(digits), span)
}

// realMeant is the number that a literal spells, to the digits of a double: more digits of pi make no other number.
func realMeant(digits string) *big.Rat {
	x, _ := strconv.ParseFloat(digits, 64)
	double := new(big.Rat).SetFloat64(x)
	if double == nil || x == 0 {
		return double
	}
	if spelt, ok := new(big.Rat).SetString(digits); ok && spelt.Cmp(double) == 0 {
		return double
	}
	shortest, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return shortest
}

// integerLiteral takes the first type that holds the value, from the list in C17 6.4.4.1.
func integerLiteral(text string, span source.Span) ir.Expr {
	digits := strings.TrimRight(text, "ul")
	suffix := text[len(digits):]
	k, err := strconv.ParseUint(digits, 0, 64)
	if err != nil || strings.ContainsAny(text, "_o") || len(suffix) > 3 {
		panic(invalid(span, "%s is not a number that fits in 64 bits", text))
	}
	isUnsigned := strings.Contains(suffix, "u")
	isLong := strings.Contains(suffix, "l")
	isDecimal := digits[0] != '0'
	t := ir.Uint64
	switch {
	case !isUnsigned && !isLong && k <= math.MaxInt32:
		t = ir.Int32
	case (isUnsigned || !isDecimal) && !isLong && k <= math.MaxUint32:
		t = ir.Uint32
	case !isUnsigned && k <= math.MaxInt64:
		t = ir.Int64
	case !isUnsigned && isDecimal:
		panic(unsupported(span, "a decimal constant that does not fit in a long", "add the suffix u"))
	}
	return build.Const(t, ir.Word(k), span)
}

// unquote gives the bytes of a character constant, or of adjacent string literals.
func unquote(text string, span source.Span) (bytes []byte) {
	for text != "" {
		quote := text[0]
		if quote != '"' && quote != '\'' {
			panic(unsupported(span, "a wide character or string", ""))
		}
		for text = text[1:]; text != "" && text[0] != quote; {
			b, length := text[0], 1
			if b == '\\' && len(text) > 1 {
				b, length = escape(text, span)
			}
			bytes = append(bytes, b)
			text = text[length:]
		}
		text = text[min(1, len(text)):]
	}
	return bytes
}

// escape reads the escape sequence at the start of text.
func escape(text string, span source.Span) (b byte, length int) {
	const letters, meanings = `abefnrtv\'"?`, "\a\b\x1b\f\n\r\t\v\\'\"?"
	if i := strings.IndexByte(letters, text[1]); i >= 0 {
		return meanings[i], 2
	}
	start := 1
	base := 8
	alphabet := "01234567"
	rest := text[1:min(4, len(text))]
	if text[1] == 'x' {
		start = 2
		base = 16
		alphabet = "0123456789abcdefABCDEF"
		rest = text[2:]
	}
	digits := rest[:len(rest)-len(strings.TrimLeft(rest, alphabet))]
	k, err := strconv.ParseUint(digits, base, 8)
	if err != nil {
		panic(unsupported(span, "the escape sequence "+text[:2], ""))
	}
	return byte(k), start + len(digits)
}
