package server

import (
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
)

// These tests run the server on the real checker.

const (
	doubling = `void f(int n, const int in[n], int out[n]) {
	int twice[n];
	for (int i = 0; i < n; i++) twice[i] = 2 * in[i];
	for (int i = 0; i < n; i++) out[i] = twice[i] + 1;
}
`
	mirrored = `void f(int n, const int in[n], int out[n]) {
	int back[n];
	for (int k = 0; k < n; k++) back[n - 1 - k] = in[k] * 2;
	for (int k = 0; k < n; k++) /* é😀 */ out[k] = 1 + back[k];
}
`
)

func TestAWrongSubscriptIsShownFixedPinnedAndProved(t *testing.T) {
	c := start(t, nil, map[string]string{original: doubling, transformed: strings.ReplaceAll(mirrored, "\n", "\r\n")}, object{})
	c.open(transformed)
	c.expect(checking, different)
	fault := c.diagnostics[c.uri(transformed)][0]
	if blamed := c.textAt(transformed, fault.Range); !strings.HasPrefix(blamed, "back[") || !strings.HasSuffix(blamed, "]") {
		t.Errorf("the diagnostic is on %q: %v", blamed, fault.Message)
	}
	c.eventually("a hover", func() bool { return strings.Contains(c.hover(transformed, "back[k]"), "in[") })

	c.apply(transformed, c.actions(transformed, fault.Range, "quickfix")[0])
	c.save(transformed)
	if c.verdict().State != equivalent {
		t.Fatalf("the fix gave %s", c.buffers[transformed].text.content)
	}
	c.eventually("a pin", func() bool {
		actions := c.actions(transformed, c.find(transformed, "+ back"))
		pin := slices.IndexFunc(actions, func(action protocol.CodeAction) bool { return strings.HasPrefix(action.Title, "Pin") })
		if pin >= 0 {
			c.apply(transformed, actions[pin])
		}
		return pin >= 0
	})
	c.find(transformed, "loopeq: pin twice[")
	c.save(transformed)
	expectEqual(t, c.verdict().State, equivalent)
	c.expectDiagnostics(transformed, 0)
}

func TestMovedLinesAndCommentsReproveNothing(t *testing.T) {
	c := start(t, nil, pipeline(5, 64), object{})
	c.open(transformed)
	if cold := c.expect(checking, equivalent); cold.GoalsProved == 0 {
		t.Errorf("the first check proved no goal: %+v", cold)
	}
	c.replace(transformed, "{\n", "{\n\n    // a remark\n")
	c.save(transformed)
	if warm := c.expect(stale, checking, equivalent); warm.GoalsProved != 0 || warm.GoalsReused == 0 {
		t.Errorf("got %+v", warm)
	}
}

func TestAnIncludedHeaderIsAnInput(t *testing.T) {
	c := start(t, nil, map[string]string{
		"f_ref.c": doubling, "gain.h": "#define GAIN 2\n",
		"f.c": "#include \"gain.h\"\n" + strings.Replace(doubling, "2 *", "GAIN *", 1),
	}, object{})
	c.open("f.c")
	c.expect(checking, equivalent)
	c.write("gain.h", "#define GAIN 3\n")
	c.diskChanged("gain.h", protocol.FileChangeTypeChanged)
	c.expect(checking, different)
}

func TestTwoFunctionsOfOneFileEachGetALens(t *testing.T) {
	both := "// loopeq: function f=g\n" + doubling + strings.Replace(mirrored, "void f", "void g", 1)
	c := start(t, nil, map[string]string{"both.c": both}, object{})
	c.open("both.c")
	c.expect(checking, different)
	expectEqual(t, len(c.lenses("both.c")), 2)
}

func TestAGitRevisionIsCheckedAgainAfterACommit(t *testing.T) {
	c := start(t, nil, map[string]string{"f.c": doubling}, object{})
	git := func(arguments ...string) {
		identity := []string{"-C", c.folder, "-c", "user.name=test", "-c", "user.email=test@example.com"}
		if output, err := exec.Command("git", append(identity, arguments...)...).CombinedOutput(); err != nil {
			t.Fatalf("git %v: %v\n%s", arguments, err, output)
		}
	}
	git("init")
	git("add", ".")
	git("commit", "-m", "first")
	c.write("f.c", "// loopeq: original git:HEAD\n"+mirrored)
	c.open("f.c")
	expectEqual(t, c.expect(checking, different).Original, "git:HEAD")
	expectEqual(t, slices.Collect(maps.Keys(c.diagnostics)), []uri.URI{c.uri("f.c")})

	git("commit", "-am", "second")
	c.diskChanged(gitLog, protocol.FileChangeTypeChanged)
	c.expect(checking, equivalent)

	c.replace("f.c", "loopeq: original git:HEAD", "")
	c.save("f.c")
	if !c.expect(stale, stale).Removed {
		t.Error("the pair outlived its comment")
	}
}

func TestAFreeLoopIsOfferedItsPragma(t *testing.T) {
	const sum = "int f(int n, const int in[n]) {\n\tint sum = 0;\n\tfor (int i = 0; i < n; i++)\n\t\tsum += in[i];\n\treturn sum;\n}\n"
	c := start(t, nil, map[string]string{original: sum, transformed: strings.Replace(sum, "sum += in[i]", "sum = in[i] + sum", 1)}, object{})
	c.open(transformed)
	c.expect(checking, equivalent)
	c.eventually("the pragma", func() bool {
		actions := c.actions(transformed, c.find(transformed, "for"))
		at := slices.IndexFunc(actions, func(action protocol.CodeAction) bool { return strings.HasPrefix(action.Title, "Run in parallel") })
		if at >= 0 {
			c.apply(transformed, actions[at])
		}
		return at >= 0
	})
	c.find(transformed, "\t#pragma omp parallel for reduction(+ : sum)\n\tfor")
	c.save(transformed)
	expectEqual(t, c.verdict().State, equivalent)
}
