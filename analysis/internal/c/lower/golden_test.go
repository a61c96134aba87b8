package lower_test

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/testing/irtest"
)

var update = flag.Bool("update", false, "rewrite the ir in the golden file")

const goldenPath = "testdata/golden.txtar"

func TestGolden(t *testing.T) {
	want := readFile(t, goldenPath)
	archive := txtar.Parse([]byte(want))
	var files []txtar.File
	for _, file := range archive.Files {
		if name, isC := strings.CutSuffix(file.Name, ".c"); isC {
			f := irtest.Function(t, string(file.Data))
			if err := ir.Verify(f); err != nil {
				t.Fatal(err)
			}
			files = append(files, file, txtar.File{Name: name + ".ir", Data: []byte(ir.Dump(f))})
		}
	}
	archive.Files = files
	if got := txtar.Format(archive); *update {
		if err := os.WriteFile(goldenPath, got, 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}
