package server

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// maxMessageBytes limits one message from the client. It is many times the largest file that can be checked.
const maxMessageBytes = 64 << 20

// stream frames messages as jsonrpc2's own does, but it limits their size, and it answers
// a malformed one with an error and reads on, where jsonrpc2's would end the session.
type stream struct {
	in         *bufio.Reader
	out        io.Writer
	onOversize func()
}

func newStream(in io.Reader, out io.Writer, onOversize func()) *stream {
	return &stream{bufio.NewReader(in), out, onOversize}
}

// Read returns the next well-formed message.
func (s *stream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	for {
		length, err := s.readHeader()
		if err != nil {
			return nil, 0, err
		}
		if length > maxMessageBytes {
			s.refuse(ctx, jsonrpc2.InvalidRequest, fmt.Errorf("a message of %d bytes is over the limit of %d", length, maxMessageBytes))
			s.onOversize()
			if _, err := io.CopyN(io.Discard, s.in, length); err != nil {
				return nil, 0, err
			}
			continue
		}
		var body bytes.Buffer
		if _, err := io.CopyN(&body, s.in, length); err != nil {
			return nil, 0, err
		}
		message, err := jsonrpc2.DecodeMessage(body.Bytes())
		if err == nil {
			return message, length, nil
		}
		code := jsonrpc2.ParseError
		if errors.Is(err, jsonrpc2.ErrInvalidRequest) {
			code = jsonrpc2.InvalidRequest
		}
		s.refuse(ctx, code, err)
	}
}

// readHeader skips all up to the blank line after a Content-Length, so it finds its way back after garbage.
func (s *stream) readHeader() (length int64, err error) {
	length = -1
	for {
		line, err := s.in.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return 0, err
		}
		line = bytes.TrimSpace(line)
		if len(line) == 0 && length >= 0 {
			return length, nil
		}
		if _, digits, found := bytes.Cut(bytes.ToLower(line), []byte("content-length:")); found {
			length, err = strconv.ParseInt(string(bytes.TrimSpace(digits)), 10, 64)
			if err != nil {
				length = -1
			}
		}
	}
}

func (s *stream) refuse(ctx context.Context, code jsonrpc2.Code, cause error) {
	_, _ = s.Write(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, jsonrpc2.NewError(code, cause.Error())))
}

// Write sends one message in one write.
func (s *stream) Write(_ context.Context, message jsonrpc2.Message) (int64, error) {
	body, err := jsonrpc2.EncodeMessage(message)
	if err != nil {
		return 0, err
	}
	n, err := fmt.Fprintf(s.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return int64(n), err
}

// Close does nothing: the reader and the writer belong to the caller of Serve.
func (s *stream) Close() error { return nil }

// codec makes jsonrpc2 use package protocol's encoding, which knows LSP's union types.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error)      { return protocol.Marshal(v) }
func (codec) Unmarshal(data []byte, v any) error { return protocol.Unmarshal(data, v) }
