package soundness

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// production is one line of a file in testdata. Those files explain their notation.
type production struct {
	only string // "int" or "float", if it suits only such kernels
	code code
}

// grammar lists the productions by section. One with a weight is listed that many times.
type grammar map[string][]production

func loadGrammar() grammar {
	return readGrammar("kernels", "far", "structs", "state", "settings", "tuned", "jammed", "vectors", "rewrites", "mutations")
}

func readGrammar(names ...string) grammar {
	g, section := grammar{}, ""
	for _, name := range names {
		text := mustRead(name + ".txt")
		for line := range strings.Lines(strings.ReplaceAll(text, "\n    ", " ")) {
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
	grammar      grammar
	mood         string // "int" or "float"
	names        int
	mostRewrites int // of one variant
}

func newGenerator(g grammar, seed uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, 0)), grammar: g}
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
		case t[0] == '_' && 'a' <= t[1] && t[1] <= 'z' && !strings.HasPrefix(t, "_mm_"):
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

// resolveLanes keeps the first form of each ⟦ a ⫽ b ⟧, but the second of those between ⟪ and ⟫.
func resolveLanes(c code) (result code) {
	isVector, skipping := false, 0 // the depth of ⟦ within a form that is left out
	for _, t := range c {
		switch {
		case t == "⟪" || t == "⟫":
			isVector = t == "⟪"
		case t == "⟦" && (skipping > 0 || isVector):
			skipping++
		case t == "⫽" && skipping == 1 && isVector:
			skipping = 0
		case t == "⫽" && skipping == 0:
			skipping = 1
		case t == "⟧" && skipping > 0:
			skipping--
		case skipping == 0 && t != "⟦" && t != "⟧":
			result = append(result, t)
		}
	}
	return result
}
