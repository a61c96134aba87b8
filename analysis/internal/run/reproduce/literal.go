package reproduce

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"loopeq/analysis/internal/ir"
)

func words(all []ir.Word) string {
	texts := make([]string, len(all))
	for i, w := range all {
		texts[i] = fmt.Sprintf("%#x", uint64(w))
	}
	return "(const uint64_t[]){" + strings.Join(texts, ", ") + "}"
}

// literal writes a constant so that C gives it its type and its exact value.
func literal(t ir.Type, w ir.Word) string {
	text := t.Format(w)
	switch x := w.Float(); {
	case t.IsFloat() && (math.IsNaN(x) || math.IsInf(x, 0)):
		return fmt.Sprintf("(%s)loopeq_double(%#x)", t, uint64(w))
	case t.IsFloat():
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		if t == ir.Float32 {
			text += "f"
		}
	case t != ir.Int32 || int64(w) == math.MinInt32:
		return fmt.Sprintf("(%s)%dul", t, uint64(w))
	}
	if text[0] == '-' {
		return "(" + text + ")"
	}
	return text
}

// long writes an integer in decimal. C has no literal for the least one.
func long(n int64) string {
	if n == math.MinInt64 {
		return "INT64_MIN"
	}
	return strconv.FormatInt(n, 10)
}

// quote writes any text as a C string. Question marks are escaped for fear of trigraphs.
func quote(text string) string {
	var quoted strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '"' || b == '\\' || b == '?' {
			fmt.Fprintf(&quoted, "\\%03o", b)
		} else {
			quoted.WriteByte(b)
		}
	}
	return `"` + quoted.String() + `"`
}

// comment makes any text safe within /* */.
func comment(text string) string {
	quoted := strings.ReplaceAll(quote(text), "*", `\052`)
	return quoted[1 : len(quoted)-1]
}
