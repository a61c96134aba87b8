package server

import (
	"os"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

const (
	original    = "original.c"
	transformed = "transformed.c"

	equivalent state = "equivalent"
	different  state = "different"
	unknown    state = "unknown"
	invalid    state = "error"
)

// fakePair is a pair for fakeChecker, with word in its transformed side.
func fakePair(word string) map[string]string {
	return map[string]string{original: "kernel\nx = y; fine\n", transformed: "kernel\n  x = y; " + word + "\n"}
}

// openFake opens the transformed side of fakePair(word), and waits for its verdict.
func openFake(t *testing.T, word string, want state) *client {
	t.Helper()
	c := start(t, newFake(), fakePair(word), capable)
	c.open(transformed)
	c.expect(checking, want)
	return c
}

func (c *client) expectDiagnostics(name string, count int) []protocol.Diagnostic {
	c.t.Helper()
	shown := c.diagnostics[c.uri(name)]
	if len(shown) != count {
		c.t.Fatalf("%s has the diagnostics %v, want %d", name, shown, count)
	}
	return shown
}

func TestDiagnosticsPrecedeTheirStatusAndGoWithTheBug(t *testing.T) {
	c := openFake(t, "BUG", different)
	shown := c.expectDiagnostics(transformed, 1)[0]
	if source, _ := shown.Source.Get(); source != "loopeq" || shown.Message != protocol.String("a bug\ngit:HEAD:7: it was here") {
		t.Errorf("got %+v", shown)
	}
	c.replace(transformed, "BUG", "good")
	c.save(transformed)
	if last := c.expect(stale, checking, equivalent); *last.Version != 2 || last.URI != c.uri(transformed) {
		t.Errorf("got %+v", last)
	}
	c.expectDiagnostics(transformed, 0)
}

func TestUnsavedBuffersWinOverTheDiskUntilClosed(t *testing.T) {
	c := openFake(t, "good", equivalent)
	c.open(original)
	c.expect(checking, equivalent)
	c.replace(original, "fine", "BUG")
	c.save(transformed)
	c.expect(stale, checking, different)
	c.expectDiagnostics(original, 1)

	c.notify(protocol.MethodTextDocumentDidClose, c.about(original))
	c.expect(checking, equivalent)
	c.expectDiagnostics(original, 0)
}

func TestClosingBothSidesTakesAllBack(t *testing.T) {
	c := openFake(t, "BUG", different)
	c.notify(protocol.MethodTextDocumentDidClose, c.about(transformed))
	if !c.expect(stale).Removed {
		t.Error("the pair was kept")
	}
	c.expectDiagnostics(transformed, 0)
}

func TestAHeaderRechecksItsPair(t *testing.T) {
	c := openFake(t, "HEADER", invalid)
	c.write("sizes.h", "fine")
	c.diskChanged("sizes.h", protocol.FileChangeTypeCreated)
	c.expect(checking, equivalent)
	c.open("sizes.h")
	c.expect(checking, equivalent)
	c.replace("sizes.h", "fine", "BUG")
	c.save("sizes.h")
	c.expect(stale, checking, different)
	c.expectDiagnostics("sizes.h", 1)
}

func TestADeletedOriginalWithdrawsTheProof(t *testing.T) {
	c := openFake(t, "good", equivalent)
	must(t, os.Remove(c.path(original)))
	c.diskChanged(original, protocol.FileChangeTypeDeleted)
	c.expect(checking, invalid)
	if message := c.expectDiagnostics(transformed, 1)[0].Message; !strings.Contains(string(message.(protocol.String)), original) {
		t.Errorf("%q does not name the file", message)
	}
	c.write(original, "fine")
	c.save(transformed)
	c.expect(checking, equivalent)
}

func TestAFileIsIgnoredUntilItHasAPair(t *testing.T) {
	c := start(t, newFake(), map[string]string{transformed: "kernel x = y; BUG"}, object{})
	c.open(transformed)
	c.save(transformed)
	var paired bool
	must(t, c.command(checkCommand, transformed, &paired))
	if paired || c.hover(transformed, "y") != "" || c.lenses(transformed) != nil || len(c.inbox) > 0 {
		t.Fatal("the server spoke of a file with no pair")
	}
	c.write(original, "fine")
	c.diskChanged(original, protocol.FileChangeTypeCreated)
	c.expect(checking, different)
}

func TestAnEditCancelsTheCheckAndNoRequestWaitsForIt(t *testing.T) {
	fake := newFake()
	c := start(t, fake, fakePair("SLOW"), object{})
	c.open(transformed)
	<-fake.slow
	if c.hover(transformed, "y") != "" || c.actions(transformed, c.find(transformed, "y")) != nil {
		t.Error("an answer came from nowhere")
	}
	c.replace(transformed, "SLOW", "BUG")
	c.save(transformed)
	c.expect(checking, stale, checking, different)
}

func TestAStormOfEditsPublishesOnlyCurrentResults(t *testing.T) {
	c := openFake(t, "w0", equivalent)
	words := []string{"w0", "BUG", "SLOW"}
	const edits = 901
	for i := range edits {
		c.replace(transformed, words[i%3], words[(i+1)%3])
		c.save(transformed)
	}
	verdicts := []state{equivalent, different, "none"}
	for latest := int32(0); ; {
		next := c.nextStatus()
		if *next.Version < latest {
			t.Fatalf("version %d came after %d", *next.Version, latest)
		}
		latest = *next.Version
		if next.State == checking || next.State == stale {
			continue
		}
		if want := verdicts[(latest-1)%3]; next.State != want {
			t.Fatalf("version %d is %s, want %s", latest, next.State, want)
		}
		if latest == edits+1 {
			return
		}
	}
}

func TestCheckingWhileTypingIsAnOption(t *testing.T) {
	c := openFake(t, "good", equivalent)
	c.notify(protocol.MethodWorkspaceDidChangeConfiguration, object{"settings": object{"loopeq": object{"checkWhileTyping": true}}})
	c.replace(transformed, "good", "BUG")
	c.expect(stale, checking, different)

	c.write("other.c", "fine")
	c.replace(transformed, "BUG", "\n// loopeq: original other.c")
	expectEqual(t, c.verdict().Original, string(c.uri("other.c")))
}

func TestATimeOutIsUnknown(t *testing.T) {
	c := start(t, newFake(), fakePair("SLOW"), object{"initializationOptions": object{"timeoutSeconds": 0.01}})
	c.open(transformed)
	c.expect(checking, unknown)
}

func TestALongCheckShowsProgress(t *testing.T) {
	c := start(t, newFake(), fakePair("SLOW"), object{"capabilities": object{"window": object{"workDoneProgress": true}}})
	c.open(transformed)
	expect := func(kind, message string) {
		var got struct {
			Value struct{ Kind, Message string }
		}
		if c.await(protocol.MethodProgress, &got); got.Value.Kind != kind || got.Value.Message != message {
			t.Fatalf("got %+v, want %s %q", got, kind, message)
		}
	}
	expect("begin", "")
	expect("report", "proving")
	c.replace(transformed, "SLOW", "good")
	expect("end", "")
}

func TestAPanicIsUnknownAndNotTheEnd(t *testing.T) {
	c := openFake(t, "PANIC", unknown)
	c.expectDiagnostics(transformed, 1)
	c.replace(transformed, "PANIC", "good")
	c.save(transformed)
	c.expect(stale, checking, equivalent)
}
