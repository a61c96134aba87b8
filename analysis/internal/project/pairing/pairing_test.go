package pairing

import (
	"fmt"
	"os"
	"testing"
	"testing/fstest"
)

func TestPairs(t *testing.T) {
	files := fstest.MapFS{}
	for path, text := range map[string]string{
		"a/original.c": "", "a/transformed.c": "",
		"b/x.orig.c": "", "b/x.c": "", "b/x.pluto.c": "", "b/alone.c": "// loopeq: function f", "b/y_ref.c": "",
		"c/fast.c": "// loopeq: original slow.c", "c/slow.c": "", "c/fast_ref.c": "",
		"d/head.c": "/* loopeq: original git:HEAD~2 */", "d/two.c": "// loopeq: function f=g",
		"d/slip.c": "// loopeq: orignal two.c", "d/far.c": "// loopeq: original ../b/x.c",
		".hidden/original.c": "", ".hidden/transformed.c": "",
	} {
		files[path] = &fstest.MapFile{Data: []byte(text)}
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		"a/original.c":      "[{a/original.c a/transformed.c}]",
		"./a/transformed.c": "[{a/original.c a/transformed.c}]",
		"b/x.c":             "[{b/x.orig.c b/x.c} {b/x.c b/x.pluto.c}]",
		"b/alone.c":         "[]",
		"b/y_ref.c":         "[]",
		"c/slow.c":          "[{c/slow.c c/fast.c}]",
		"c/fast_ref.c":      "[]",
		"d/head.c":          "[{git:HEAD~2 d/head.c}]",
		"d/two.c":           "[{d/two.c d/two.c}]",
		"d/slip.c":          "[{d/slip.c d/slip.c}]",
		"d/far.c":           "[{b/x.c d/far.c}]",
	} {
		if got := fmt.Sprint(OfFile(path, os.ReadFile)); got != want {
			t.Errorf("%s: got %s, want %s", path, got, want)
		}
	}
	if got := InFolder(".", os.ReadFile); len(got.Pairs) != 8 {
		t.Errorf("got %v, want 8 pairs", got)
	}
}
