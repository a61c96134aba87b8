package compileflags

import (
	"encoding/json"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

const databasePath, listPath = "/p/build/compile_commands.json", "/p/compile_flags.txt"

func find(files map[string]string) ([]Flags, error) {
	return new(Finder).Find("/p/src/a.c", func(path string) ([]byte, error) {
		if text, ok := files[path]; ok {
			return []byte(text), nil
		}
		return nil, fs.ErrNotExist
	})
}

// commands gives the flags in a database with an entry for each command.
func commands(t *testing.T, lines ...string) []Flags {
	var entries []entry
	for _, line := range lines {
		entries = append(entries, entry{Directory: "/p/build", File: "../src/a.c", Command: line})
	}
	data, _ := json.Marshal(entries)
	found, err := find(map[string]string{databasePath: string(data), "/p/build/a.rsp": "-DR\n'-DS=1 2' @b.rsp", "/p/build/b.rsp": "-O2", "/p/build/loop": "@loop"})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// fields has no Equal method, so that a failure shows which of them differ.
type fields preprocess.Options

func TestCommands(t *testing.T) {
	for command, want := range map[string]fields{
		`cc  -DA=1 -D B -DS=\"s\" '-DT=x y' -UA -I"../my inc" -I /abs $(id) -c a.c`: {
			Undefines: []string{"A"}, Defines: []string{"B", `S="s"`, "T=x y"}, Includes: []string{"/p/my inc", "/abs"}},
		"cc -isystem s -iquoteq -idirafter l --sysroot=/r -I=/i --include-directory=j -include f.h -imacros m.h": {
			SystemIncludes: []string{"/p/build/s"}, QuoteIncludes: []string{"/p/build/q"}, LateIncludes: []string{"/p/build/l"},
			Includes: []string{"/r/i", "/p/build/j"}, ForcedHeaders: []string{"f.h"}, MacroHeaders: []string{"m.h"}, Folder: "/p/build"},
		"cc @a.rsp -Wp,-DW,-MD,x.d -Xpreprocessor -DX -o -DNOT -MF -DNOT": {
			Defines: []string{"R", "S=1 2", "W", "X"}, Target: target.Config{Flags: []string{"-O2"}}},
		"ccache /opt/aarch64-linux-gnu-g++-12 a.c": {Target: target.Config{Arch: target.AArch64, CPlusPlus: true}},
		"cc -mcpu=cortex-a53":                      {Target: target.Config{Arch: target.AArch64, Flags: []string{"-mcpu=cortex-a53"}}},
		"cc -x c++ a.c -x c":                       {Target: target.Config{CPlusPlus: true}},
		"g++ -xc a.c":                              {},
	} {
		got := fields(commands(t, command)[0].For(source.NewFile("a.c", "")))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", command, diff)
		}
	}
}

func unmodelled(flags Flags) (names []string) {
	for _, flag := range target.New(flags.Options.Target).Unmodelled {
		names = append(names, flag.Flag)
	}
	if flags.Foreign != "" {
		names = append(names, flags.Foreign)
	}
	return names
}

func TestOrdinaryCommandsAreModelled(t *testing.T) {
	for _, command := range []string{
		"/usr/bin/cc -Dk_EXPORTS -O3 -DNDEBUG -std=gnu11 -flto=auto -fno-fat-lto-objects -fPIC -fvisibility=hidden -MD -MT a.o -MF a.o.d -o a.o -c a.c",
		"ccache cc -Ilibk.so.p -fdiagnostics-color=always -D_FILE_OFFSET_BITS=64 -Wall -Winvalid-pch -Wextra -O0 -g -pthread -MQ a.o -pipe -c a.c",
		"gcc -DHAVE_CONFIG_H -I. -Wdate-time -g -O2 -ffile-prefix-map=/b=. -fstack-protector-strong -fstack-clash-protection -Werror=format-security " +
			"-fcf-protection -fno-omit-frame-pointer -mno-omit-leaf-frame-pointer -fno-strict-aliasing -fwrapv -MP -c a.c -fPIC -DPIC",
		"gcc -O2 -fexceptions -grecord-gcc-switches -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -specs=/usr/lib/rpm/redhat/redhat-hardened-cc1 -m64 " +
			"-mtune=generic -march=x86-64-v2 -fasynchronous-unwind-tables -fno-plt --param ssp-buffer-size=4 --param=x=1 -pedantic-errors",
		"clang-17 --target=x86_64-pc-linux-gnu -std=c23 -march=native -funroll-loops -ftree-vectorize -fno-math-errno -ffp-contract=off -fopenmp-simd " +
			"-fsanitize=address,undefined -fno-sanitize-recover=all -fno-builtin-memcpy -fno-common -mfpmath=sse -msse4.2 -mno-avx --coverage",
		"cc -ffast-math -fno-fast-math -fshort-enums -fno-short-enums -Ofast -O2 -m32 -m64",
	} {
		if names := unmodelled(commands(t, command)[0]); names != nil {
			t.Errorf("%v would stand in the way of: %s", names, command)
		}
	}
}

func TestOtherFlagsAreNamed(t *testing.T) {
	for flag := range strings.FieldsSeq(`-m32 -ffast-math -Ofast -fshort-enums -fpack-struct=2 -fsingle-precision-constant -ftrapv -mfpmath=387
		-fnever-heard-of -mbig-endian -march=armv7-a -mcpu=cortex-m4 -std=c42 -undef -I- -specs=nano.specs @absent @loop --target=riscv64-linux-gnu`) {
		if diff := cmp.Diff([]string{flag}, unmodelled(commands(t, "cc -O1 "+flag)[0])); diff != "" {
			t.Error(diff)
		}
	}
	for compiler := range strings.FieldsSeq("arm-none-eabi-gcc aarch64-none-elf-gcc x86_64-w64-mingw32-gcc x86_64-linux-gnux32-gcc avr-gcc cl nvcc icx") {
		if diff := cmp.Diff([]string{compiler}, unmodelled(commands(t, compiler+" a.c")[0])); diff != "" {
			t.Error(diff)
		}
	}
}

func TestEntriesThatMeanTheSameCountOnce(t *testing.T) {
	found := commands(t, "cc -DA -o a.o", "cc -DA -Wall -g -o b.o", "cc -DB")
	if len(found) != 2 || found[1].Entry != 3 {
		t.Errorf("got %+v, want entries 1 and 3", found)
	}
}

func TestListIsFoundPastADatabaseThatLacksTheFile(t *testing.T) {
	found, err := find(map[string]string{
		databasePath: `[{"directory": "/p", "file": "other/a.c", "arguments": ["cc", "-DOTHER"]}]`,
		listPath:     "\ufeff-DN=4 - 1\r\n-I\r\nmy inc\r\n\r\n-Wall -DM\r\n# -DNOT\n-isystem sys\n",
	})
	if err != nil || len(found) != 1 || found[0].From != listPath {
		t.Fatalf("got %+v, %v", found, err)
	}
	want := fields{Defines: []string{"N=4 - 1", "M"}, Includes: []string{"/p/my inc"}, SystemIncludes: []string{"/p/sys"}}
	if diff := cmp.Diff(want, fields(found[0].Options)); diff != "" {
		t.Error(diff)
	}
}

func TestBrokenDatabaseIsLocated(t *testing.T) {
	_, err := find(map[string]string{"/p/compile_commands.json": "[\n{oops}]"})
	var located *source.Error
	if !errors.As(err, &located) || located.Span.Line() != 2 {
		t.Errorf("got %v, want an error on line 2", err)
	}
}
