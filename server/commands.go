package server

import (
	"context"
	"path/filepath"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"loopeq/analysis"
)

// Each command takes the URI of an open file.
const (
	checkCommand = name + ".check" // starts a check, and answers whether the file has a pair
	graphCommand = name + ".graph" // answers with Graphviz DOT, or null if the file has no pair
	marksCommand = name + ".marks" // answers with the state of each statement, for a gutter
)

// applyCommand takes an edit, and has the client apply it. It stands in for a code action's own edit where that cannot have one.
const applyCommand = name + ".apply"

func (s *server) executeCommand(ctx context.Context, params *protocol.ExecuteCommandParams) (any, error) {
	if params.Command == applyCommand {
		return nil, s.apply(params.Arguments)
	}
	var file uri.URI
	if len(params.Arguments) != 1 || decode(params.Arguments[0], &file) != nil || !file.IsFile() {
		return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%s takes the URI of one file", params.Command)
	}
	switch params.Command {
	case checkCommand:
		return s.recheck(pathOf(file)), nil
	case marksCommand:
		return s.marks(ctx, pathOf(file)), nil
	case graphCommand:
		return s.graph(ctx, pathOf(file))
	}
	return nil, jsonrpc2.Errorf(jsonrpc2.InvalidParams, "there is no command %s", params.Command)
}

func (s *server) graph(ctx context.Context, path string) (any, error) {
	s.mu.Lock()
	pairs := s.pairsReading(path)
	if len(pairs) == 0 {
		s.mu.Unlock()
		return nil, nil
	}
	p, round := pairs[0], pairs[0].round
	s.mu.Unlock()

	jsonrpc2.Async(ctx)
	wanted, cancel := context.WithCancel(round)
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	outcome := s.run(wanted, p, analysis.Options{Graph: true})
	if outcome == nil {
		return nil, protocol.ErrContentModified
	}
	if outcome.Graph == "" {
		message := "there is no graph of " + filepath.Base(p.Transformed)
		if len(outcome.Diagnostics) > 0 {
			message += ": " + outcome.Diagnostics[0].Message
		}
		return nil, jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), message)
	}
	return outcome.Graph, nil
}
