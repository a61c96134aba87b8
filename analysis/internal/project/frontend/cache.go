package frontend

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"loopeq/analysis/internal/c/syntax"
)

// The bounds of a Cache keep a server's memory flat over a long session.
const (
	maxEntries = 32        // both sides of more pairs than an editor tends to have open
	maxTokens  = 1_000_000 // as many as the largest file that the preprocessor takes
)

// Cache keeps the last translation of recent files, and the parser that can reparse each
// incrementally. The zero value is ready, and it is safe for concurrent use.
type Cache struct {
	mu      sync.Mutex // guards all fields
	entries []*entry   // the most recent last; one that is in use is not listed
	closed  bool
}

type entry struct {
	name   string
	parser syntax.Parser
	last   *Translation // may be nil
	tokens int
}

// Translate gives the translation of input, reusing what it can.
func (c *Cache) Translate(ctx context.Context, input Input) (*Translation, error) {
	e := c.take(fmt.Sprint(input.File.Name(), input.IsTwin))
	if e.last == nil || !e.last.isOf(input) {
		t, err := translate(ctx, input, &e.parser)
		if err != nil {
			c.put(e)
			return nil, err
		}
		e.last, e.tokens = t, t.size
	}
	defer c.put(e) // only here and above: a parser that panicked is not kept
	return e.last, nil
}

// take never waits: a check that overlaps another of the same file starts afresh.
func (c *Cache) take(name string) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.remove(name); e != nil {
		return e
	}
	return &entry{name: name}
}

func (c *Cache) remove(name string) *entry {
	for i, e := range c.entries {
		if e.name == name {
			c.entries = slices.Delete(c.entries, i, i+1)
			return e
		}
	}
	return nil
}

func (c *Cache) put(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if twin := c.remove(e.name); twin != nil {
		twin.parser.Close()
	}
	c.entries = append(c.entries, e)
	c.evict()
}

func (c *Cache) evict() {
	tokens := 0
	for _, e := range c.entries {
		tokens += e.tokens
	}
	for len(c.entries) > 0 && (c.closed || len(c.entries) > maxEntries || tokens > maxTokens) {
		oldest := c.remove(c.entries[0].name)
		oldest.parser.Close()
		tokens -= oldest.tokens
	}
}

// Close frees the parsers, and those still in use as they come back.
func (c *Cache) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	c.evict()
}
