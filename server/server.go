// Package server offers package analysis to editors over the Language Server Protocol.
//
// The server keeps the editor's open buffers, and the pairs of files that have an open side. Opening or saving
// a file starts a round for each pair that reads it:
//
//	didSave -> status "checking" -> a check of the buffers -> diagnostics -> status with the verdict
//
// An edit to any file that the check read ends the round. That cancels the round's work and withdraws its verdict,
// so all that is published is about the text that the editor has. Hovers and code actions need more than a verdict,
// and get it from a second check in the same round (details.go).
//
// Each feature has a file, which turns the current result into the client's terms.
package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"loopeq/analysis"
	"loopeq/internal/garbage"
)

// name is what clients call the server, the source of its diagnostics and its section of their settings.
const name = "loopeq"

// checker is what the server needs of analysis.Checker.
type checker interface {
	Check(ctx context.Context, request analysis.Request) *analysis.Report
}

// server is one session with one client. Notifications are handled in order on the connection's
// reading goroutine. Checks, and requests that may wait, run on goroutines of their own.
type server struct {
	ctx     context.Context // ends with the session
	stop    context.CancelCauseFunc
	conn    jsonrpc2.Conn
	checker checker
	version string
	client  clientFeatures // set once, by initialize

	isInitialized  atomic.Bool // before that, the server may say nothing unasked
	snapshots      snapshots
	progressTokens atomic.Int32 // how many have been used

	// mu guards the fields below and every pair. Results are sent while it is held,
	// so no edit can come between the test that a result is current and its publication.
	mu        sync.Mutex
	phase     phase
	options   options
	documents map[string]*document // the open buffers, by path
	pairs     []*pair              // those with an open side, oldest first
}

// errExited ends a session in good order.
var errExited = errors.New("the client has exited")

// Serve speaks LSP on in and out until the client exits or goes away, or ctx ends.
// It returns an error if the client sends exit without shutdown, or if in or out fails.
// Its checks run in this process, with no limit on their memory.
func Serve(ctx context.Context, in io.Reader, out io.Writer, version string) error {
	checker := analysis.NewChecker()
	defer checker.Close()
	return serve(ctx, in, out, version, checker)
}

// ServeIsolated is Serve with an isolated checker, so the session outlives a check that crashes or wants too much
// memory. The program's main function must start with analysis.ServeIfWorker.
func ServeIsolated(ctx context.Context, in io.Reader, out io.Writer, version string) error {
	checker := analysis.NewIsolatedChecker()
	defer checker.Close()
	return serve(ctx, in, out, version, checker)
}

func serve(ctx context.Context, in io.Reader, out io.Writer, version string, checker checker) error {
	session, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	s := &server{
		ctx: session, stop: stop, checker: checker, version: version,
		options: defaultOptions, documents: map[string]*document{},
	}
	defer s.snapshots.remove()
	garbage.CollectSeldom(session)
	outbox := newOutbox(out, stop)
	defer outbox.flush()
	s.conn = jsonrpc2.NewConn(newStream(in, outbox, s.distrustBuffers), jsonrpc2.WithCodec(codec{}))
	s.conn.Go(session, s.survive(protocol.CancelHandler(s.dispatch)))

	select {
	case <-s.conn.Done():
		return s.conn.Err()
	case <-session.Done():
		if err := context.Cause(session); ctx.Err() == nil && !errors.Is(err, errExited) {
			return err
		}
		return nil
	}
}

// dispatch hands a message to the method that serves it.
func (s *server) dispatch(ctx context.Context, request *jsonrpc2.Request) (any, error) {
	if err := s.admit(request.Method()); err != nil {
		return nil, err
	}
	switch request.Method() {
	case protocol.MethodInitialize:
		return answer(ctx, request, s.initialize)
	case protocol.MethodInitialized:
		s.watchFiles()
	case protocol.MethodShutdown:
		s.shutdown()
	case protocol.MethodExit:
		s.exit()
	case protocol.MethodWorkspaceDidChangeConfiguration:
		return nil, obey(request, s.didChangeConfiguration)
	case protocol.MethodWorkspaceDidChangeWatchedFiles:
		return nil, obey(request, s.didChangeWatchedFiles)
	case protocol.MethodTextDocumentDidOpen:
		return nil, obey(request, s.didOpen)
	case protocol.MethodTextDocumentDidChange:
		err := obey(request, s.didChange)
		if err != nil {
			s.distrustBuffers()
		}
		return nil, err
	case protocol.MethodTextDocumentDidSave:
		return nil, obey(request, s.didSave)
	case protocol.MethodTextDocumentDidClose:
		return nil, obey(request, s.didClose)
	case protocol.MethodTextDocumentHover:
		return answer(ctx, request, s.hover)
	case protocol.MethodTextDocumentCodeAction:
		return answer(ctx, request, s.codeActions)
	case protocol.MethodTextDocumentCodeLens:
		return answer(ctx, request, s.codeLenses)
	case protocol.MethodTextDocumentImplementation:
		return answer(ctx, request, s.counterparts)
	case protocol.MethodWorkspaceExecuteCommand:
		return answer(ctx, request, s.executeCommand)
	default:
		return jsonrpc2.MethodNotFoundHandler(ctx, request)
	}
	return nil, nil
}

// answer decodes the parameters of a request and calls its handler.
func answer[P any](ctx context.Context, request *jsonrpc2.Request, handler func(context.Context, *P) (any, error)) (any, error) {
	var params P
	if err := decode(request.Params(), &params); err != nil {
		return nil, err
	}
	result, err := handler(ctx, &params)
	if ctx.Err() != nil {
		return nil, protocol.ErrRequestCancelled
	}
	return result, err
}

// obey decodes the parameters of a notification and calls its handler.
func obey[P any](request *jsonrpc2.Request, handler func(*P)) error {
	var params P
	if err := decode(request.Params(), &params); err != nil {
		return err
	}
	handler(&params)
	return nil
}

func decode(data []byte, into any) error {
	if err := protocol.Unmarshal(data, into); err != nil {
		return jsonrpc2.Errorf(jsonrpc2.InvalidParams, "invalid parameters: %v", err)
	}
	return nil
}

// survive keeps the session open after a panic or a failed notification, on which jsonrpc2 would end it.
func (s *server) survive(next jsonrpc2.Handler) jsonrpc2.Handler {
	return func(ctx context.Context, request *jsonrpc2.Request) (result any, err error) {
		defer func() {
			if fault := recover(); fault != nil {
				s.log("panic in %s: %v", request.Method(), fault)
				result = nil
				err = jsonrpc2.Errorf(jsonrpc2.InternalError, "internal error: %v", fault)
			}
			if err != nil && !request.IsCall() {
				s.log("ignored %s: %v", request.Method(), err)
				err = nil
			}
		}()
		// ctx is pooled. A context that is derived from it would go on watching it after its reuse, and crash.
		return next(context.WithoutCancel(ctx), request)
	}
}

// notify never blocks. Its error is dropped because a failed write ends the session by itself.
func (s *server) notify(method string, params any) {
	if s.isInitialized.Load() {
		_ = s.conn.Notify(s.ctx, method, params)
	}
}

// ask sends a request whose answer does not matter.
func (s *server) ask(method string, params any) {
	go func() { _, _ = s.conn.Call(s.ctx, method, params, nil) }()
}

func (s *server) log(format string, args ...any) {
	s.notify(protocol.MethodWindowLogMessage, &protocol.LogMessageParams{
		Type: protocol.MessageTypeWarning, Message: fmt.Sprintf(format, args...),
	})
}
