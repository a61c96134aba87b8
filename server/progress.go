package server

import (
	"context"
	"path/filepath"
	"time"

	"go.lsp.dev/protocol"
)

// progressDelay keeps quick checks from flickering.
const progressDelay = 250 * time.Millisecond

// progress shows the phases of one long check.
type progress struct {
	phase chan string // the latest that is not yet shown
	end   context.CancelFunc
}

func (s *server) startProgress(ctx context.Context, path string) *progress {
	ctx, end := context.WithCancel(ctx)
	p := &progress{make(chan string, 1), end}
	if s.client.progress {
		go s.showProgress(ctx, "Checking "+filepath.Base(path), p.phase)
	}
	return p
}

// report never blocks, provided that its calls do not overlap.
func (p *progress) report(phase string) {
	select {
	case <-p.phase:
	default:
	}
	p.phase <- phase
}

func (s *server) showProgress(ctx context.Context, title string, phases <-chan string) {
	if !sleep(ctx, progressDelay) {
		return
	}
	token := protocol.Integer(s.progressTokens.Add(1))
	create := &protocol.WorkDoneProgressCreateParams{Token: token}
	if _, err := s.conn.Call(s.ctx, protocol.MethodWindowWorkDoneProgressCreate, create, nil); err != nil {
		return
	}
	send := func(value any) {
		s.notify(protocol.MethodProgress, &protocol.ProgressParams{Token: token, Value: encode(value)})
	}
	send(&protocol.WorkDoneProgressBegin{Kind: "begin", Title: title})
	for {
		select {
		case phase := <-phases:
			send(&protocol.WorkDoneProgressReport{Kind: "report", Message: &phase})
		case <-ctx.Done():
			send(&protocol.WorkDoneProgressEnd{Kind: "end"})
			return
		}
	}
}
