package server

import "go.lsp.dev/uri"

// statusMethod is the server's one notification of its own, for status bars.
const statusMethod = name + "/status"

// state is an analysis.Verdict, or one of the two reasons for having none.
type state string

const (
	checking state = "checking"
	stale    state = "stale"
)

// status is the parameter of statusMethod.
type status struct {
	URI          uri.URI  `json:"uri"`     // of the transformed file
	Version      *int32   `json:"version"` // null while that is not open
	Original     string   `json:"original"`
	State        state    `json:"state"`
	GoalsProved  int      `json:"goalsProved"`
	GoalsReused  int      `json:"goalsReused"`
	Milliseconds int64    `json:"milliseconds"`
	Partial      bool     `json:"partial,omitzero"`
	Assumptions  []string `json:"assumptions,omitempty"`
	FlagsFrom    string   `json:"flagsFrom,omitempty"`
	Removed      bool     `json:"removed,omitzero"` // the files are no longer a pair, or both are closed
}

// statusOf must be called with s.mu held.
func (s *server) statusOf(p *pair, state state) *status {
	status := &status{URI: s.uriOf(p.Transformed), Original: p.Original, State: state}
	if open := s.documents[p.Transformed]; open != nil {
		status.Version = new(open.version)
	}
	if isFile(p.Original) {
		status.Original = string(s.uriOf(p.Original))
	}
	return status
}
