package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	ServeIfAsked(func() Handler { return obeyInput })
	m.Run()
}

// obeyInput is the handler of these tests' workers.
func obeyInput(ctx context.Context, job Job) []byte {
	switch string(job.Input) {
	case "pid":
		return []byte(strconv.Itoa(os.Getpid()))
	case "read":
		job.Progress("reading")
		data, _ := job.ReadFile("file")
		return data
	case "wait":
		job.Progress("waiting")
		<-ctx.Done()
		return []byte(ctx.Err().Error())
	case "hang":
		job.Progress("hanging")
		select {}
	case "overflow":
		debug.SetMaxStack(1 << 20)
		return recurse(1 << 30)
	case "hoard":
		hoard := bytes.Repeat([]byte{1}, int(job.MemoryLimit))
		<-ctx.Done()
		return hoard[:1]
	}
	panic("told to")
}

func recurse(depth int) []byte {
	if depth == 0 {
		return nil
	}
	return append(recurse(depth-1), 0)
}

func supervisor(t *testing.T) *Supervisor {
	s := &Supervisor{patience: 5 * time.Minute} // so that a busy machine does not make a worker seem to hang
	t.Cleanup(s.Close)
	return s
}

func pidOf(t *testing.T, s *Supervisor) int {
	t.Helper()
	output, err := s.Run(t.Context(), Job{Input: []byte("pid")})
	pid, _ := strconv.Atoi(string(output))
	if err != nil || pid <= 0 {
		t.Fatalf("got %q and %v", output, err)
	}
	return pid
}

func TestADeathIsTheLossOfOneJob(t *testing.T) {
	s := supervisor(t)
	for input, want := range map[string]Loss{
		"overflow": {Crashed, "the check's process crashed (fatal error: stack overflow)"},
		"panic":    {Crashed, "the check's process crashed (panic: told to)"},
		"hoard":    {OverLimit, "the check needs more memory than its limit of 128 MiB"},
	} {
		before := pidOf(t, s)
		_, err := s.Run(t.Context(), Job{Input: []byte(input), MemoryLimit: 128 << 20})
		if loss, ok := errors.AsType[*Loss](err); !ok || *loss != want {
			t.Errorf("%s gave %v", input, err)
		}
		if after := pidOf(t, s); after == before || pidOf(t, s) != after {
			t.Errorf("after %s, the jobs do not share one new worker", input)
		}
	}
}

func TestAJobThatSharedALostWorkerGivesItsOutput(t *testing.T) {
	s := supervisor(t)
	reading := make(chan struct{}, 2)
	crashed := make(chan struct{})
	var innocent sync.WaitGroup
	innocent.Go(func() {
		output, err := s.Run(t.Context(), Job{Input: []byte("read"), Progress: func(string) {}, ReadFile: func(string) ([]byte, error) {
			reading <- struct{}{}
			<-crashed
			return []byte("text"), nil
		}})
		if string(output) != "text" || err != nil {
			t.Errorf("the innocent job gave %q and %v", output, err)
		}
	})
	<-reading
	if _, err := s.Run(t.Context(), Job{Input: []byte("overflow")}); err == nil {
		t.Error("the guilty job gave no error")
	}
	close(crashed)
	innocent.Wait()
}

func TestAFileThatIsSentAheadIsFreshAndThenForgotten(t *testing.T) {
	s := supervisor(t)
	var reads atomic.Int64
	count := func(string) ([]byte, error) { return fmt.Append(nil, reads.Add(1)), nil }
	var outputs []string
	for _, input := range []string{"read", "read", "pid", "pid", "read"} {
		output, err := s.Run(t.Context(), Job{Input: []byte(input), ReadFile: count, Progress: func(string) {}})
		if err != nil {
			t.Fatal(err)
		}
		if input == "read" {
			outputs = append(outputs, string(output))
		}
	}
	if want := []string{"1", "2", "4"}; !slices.Equal(outputs, want) { // only the third read was in vain
		t.Errorf("the jobs read %q, want %q", outputs, want)
	}
}

func TestAJobHearsWhyItsContextEnded(t *testing.T) {
	s := supervisor(t)
	cancelled, cancel := context.WithCancel(t.Context())
	defer cancel()
	expired, release := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer release()
	for _, ctx := range []context.Context{cancelled, expired} {
		output, err := s.Run(ctx, Job{Input: []byte("wait"), Progress: func(string) { cancel() }})
		if string(output) != ctx.Err().Error() {
			t.Errorf("got %q and %v, want %q", output, err, ctx.Err())
		}
	}
}

func TestAWorkerThatHangsIsKilled(t *testing.T) {
	s := supervisor(t)
	s.patience = time.Millisecond
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := s.Run(ctx, Job{Input: []byte("hang"), Progress: func(string) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	pidOf(t, s)
}

func TestCloseLeavesNoWorker(t *testing.T) {
	s := supervisor(t)
	pid := pidOf(t, s)
	s.Close()
	if err := syscall.Kill(pid, 0); !errors.Is(err, syscall.ESRCH) {
		t.Errorf("looking for the worker gave %v", err)
	}
	if _, err := s.Run(t.Context(), Job{Input: []byte("pid")}); err == nil {
		t.Error("a worker was started after Close")
	}
}

func TestAnErrorOfReadingKeepsItsMeaning(t *testing.T) {
	for _, err := range []error{
		fs.ErrNotExist, errors.New("odd"),
		&fs.PathError{Op: "open", Path: "a.c", Err: syscall.ENOENT},
		&fs.PathError{Op: "open", Path: "a.c/b.h", Err: syscall.ENOTDIR},
		&fs.PathError{Op: "open", Path: "a.c", Err: syscall.EACCES},
	} {
		copied := packError(err).unpack()
		if copied.Error() != err.Error() {
			t.Errorf("%q became %q", err, copied)
		}
		for _, kind := range []error{fs.ErrNotExist, fs.ErrPermission, syscall.ENOTDIR} {
			if errors.Is(copied, kind) != errors.Is(err, kind) {
				t.Errorf("%q and its copy disagree on being %q", err, kind)
			}
		}
	}
}

func TestARefusalOfMemoryIsNoCrash(t *testing.T) {
	for _, log := range []string{
		"fatal error: runtime: out of memory\n\nruntime stack:\n",
		"GNU MP: Cannot allocate memory (size=16)\nSIGABRT: abort\n",
		"tree-sitter failed to allocate 80 bytes",
	} {
		if loss := (End{Log: log}).Loss(0); loss.Cause != OutOfMemory || strings.Contains(loss.Reason, "\n") {
			t.Errorf("%q gave %+v", log, *loss)
		}
	}
}
