package layers

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// mayImport lists what each layer may import besides itself and the standard library.
var mayImport = map[string][]string{
	"cmd":        {"server", "analysis", "internal", "github.com/spf13", "golang.org/x/text"},
	"server":     {"analysis", "internal", "go.lsp.dev"},
	"analysis":   {"project", "decide", "ir", "source", "internal"},
	"project":    {"decide", "explain", "c", "ir", "source"},
	"decide":     {"background", "explain", "proof", "run", "c", "ir", "source", "polyhedra", "github.com/hashicorp"},
	"explain":    {"background", "proof", "run", "c", "ir", "source", "polyhedra", "internal"},
	"proof":      {"ir", "source", "polyhedra", "internal", "github.com/hashicorp"},
	"run":        {"background", "c", "ir", "source"}, // no sets and no graphs, so that runs are an independent check on proofs
	"c":          {"ir", "source", "github.com/tree-sitter"},
	"ir":         {"source"},
	"source":     {"golang.org/x/text"},
	"background": {},
	"polyhedra":  {"internal"},
	"internal":   {"polyhedra/affine"},
	"examples":   {},
}

// shorten gives a package of ours its path from its layer on.
func shorten(path string) string {
	return strings.TrimPrefix(strings.TrimPrefix(path, "loopeq/"), "analysis/internal/")
}

func isAllowed(importer, imported string) bool {
	layer, _, _ := strings.Cut(shorten(importer), "/")
	host, _, _ := strings.Cut(imported, "/")
	if layer == "testing" || host != "loopeq" && !strings.Contains(host, ".") {
		return true
	}
	covers := func(prefix string) bool { return strings.HasPrefix(shorten(imported)+"/", prefix+"/") }
	allowed, isLayer := mayImport[layer]
	return isLayer && (covers(layer) || slices.ContainsFunc(allowed, covers))
}

func TestImportsKeepToTheLayers(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "loopeq/...").Output()
	if err != nil || !strings.Contains(string(listing), "loopeq/server ") {
		t.Fatalf("go list gives %q and the error %v", listing, err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			if !isAllowed(paths[0], imported) {
				t.Errorf("%s may not import %s", paths[0], imported)
			}
		}
	}
}

func TestAnImportAgainstTheLayersIsSeen(t *testing.T) {
	const own = "loopeq/analysis/internal/"
	for importer, imported := range map[string]string{
		own + "run/execute": "loopeq/polyhedra",
		own + "proof/addg":  own + "c/lower",
		own + "ir":          own + "testing/irtest",
		own + "stray":       own + "ir",
		"loopeq/analysis":   "go.lsp.dev/protocol",
	} {
		if isAllowed(importer, imported) {
			t.Errorf("%s is let import %s", importer, imported)
		}
	}
}
