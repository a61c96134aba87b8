package soundness

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// production is one line of a file in testdata. Those files explain their notation.
type production struct {
	only string // "int" or "float", if it suits only such kernels
	code code
}

// grammar lists the productions by section. One with a weight is listed that many times.
type grammar map[string][]production

func loadGrammar(t testing.TB) grammar {
	g, section := grammar{}, ""
	for _, name := range []string{"kernels", "rewrites", "mutations"} {
		text, err := os.ReadFile("testdata/" + name + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(strings.ReplaceAll(string(text), "\n    ", " ")) {
			switch line = strings.TrimSpace(line); {
			case line == "" || strings.HasPrefix(line, "//"):
			case strings.HasPrefix(line, "== "):
				section = "<" + line[3:] + ">"
			default:
				for alternative := range strings.SplitSeq(line, " ¦ ") {
					g.add(section, lex(alternative))
				}
			}
		}
	}
	return g
}

func (g grammar) add(section string, c code) {
	p, weight := production{code: c}, 1
	for len(p.code) > 1 && p.code[1] == "'" {
		if n, err := strconv.Atoi(p.code[0]); err == nil {
			weight = n
		} else {
			p.only = p.code[0]
		}
		p.code = p.code[2:]
	}
	g[section] = append(g[section], slices.Repeat([]production{p}, weight)...)
}

// generator makes one kernel and its variants.
type generator struct {
	*rand.Rand
	grammar grammar
	mood    string // "int" or "float"
	names   int
}

func newGenerator(g grammar, seed uint64) *generator {
	r := rand.New(rand.NewPCG(seed, 0))
	return &generator{Rand: r, grammar: g, mood: pick(r, []string{"int", "int", "int", "float"})}
}

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

// maxDepth is the nesting of sections beyond which each takes its first production, which must not recur.
const maxDepth = 9

func (g *generator) choose(section string, depth int) code {
	list := g.grammar[section]
	if depth > maxDepth {
		return list[0].code
	}
	for {
		if p := pick(g.Rand, list); p.only == "" || p.only == g.mood {
			return p.code
		}
	}
}

// expand replaces the sections, counters and fresh names of one production. loops is the number of counters in scope.
func (g *generator) expand(c code, loops, depth int) (result code) {
	bound, braces, loopAt := map[string]code{}, 0, -1
	counter := func(level int) string { return string(rune('i' + min(level, 3))) }
	for _, t := range c {
		inScope := loops
		if loopAt >= 0 && braces > loopAt {
			inScope++
		}
		switch section, _, shared := strings.Cut(t, "."); {
		case bound[t] != nil:
			result = append(result, bound[t]...)
		case t == "#":
			if result = append(result, counter(loops)); loopAt < 0 {
				loopAt = braces
			}
		case (t == "<i>" || t == "<j>") && inScope == 0:
			result = append(result, pick(g.Rand, []string{"0", "1", "2", "m"}))
		case t == "<i>":
			result = append(result, counter(inScope-1))
		case t == "<j>":
			result = append(result, counter(g.IntN(inScope)))
		case t[0] == '_' && t != "_Bool":
			g.names++
			bound[t] = code{fmt.Sprint(t[1:], g.names)}
			result = append(result, bound[t]...)
		case t[0] == '<' && len(t) > 2 && isWord(t[1:]):
			section = strings.TrimSuffix(section, ">") + ">"
			expansion := g.expand(g.choose(section, depth), inScope, depth+1)
			if result = append(result, expansion...); shared {
				bound[t] = expansion
			}
		default:
			switch result = append(result, t); t {
			case "{":
				braces++
			case "}":
				braces--
			}
		}
	}
	return result
}

// resolve keeps one form of each « a ‖ b ‖ ... », by its index.
func resolve(c code, which func(forms int) int) code {
	for {
		end := slices.Index(c, "»")
		if end < 0 {
			return c
		}
		start, forms := end-1, []code{}
		for last := end; ; start-- {
			if c[start] == "‖" || c[start] == "«" {
				forms, last = slices.Insert(forms, 0, c[start+1:last]), start
			}
			if c[start] == "«" {
				break
			}
		}
		c = c.splice(start, end+1, forms[which(len(forms))])
	}
}

// variantsPerKernel is how many pairs share an original, besides its renamed copy.
const variantsPerKernel = 5

// pairs gives a random kernel against its renamed copy, against rewrites, and against mutated rewrites.
func (g *generator) pairs(seed uint64) (list []*pair) {
	forms := g.expand(code{"<kernel>"}, 0, 0)
	original := withPrelude(g, resolve(forms, func(int) int { return 0 }))
	var assumes []string
	if g.IntN(4) == 0 {
		assumes = append(assumes, g.expand(code{"<assume>"}, 0, 0).String())
	}
	add := func(kind kind, c code) {
		list = append(list, &pair{kind: kind, seed: seed, assumes: assumes, texts: [2]string{original.String(), c.String()}})
	}
	add(selfCopy, renamed(original))
	for variant := range variantsPerKernel {
		c, kind := resolve(forms, g.IntN), rewritten
		for range g.IntN(3) {
			c = g.rewrite(c, "<rewrite>")
		}
		for tries := 0; tries < 3 && slices.Equal(withPrelude(g, c), original) && variant != 4; tries++ {
			c = g.rewrite(c, "<rewrite>")
		}
		if variant >= 2 {
			c, kind = g.rewrite(c, "<mutation>"), mutated
		}
		add(kind, withPrelude(g, c))
		if last := list[len(list)-1]; kind == rewritten && g.IntN(4) == 0 {
			last.texts[0], last.texts[1] = last.texts[1], last.texts[0]
		}
	}
	return list
}

// withPrelude defines, just before the kernel, the helpers, tables and globals that it names.
func withPrelude(g *generator, c code) code {
	at := slices.Index(c, "kernel") - 1
	for _, p := range g.grammar["<prelude>"] {
		if slices.Contains(c, p.code[0]) {
			c = c.splice(at, at, p.code[2:])
		}
	}
	return c
}

// renamed gives other names to the parameters, counters and locals.
func renamed(c code) code {
	for _, name := range strings.Fields("n m x A B C D i j k l s t p") {
		c = c.substitute(name, code{name + "_copy"})
	}
	return c
}
