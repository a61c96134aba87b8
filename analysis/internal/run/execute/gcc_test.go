package execute_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
	"loopeq/analysis/internal/testing/irtest"
)

const (
	length    = 24
	headers   = "#include <math.h>\n#include <stdint.h>\n#include <stdlib.h>\n"
	signature = "(int n, const int I[24], const double D[24], long L[24], double R[24])"
	each      = "for (int i = 0; i + 1 < n; i++) "
)

// bodies are run by gcc and by the executor, from I and D into L and R.
var bodies = map[string]string{
	"wrap":        each + "L[i] = I[i] * I[i + 1] + I[i] - 7 * i;",
	"widen":       each + "L[i] = (long)I[i] * I[i + 1] + (unsigned)I[i] + (i - 5u);",
	"narrow":      each + "{ int8_t a = I[i]; uint16_t b = I[i + 1]; _Bool c = I[i] & 6; a += 100; L[i] = a * b + c; }",
	"divide":      each + "L[i] = I[i] / 7 + I[i] % 5 + I[i + 1] / (i - 40) + (unsigned)I[i] % (i + 1) + (i - 9) / 2;",
	"shift":       each + "L[i] = (I[i] >> i) + ((unsigned)I[i] >> 3) + ((unsigned long)I[i] << (i + 20));",
	"bits":        each + "L[i] = (~I[i] & I[i + 1]) ^ (-I[i] | !I[i + 1]);",
	"order":       each + "L[i] = (I[i] < I[i + 1]) + 2 * ((unsigned)I[i] >= 9u) + 4 * (D[i] <= D[i + 1]) + 8 * (D[i] != D[i]);",
	"logic":       each + "L[i] = (i && 9 / i > 2) + 2 * (D[i] || I[i]) + (D[i] ? 4 : 8) + !D[i];",
	"min and max": each + "L[i] = (I[i] < I[i + 1] ? I[i] : I[i + 1]) - (i > 3 ? i : 3);",
	"double":      each + "R[i] = D[i] * D[i + 1] + D[i] / 3 - -D[i + 1];",
	"float":       each + "{ float x = D[i], y = I[i]; R[i] = x * y + x / 3 - 0.1f + x * 0.1; }",
	"to float":    each + "R[i] = (float)((unsigned long)I[i] * 977) + (double)(unsigned)I[i];",
	"to integer":  each + "L[i] = fabs(D[i]) < 100 ? (int)(D[i] * 9) + lround(D[i]) + abs(I[i] / 2) : 0;",
	"libm":        each + "R[i] = sin(D[i]) + expf(D[i] / 9) + pow(fabs(D[i]), 1.3) + atan2(D[i], 2) + fmodf(D[i], 3) + ldexp(D[i], 2);",
	"exact libm":  each + "R[i] = sqrtf(D[i]) + floor(D[i]) + fmax(D[i], 1) + round(D[i]) + fma(D[i], D[i], 1);",
	"loops": `for (int i = n - 1; i >= 0; i -= 3) for (unsigned j = 0; j <= i; j += 2) L[j] += I[i];
		int k; for (k = 2; k < n; k += 5) L[k]++; L[0] = k;
		for (long j = n; j > 9; j--) { if (j == 12) break; if (j & 1) continue; L[j - 1] = j; }`,
	"moving bound":  "int m = n; for (int i = 0; i < m; i++) { L[i] = m--; if (i == 2) i++; }",
	"wrapping loop": "for (unsigned char c = 250; c != 3; c++) L[c % 24] += c; for (unsigned u = 5; u < 9; u--) L[u] += u;",
	"while":         "int i = 0; do { L[i] = i; } while (++i < n / 2); while (i < n && I[i] % 4) R[i++] = 1;",
	"local arrays":  "long t[n][3]; " + each + "for (int j = 0; j < 3; j++) t[i][j] = I[i] ^ j; " + each + "L[i] = t[i][i % 3];",
	"table":         "static const short t[4] = {3, -1, 4}; " + each + "L[i] = t[I[i] & 3];",
	"pointers":      "const int *p = I + n; long *q = L; while (p > I) *q++ = *--p;",
}

var inputs = []execute.Input{
	{Key: 1, Low: -999, Count: 1999, Scale: 0.01},
	{Key: 2, Scale: 0x1p-60},
	{Key: 3, Low: -2, Count: 5, Scale: 1},
}

func TestAgreesWithGCC(t *testing.T) {
	var c, main strings.Builder
	var want []string
	c.WriteString(headers + "#include <stdio.h>\n#include <string.h>\n")
	for name, body := range bodies {
		function := "f" + strconv.Itoa(len(want))
		fmt.Fprintf(&c, "void %s%s { %s }\n", function, signature, body)
		f := irtest.Function(t, headers+"void f"+signature+"{"+body+"}")
		for _, input := range inputs {
			options := sized(length, input)
			result := execute.Compile(f).Run(t.Context(), options)
			options.Trace = func(*execute.Event) {}
			traced := execute.Compile(f).Run(t.Context(), options)
			if result.Outcome != execute.Finished || outputs(f, result) != outputs(f, traced) {
				t.Fatalf("%s: outcome %d, fault %v, or the traced run differs", name, result.Outcome, result.Fault)
			}
			want = append(want, name+":"+outputs(f, result))
			fmt.Fprintf(&main, "{ int I[] = %s; double D[] = %s; long L[] = %s; double R[] = %[2]s; %[4]s(24, I, D, L, R); show(%[5]q, L, R); }\n",
				initialiser(ir.Int32, input), initialiser(ir.Float64, input), initialiser(ir.Int64, input), function, name)
		}
	}
	c.WriteString(`void show(const char *name, long *L, double *R) {
		printf("%s:", name);
		for (int i = 0; i < 24; i++) { long bits = -1; if (R[i] == R[i]) memcpy(&bits, R + i, 8); printf(" %ld/%ld", L[i], bits); }
		puts("");
	}`)
	got := strings.Split(irtest.RunWithGCC(t, c.String()+"int main(void) {"+main.String()+"}"), "\n")
	for i := range want {
		if got[i] != want[i] {
			t.Errorf("gcc gives\n%s\nand the executor\n%s", got[i], want[i])
		}
	}
}

func outputs(f *ir.Function, result *execute.Result) (text string) {
	for i := range int64(length) {
		real := result.Of(f.Interface[4]).At(i).Word
		if !ir.Same(ir.Float64, real, execute.CanonicalNaN) {
			text += fmt.Sprintf(" %d/%d", int64(result.Of(f.Interface[3]).At(i).Word), int64(real))
		} else {
			text += fmt.Sprintf(" %d/-1", int64(result.Of(f.Interface[3]).At(i).Word))
		}
	}
	return text
}

func initialiser(t ir.Type, input execute.Input) string {
	values := make([]string, length)
	for i := range values {
		values[i] = t.Format(input.At(t, int64(i)))
	}
	return "{" + strings.Join(values, ", ") + "}"
}
