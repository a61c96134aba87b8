package conformance

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

//go:embed testdata/programs.txt
var grammarText string

// grammar lists the productions by section. testdata/programs.txt explains its notation.
type grammar map[string][]string

func loadGrammar() grammar {
	g := grammar{}
	section := ""
	for line := range strings.Lines(strings.ReplaceAll(grammarText, "\n    ", " ")) {
		switch line = strings.TrimSpace(line); {
		case line == "" || strings.HasPrefix(line, "//"):
		case strings.HasPrefix(line, "== "):
			section = line[len("== "):]
		default:
			g[section] = append(g[section], strings.Split(line, " ¦ ")...)
		}
	}
	return g
}

// maxDepth is the nesting of sections beyond which each takes its first production, which must not recur.
const maxDepth = 6

// writer expands the grammar. Its choices are kept, so that a program can be shrunk by making plainer ones.
type writer struct {
	grammar grammar
	seed    uint64
	plain   map[string]bool // the places in the derivation that take their first production
	places  []string
	names   int
}

var hole = regexp.MustCompile(`‹[a-z]+(\.\d)?›|\$\w+`)

// expand fills the holes of a production. The choice at a place depends only on the seed and the way there.
func (w *writer) expand(production, place string) string {
	bound := map[string]string{}
	count := 0
	return hole.ReplaceAllStringFunc(production, func(name string) string {
		if text, found := bound[name]; found {
			return text
		}
		if name[0] == '$' {
			w.names++
			bound[name] = fmt.Sprintf("%s%d_%d", name[1:], w.names, w.seed)
			return bound[name]
		}
		count++
		below := place + string(rune('0'+count%75))
		section, _, shared := strings.Cut(strings.Trim(name, "‹›"), ".")
		text := w.expand(w.choose(section, below), below)
		if shared {
			bound[name] = text
		}
		return text
	})
}

func (w *writer) choose(section, place string) string {
	list := w.grammar[section]
	if len(place) > maxDepth || w.plain[place] {
		return list[0]
	}
	var way uint64
	for _, step := range place {
		way = way*131 + uint64(step)
	}
	choice := rand.New(rand.NewPCG(w.seed, way)).IntN(len(list))
	if choice > 0 {
		w.places = append(w.places, place)
	}
	return list[choice]
}

const headers = `#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
`

// frame takes what goes at file scope, the seed and the body.
const frame = `%s
void kernel_%d(const long I[8], const double X[4], long O[16], double F[4]) {
    int a = I[0], b = I[1], n = I[2] & 7;
    unsigned u = I[3];
    long l = I[4];
    double d = X[0];
    float f = X[1];
    %s
}
`

// write gives the program of a seed. Its file-scope names and macros are its own.
func (g grammar) write(seed uint64, topic string, plain map[string]bool) *program {
	w := &writer{grammar: g, seed: seed, plain: plain}
	if topic == "" {
		topic = w.choose("topic", "")
	}
	w.places = nil
	text := strings.NewReplacer("⏎", "\n", "∅", "").Replace(w.expand("‹"+topic+"›", ""))
	fileScope, body, hasBoth := strings.Cut(text, "¶")
	if !hasBoth {
		fileScope, body = "", text
	}
	return &program{seed: seed, topic: topic, places: w.places, text: fmt.Sprintf(frame, fileScope, seed, body)}
}
