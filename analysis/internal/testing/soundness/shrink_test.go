package soundness

import (
	"context"
	"slices"
	"time"
)

// cut replaces a piece of code by a smaller one.
type cut struct{ from, to code }

// cuts lists the ways to drop a statement, to keep only its inner block, and to keep only an operand of a group.
func cuts(c code) (list []cut) {
	bodies := c.bodies()
	for i := c.firstBody(); i < len(c); i++ {
		if !slices.ContainsFunc(bodies, func(body [2]int) bool { return body[0] <= i && i < body[1] }) {
			continue
		}
		if end := c.statement(i); end > i {
			list = append(list, cut{c[i:end], nil})
			if block := slices.Index(c[i:end], "{"); block > 0 {
				list = append(list, cut{c[i:end], c[i+block : c.skip(i+block)]})
			}
		}
		if end := c.operand(i); end > i+1 && c[i] != "{" && (c[i] != "(" || !isWord(c[i-1])) {
			list = append(list, cut{c[i:end], code{"1"}})
			for j := i + 1; c[i] == "(" && j < end-1; j = max(c.operand(j), j+1) {
				if c.operand(j) > j {
					list = append(list, cut{c[i:end], c[j:c.operand(j)]})
				}
			}
		}
	}
	return list
}

// apply makes the cut wherever its piece occurs.
func (k cut) apply(c code) code {
	for i := c.firstBody(); i+len(k.from) <= len(c); i++ {
		if slices.Equal(c[i:i+len(k.from)], k.from) {
			c = c.splice(i, i+len(k.from), k.to)
		}
	}
	return c
}

// smaller lists the pairs that one cut gives, on both sides or on one, smallest first.
func (p *pair) smaller() (list []*pair) {
	sides, seen := [2]code{lex(p.texts[0]), lex(p.texts[1])}, map[[2]string]bool{p.texts: true}
	for _, k := range slices.Concat(cuts(sides[0]), cuts(sides[1])) {
		a, b := k.apply(sides[0]).String(), k.apply(sides[1]).String()
		for _, texts := range [][2]string{{a, b}, {a, p.texts[1]}, {p.texts[0], b}} {
			if !seen[texts] {
				seen[texts] = true
				candidate := &pair{question: p.question}
				candidate.texts = texts
				list = append(list, candidate)
			}
		}
	}
	slices.SortStableFunc(list, func(a, b *pair) int { return len(a.texts[0]) + len(a.texts[1]) - len(b.texts[0]) - len(b.texts[1]) })
	return list
}

// shrink cuts a pair down for as long as it is interesting, or until it has judged so many batches.
func shrink(ctx context.Context, dir string, p *pair, patience time.Duration, batches int, interesting func(*pair) bool) *pair {
	for candidates := p.smaller(); len(candidates) > 0 && batches > 0; batches-- {
		batch := candidates[:min(len(candidates), 12)]
		if candidates = candidates[len(batch):]; judge(ctx, dir, batch, patience) != nil {
			break
		}
		if i := slices.IndexFunc(batch, interesting); i >= 0 {
			p, candidates = batch[i], batch[i].smaller()
		}
	}
	return p
}
