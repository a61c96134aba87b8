package witness

import (
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/run/execute"
)

// Static is what the runs so far have shown of a static.
type Static struct {
	Read    bool // a side read what it held on entry
	Written bool
	Differs bool // the sides left different values in it
}

// Static is a guess: a later run may show more.
func (s *Search) Static(port *ir.Port) Static { return s.statics[port] }

// keepsState reports whether a later call can find a static other than it was at first.
func (s *Search) keepsState() bool {
	for _, seen := range s.statics {
		if seen.Read && seen.Written {
			return true
		}
	}
	return false
}

func (s *Search) noteStatics(t Trial, results [2]*execute.Result) {
	for _, port := range s.pair.Ports {
		if port.Var().Storage != ir.Static {
			continue
		}
		seen := s.statics[port]
		values := s.values(t, results, port)
		for side, v := range port.Vars {
			if v == nil {
				continue
			}
			contents := results[side].Of(v)
			for range contents.Consumed() {
				seen.Read = true
				break
			}
			for offset := range contents.Written() {
				seen.Written = true
				seen.Differs = seen.Differs || values(offset).differs()
			}
		}
		s.statics[port] = seen
	}
}
