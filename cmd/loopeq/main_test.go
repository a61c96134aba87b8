package main

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"loopeq/internal/jsontest"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"loopeq": main}) }

// TestScripts runs testdata/*.txtar, with the commands below.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "holds": holds, "commented": commented},
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}

// "exits CODE ARGUMENT..." runs loopeq and demands an exit code.
func exits(script *testscript.TestScript, _ bool, arguments []string) {
	command := arguments[1:]
	if command[0] == "check" || command[0] == "graph" {
		// The usual time limit would let a busy machine decide a verdict. A script's own limit comes later, and wins.
		command = slices.Concat(command[:1], []string{"--timeout=0"}, command[1:])
	}
	code := 0
	var exit *exec.ExitError
	if err := script.Exec("loopeq", command...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(code) != arguments[0] {
		script.Fatalf("exit code %d, want %s", code, arguments[0])
	}
}

// "holds FILE" demands that the last standard output matches the JSON pattern in a file.
func holds(script *testscript.TestScript, _ bool, arguments []string) {
	script.Check(jsontest.Match(script.ReadFile("stdout"), script.ReadFile(arguments[0])))
}

// "commented TEXT FILE" writes t.c: some lines, parted by \n, and then the contents of a file.
func commented(script *testscript.TestScript, _ bool, arguments []string) {
	text := strings.ReplaceAll(arguments[0], `\n`, "\n") + "\n" + script.ReadFile(arguments[1])
	script.Check(os.WriteFile(script.MkAbs("t.c"), []byte(text), 0o600))
}
