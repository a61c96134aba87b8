package compileflags

import (
	"errors"
	"io/fs"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/source"
)

func find(files map[string]string) (Flags, error) {
	return new(Finder).Find("/p/src/a.c", func(path string) ([]byte, error) {
		if text, ok := files[path]; ok {
			return []byte(text), nil
		}
		return nil, fs.ErrNotExist
	})
}

func TestFind(t *testing.T) {
	const database, list = "/p/build/compile_commands.json", "/p/compile_flags.txt"
	for name, c := range map[string]struct {
		files map[string]string
		want  Flags
	}{
		"none": {},
		"command": {
			map[string]string{database: `[{"directory": "/p/build", "file": "../src/a.c",
				"command": "cc  -DA=1 -D B -DS=\\\"s\\\" '-DT=x y' -UA -I\"../my inc\" -I /abs -O2 $(id) -c a.c"}]`},
			Flags{database, []string{"B", `S="s"`, "T=x y"}, []string{"/p/my inc", "/abs"}},
		},
		"arguments": {
			map[string]string{database: `[{"directory": "/p", "file": "other/a.c", "arguments": ["cc", "-DOTHER"]},
				{"directory": "/p", "file": "/p/src/a.c", "arguments": ["cc", "-DN=4"]}]`},
			Flags{database, []string{"N=4"}, nil},
		},
		"list, past a database that lacks the file": {
			map[string]string{database: "[]", list: "\ufeff-DN=4\r\n-I\r\ninc\r\n\r\n-Wall\r\n"},
			Flags{list, []string{"N=4"}, []string{"/p/inc"}},
		},
	} {
		got, err := find(c.files)
		if diff := cmp.Diff(c.want, got); diff != "" || err != nil {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestBrokenDatabaseIsLocated(t *testing.T) {
	_, err := find(map[string]string{"/p/compile_commands.json": "[\n{oops}]"})
	var located *source.Error
	if !errors.As(err, &located) || located.Span.Line() != 2 {
		t.Errorf("got %v, want an error on line 2", err)
	}
}
