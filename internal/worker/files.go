package worker

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

// file is the outcome of reading a path.
type file struct {
	Data  []byte
	Error *readError
}

// read turns a panic into an error, since it may run on no goroutine of the caller's, which could recover.
func (j Job) read(path string) (outcome file) {
	defer func() {
		if cause := recover(); cause != nil {
			outcome.Error = &readError{Text: fmt.Sprint(cause)}
		}
	}()
	data, err := j.ReadFile(path)
	return file{data, packError(err)}
}

// readAhead reads the files that the last job on the same subject read. A check looks for a dozen or more,
// and waking the other process for each would take longer than a warm check does.
func (s *Supervisor) readAhead(job Job) map[string]file {
	if job.ReadFile == nil {
		return nil
	}
	s.mu.Lock()
	paths := s.lastRead[job.Subject]
	s.mu.Unlock()
	files := make(map[string]file, len(paths))
	for _, path := range paths {
		files[path] = job.read(path)
	}
	return files
}

// maxSubjects is more than an editor has pairs open. Past it all are forgotten, which costs each one slower job.
const maxSubjects = 256

func (s *Supervisor) rememberReads(subject string, paths []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lastRead == nil || len(s.lastRead) > maxSubjects {
		s.lastRead = map[string][]string{}
	}
	s.lastRead[subject] = paths
}

// readError keeps what callers ask of an error: its text, its path, its number, and whether the file is missing.
type readError struct {
	Op, Path  string // of an fs.PathError around the rest
	Text      string
	Errno     syscall.Errno
	IsMissing bool
}

func packError(err error) *readError {
	if err == nil {
		return nil
	}
	packed := &readError{Text: err.Error(), IsMissing: errors.Is(err, fs.ErrNotExist)}
	packed.Errno, _ = errors.AsType[syscall.Errno](err)
	if ofPath, ok := errors.AsType[*fs.PathError](err); ok {
		packed.Op = ofPath.Op
		packed.Path = ofPath.Path
		packed.Text = ofPath.Err.Error()
	}
	return packed
}

func (e *readError) unpack() error {
	switch {
	case e == nil:
		return nil
	case e.Op != "":
		return &fs.PathError{Op: e.Op, Path: e.Path, Err: e}
	}
	return e
}

func (e *readError) Error() string { return e.Text }

func (e *readError) Is(target error) bool {
	return e.IsMissing && target == fs.ErrNotExist || e.Errno != 0 && errors.Is(e.Errno, target)
}
