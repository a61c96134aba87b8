package frontend

import (
	"fmt"
	"strings"
	"testing"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/source"
)

func kernel(t testing.TB, cache *Cache, input Input) *ir.Function {
	translation, err := cache.Translate(t.Context(), input)
	if err != nil {
		t.Fatal(err)
	}
	f, err := translation.Function(translation.Functions()[0].Name)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func stages(count int) string {
	var text strings.Builder
	text.WriteString("#define N 4096\nvoid kernel(int t0[]) {\n")
	for k := 1; k <= count; k++ {
		fmt.Fprintf(&text, "    static int t%d[N + %d];\n", k, count-k)
	}
	for k := 1; k <= count; k++ {
		fmt.Fprintf(&text, "    for (int i = N + %d - 1; i >= 0; i--)\n        t%d[i] = (t%d[i + 1] + t%[3]d[i] * 3) ^ %[2]d;\n", count-k, k, k-1)
	}
	return text.String() + "}\n"
}

// BenchmarkEdit takes a long function from its text to a pair, after an edit to one statement.
func BenchmarkEdit(b *testing.B) {
	for _, count := range []int{100, 200, 1000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			var cache Cache
			defer cache.Close()
			text, round := stages(count), 0
			original := kernel(b, &cache, Input{File: source.NewFile("f.c", text)})
			b.ReportAllocs()
			for b.Loop() {
				round++
				stage := fmt.Sprintf(") ^ %d;", 1+round%count)
				edited := source.NewFile("f.c", strings.Replace(text, stage, " + t0[i] - t0[i]"+stage, 1))
				if _, err := ir.NewPair(original, kernel(b, &cache, Input{File: edited}), nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
