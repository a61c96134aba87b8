package soundness

import (
	"runtime"
	"slices"
	"strings"

	"loopeq/analysis/internal/project/settings"
)

// pairsPerKernel is how many pairs share an original, its renamed copy among them.
const pairsPerKernel = 6

// thoroughEvery picks the kernels whose checks are not cut short. One such check can cost as much as a hundred others.
const thoroughEvery = 97

// questions gives a random kernel against its renamed copy, against rewrites, and against mutated rewrites.
// The family may be empty, for any.
func (g *generator) questions(seed uint64, family string) []question {
	if family == "" {
		family = g.choose("<family>", 0)[0]
	}
	if family == "vectors" && runtime.GOARCH != "amd64" { // gcc could not run them
		family = "tuned"
	}
	g.mood = g.choose("<"+family+"mood>", 0)[0]
	base := question{family: family, seed: seed, thorough: seed%thoroughEvery == 0}
	forms := base.takeParts(resolveLanes(g.expand(code{"<" + family + ">"}, 0, 0)))
	original := withPrelude(g, resolve(forms, func(int) int { return 0 }))
	ask := func(kind kind, c code) question {
		q := base
		q.kind = kind
		q.texts = [2]string{original.String(), c.String()}
		return q
	}
	list := []question{ask(selfCopy, renamed(original))}
	rewrites := 2
	g.mostRewrites = 2
	if family != "loops" { // the slips are among the forms, and a rewrite may bury one under a plainer difference
		rewrites = 4
		g.mostRewrites = 1
	}
	for len(list) <= rewrites {
		q := ask(rewritten, withPrelude(g, g.variant(forms, original)))
		if q.scenario == "" && g.IntN(4) == 0 { // a scenario is sure to be defined only on the original
			slices.Reverse(q.texts[:])
		}
		list = append(list, q)
	}
	for len(list) < pairsPerKernel-1 {
		list = append(list, ask(mutated, withPrelude(g, g.rewrite(g.variant(forms, original), "<mutation>"))))
	}
	return append(list, ask(mutated, withPrelude(g, g.rewrite(g.variant(forms, nil), "<mutation>"))))
}

// variant takes random forms and applies some rewrites. It tries a few times to differ from unlike in both ways.
func (g *generator) variant(forms, unlike code) code {
	c := resolve(forms, g.IntN)
	for tries := 0; tries < 3 && slices.Equal(withPrelude(g, c), unlike); tries++ {
		c = resolve(forms, g.IntN)
	}
	for range g.IntN(g.mostRewrites + 1) {
		c = g.rewrite(c, "<rewrite>")
	}
	for tries := 0; tries < 3 && slices.Equal(withPrelude(g, c), unlike); tries++ {
		c = g.rewrite(c, "<rewrite>")
	}
	return c
}

// takeParts moves the settings and the scenario of an expansion into the question, and gives the file that is left.
func (q *question) takeParts(c code) code {
	for i, t := range slices.Backward(c) {
		switch t {
		case "§":
			q.settings = append(q.settings, setting{settings.Name(c[i+1]), c[i+2:].String()})
			c = c[:i]
		case "¶":
			q.scenario = c[i+1:].String()
			c = c[:i]
		}
	}
	return c
}

// withPrelude defines, just before the first function, the helpers, tables and globals that the code names.
func withPrelude(g *generator, c code) code {
	at := 0
	for c[at] == "typedef" {
		at += slices.Index(c[at:], ";") + 1
	}
	for _, p := range g.grammar["<prelude>"] {
		if slices.Contains(c, p.code[0]) {
			c = c.splice(at, at, p.code[2:])
		}
	}
	return c
}

// renamed gives other names to the parameters, counters and locals.
func renamed(c code) code {
	for name := range strings.FieldsSeq("n m x A B C D i j k l s t p") {
		c = c.substitute(name, code{name + "_copy"})
	}
	return c
}
