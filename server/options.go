package server

import (
	"time"

	"loopeq/internal/worker"

	"go.lsp.dev/protocol"
)

// options are the user's choices, from initializationOptions or the "loopeq" section of the settings.
type options struct {
	CheckWhileTyping bool    `json:"checkWhileTyping"`
	TimeoutSeconds   float64 `json:"timeoutSeconds"`
	MemoryLimitMiB   uint32  `json:"memoryLimitMiB"` // 0 is no limit
}

var defaultOptions = options{TimeoutSeconds: 30, MemoryLimitMiB: worker.DefaultMemoryLimit >> 20}

func (o options) memoryLimit() int64 { return int64(o.MemoryLimitMiB) << 20 }

func (o options) timeout() time.Duration {
	const day = 24 * 60 * 60 // as good as no limit, and far from overflowing a Duration
	return time.Duration(min(o.TimeoutSeconds, day) * float64(time.Second))
}

func (s *server) didChangeConfiguration(params *protocol.DidChangeConfigurationParams) {
	var sections map[string]protocol.LSPAny
	if decode(params.Settings, &sections) == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.setOptions(sections[name])
	}
}

// setOptions changes the options that data names. s.mu must be held.
func (s *server) setOptions(data protocol.LSPAny) {
	if data.Kind() != '{' {
		return
	}
	changed := s.options
	if err := decode(data, &changed); err != nil || changed.TimeoutSeconds <= 0 {
		s.notify(protocol.MethodWindowShowMessage, &protocol.ShowMessageParams{
			Type:    protocol.MessageTypeWarning,
			Message: "loopeq ignored its options: checkWhileTyping must be true or false, timeoutSeconds a positive number, and memoryLimitMiB a whole number",
		})
		return
	}
	s.options = changed
}
