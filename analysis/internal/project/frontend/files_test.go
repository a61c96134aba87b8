package frontend

import (
	"os"
	"path/filepath"
	"testing"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/source"
)

// withBuffer gives the files of an editor that has one of them open.
func withBuffer(open, text string) *Files {
	return NewFiles(func(path string) ([]byte, error) {
		if path == open {
			return []byte(text), nil
		}
		return os.ReadFile(path)
	})
}

func save(t *testing.T, text string) string {
	path := filepath.Join(source.RealPath(t.TempDir()), "a.c")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestABufferIsFoundBehindALink(t *testing.T) {
	path := save(t, "saved")
	link := filepath.Join(filepath.Dir(path), "link.c")
	if err := os.Symlink("a.c", link); err != nil {
		t.Fatal(err)
	}
	for _, open := range []string{path, link} {
		file, err := withBuffer(open, "unsaved").Read(link)
		if err != nil || file.Text != "unsaved" {
			t.Errorf("with %s open, got %+v, %v", open, file, err)
		}
	}
}

func TestLiteralsHaveTheBytesThatAreSaved(t *testing.T) {
	for _, c := range []struct {
		saved, buffer, want string
		isDoubted           bool
	}{
		{saved: `"é"`, want: `"é"`},
		{saved: "\"\x80\x81\xe91\"", want: `"\200\201\3511"`},
		{saved: "\"\xe9\"", buffer: `"è"`, want: `"\350"`},
		{saved: "\"\xe9\"", buffer: `"あ"`, want: `"あ"`, isDoubted: true},
		{saved: "\"\x82\xa0\x82\xa2\"", want: `"あい"`, isDoubted: true},
	} {
		path := save(t, c.saved)
		files := NewFiles(nil)
		if c.buffer != "" {
			files = withBuffer(path, c.buffer)
		}
		file, err := files.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		output, err := preprocess.Run(t.Context(), file, preprocess.Options{})
		if err != nil || output.Tokens[0].Text != c.want || (len(output.Doubts) > 0) != c.isDoubted {
			t.Errorf("%+v gives %+v, %v", c, output.Tokens, err)
		}
	}
}
