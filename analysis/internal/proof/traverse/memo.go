package traverse

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	lru "github.com/hashicorp/golang-lru/v2"

	"loopeq/analysis/internal/proof/addg"
	"loopeq/internal/linear"
	"loopeq/polyhedra/affine"
)

// Memo keeps the steps of proofs between checks. It is bounded, and safe for concurrent use.
//
// A step says that a claim follows from some statements and some further claims. It mentions nothing
// further upstream and no position, so an edit to one stage of a pipeline leaves the steps of the others valid.
type Memo struct {
	steps *lru.Cache[digest, *step]
}

// maxSteps bounds a memo.
const maxSteps = 8192

// NewMemo returns an empty memo.
func NewMemo() *Memo {
	steps, _ := lru.New[digest, *step](maxSteps) // fails only for a size below 1
	return &Memo{steps}
}

type digest = [sha256.Size]byte

type step struct {
	uses  []use
	needs []need
}

// use is a statement that a step looked into, with what it was like then.
type use struct {
	name    string
	content digest
}

type need struct {
	names    [2]string
	relation affine.Conj
}

// recording gathers the step of the claim that is being proved.
type recording struct {
	statements []*addg.Statement
	claims     []*claim
}

func (r *recording) touch(s *addg.Statement) {
	if !slices.Contains(r.statements, s) {
		r.statements = append(r.statements, s)
	}
}

func (r *recording) need(c *claim) {
	if !slices.Contains(r.claims, c) {
		r.claims = append(r.claims, c)
	}
}

// catalogue names the statements and inputs of a model in a way that survives edits elsewhere.
type catalogue struct {
	setting  []byte // all that every step depends on
	names    map[origin]string
	origins  map[string]origin
	contents map[*addg.Statement]digest
	scratch  []byte
}

func (m *Memo) catalogue(p *prover) *catalogue {
	if m == nil {
		return nil
	}
	pair := p.model.Pair
	count := len(p.model.Memories) + len(p.model.Graphs[0].Statements) + len(p.model.Graphs[1].Statements)
	c := &catalogue{names: make(map[origin]string, count), origins: make(map[string]origin, count), contents: make(map[*addg.Statement]digest, count)}
	c.setting = linear.AppendConj(fmt.Append(nil, p.terms.Floats(), len(p.partialVars) > 0, pair.Inputs), p.context)
	for _, port := range pair.Sizes {
		c.setting = append(c.setting, byte(port.Var().Type))
	}
	for _, memory := range p.model.Memories {
		c.add(origin{memory: memory}, memory.Name+"/"+strconv.Itoa(memory.Rank))
	}
	for _, g := range p.model.Graphs {
		for _, s := range g.Statements {
			c.add(rootOf(s), string(rune('a'+g.Side))+s.Target.Array.Var.Name)
		}
	}
	return c
}

func (c *catalogue) add(o origin, stem string) {
	name := stem
	for n := 1; c.origins[name] != (origin{}); n++ {
		name = stem + "#" + strconv.Itoa(n)
	}
	c.names[o], c.origins[name] = name, o
}

func (c *catalogue) content(s *addg.Statement) digest {
	sum, known := c.contents[s]
	if !known {
		c.scratch = s.AppendKey(c.scratch[:0], func(key []byte, read *addg.Access) []byte {
			for _, source := range read.Sources() {
				key = linear.AppendExprs(linear.AppendConj(append(key, 1), source.Guard), source.Instance)
				if source.Statement != nil {
					key = append(key, c.names[rootOf(source.Statement)]...)
				}
				key = append(key, 0)
			}
			return append(key, 0)
		})
		sum = sha256.Sum256(c.scratch)
		c.contents[s] = sum
	}
	return sum
}

// key is known only for a claim between statements and ports. It has the contents of both ends, so that
// undoing an edit finds the old step again.
func (c *catalogue) key(of *claim) (digest, bool) {
	if c == nil || c.names[of.ends[0]] == "" || c.names[of.ends[1]] == "" {
		return digest{}, false
	}
	key := linear.AppendConj(slices.Clone(c.setting), of.relation)
	for _, end := range of.ends {
		key = append(append(key, c.names[end]...), 0)
		if end.statement != nil {
			content := c.content(end.statement)
			key = append(key, content[:]...)
		}
	}
	return sha256.Sum256(key), true
}

// remember stores the step of a claim that was proved whole from whole claims.
func (p *prover) remember(c *claim) {
	key, ok := p.names.key(c)
	if !ok || c.hopeless || len(c.lost) > 0 {
		return
	}
	s := &step{}
	for _, needed := range p.recording.claims {
		names := [2]string{p.names.names[needed.ends[0]], p.names.names[needed.ends[1]]}
		if names[0] == "" || names[1] == "" || needed.hopeless || len(needed.lost) > 0 {
			return
		}
		s.needs = append(s.needs, need{names, needed.relation})
	}
	for _, statement := range p.recording.statements {
		s.uses = append(s.uses, use{p.names.names[rootOf(statement)], p.names.content(statement)})
	}
	p.Memo.steps.Add(key, s)
}

// replay proves an open claim by a remembered step, if its statements are unchanged and its claims still hold.
func (p *prover) replay(c *claim) bool {
	key, ok := p.names.key(c)
	if !ok {
		return false
	}
	s, ok := p.Memo.steps.Get(key)
	if !ok || slices.ContainsFunc(s.uses, func(u use) bool {
		now := p.names.origins[u.name].statement
		return now == nil || p.names.content(now) != u.content
	}) {
		return false
	}
	mark := len(p.trail)
	for _, n := range s.needs {
		ends := [2]origin{p.names.origins[n.names[0]], p.names.origins[n.names[1]]}
		var needed *claim
		if ends[0] != (origin{}) && ends[1] != (origin{}) && n.relation.Width() <= p.model.Sizes+ends[0].rank()+ends[1].rank() {
			needed = p.claim(ends, n.relation)
		}
		if needed == nil || needed.hopeless || len(needed.lost) > 0 {
			if c.assumed {
				p.forget(mark)
			}
			return false
		}
		needed.assumed = needed.assumed || needed.open
	}
	return true
}
