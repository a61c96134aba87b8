package soundness

import (
	"embed"
	"os"
	"sync"
)

// testdata is embedded, so that a long run does not change with the work tree.
//
//go:embed testdata
var testdata embed.FS

func mustRead(name string) string {
	text, err := testdata.ReadFile("testdata/" + name)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// reproducerSupport gives the texts that reproducers have in common, in their order.
var reproducerSupport = sync.OnceValue(func() (texts []string) {
	for _, name := range []string{"runtime.h", "checked.h"} {
		text, err := os.ReadFile("../../run/reproduce/" + name)
		if err != nil {
			panic(err)
		}
		texts = append(texts, string(text))
	}
	return texts
})
