package preprocess

import (
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// judge is gcc for one processor.
type judge struct {
	*testing.T
	arch    target.Arch
	command string
}

// withEachGCC runs a test for each processor whose gcc 12 is installed.
func withEachGCC(t *testing.T, test func(judge)) {
	for _, arch := range []target.Arch{target.X8664, target.AArch64} {
		t.Run(string(arch), func(t *testing.T) {
			if testing.Short() && arch != target.X8664 {
				t.Skip("a quick run tests one processor")
			}
			command := string(arch) + "-linux-gnu-gcc"
			version, err := exec.Command(command, "-dumpfullversion").Output()
			if err != nil || !strings.HasPrefix(string(version), "12.2.") {
				t.Skipf("the built-in macros for %s are not tested: that needs %s 12.2", arch, command)
			}
			test(judge{t, arch, command})
		})
	}
}

func (j judge) gcc(text, flags string) string {
	j.Helper()
	gcc := exec.Command(j.command, strings.Fields("-w -xc "+flags+" -")...)
	gcc.Stdin = strings.NewReader(text)
	printed, err := gcc.CombinedOutput()
	if err != nil {
		j.Fatalf("gcc %s: %v\n%.2000s", flags, err, printed)
	}
	return string(printed)
}

func (j judge) ours(text, flags string) *Output {
	j.Helper()
	options := Options{Target: target.Config{Arch: j.arch}}
	for flag := range strings.FieldsSeq(flags) {
		if definition, found := strings.CutPrefix(flag, "-D"); found {
			options.Define(definition)
		} else if flag == "-xc++" {
			options.Target.CPlusPlus = true
		} else {
			options.Target.Flags = append(options.Target.Flags, flag)
		}
	}
	output, err := Run(j.Context(), source.NewFile("a.c", text), options)
	if err != nil {
		j.Fatalf("with %s: %v", flags, err)
	}
	return output
}

// definitions gives what gcc -dM prints, by name.
func (j judge) definitions(text, flags string) map[string]string {
	byName := map[string]string{}
	for line := range strings.Lines(j.gcc(text, "-E -dM "+flags)) {
		line = strings.TrimSpace(strings.TrimPrefix(line, "#define "))
		byName[line[:strings.IndexAny(line+" ", " (")]] = line
	}
	return byName
}

var flagsByArch = map[target.Arch][]string{
	target.X8664: {"-mavx2", "-mavx512bw -mavx", "-mavx2 -mno-avx2", "-mno-avx -march=haswell", "-march=skylake-avx512 -mno-avx512f",
		"-march=znver3 -mtune=haswell", "-march=x86-64-v3 -mtune=generic", "-msse4.1 -mbmi2 -maes", "-march=haswell -mno-fma", "-fcf-protection",
		"-xc++", "-xc++ -std=c++11 -O2 -mfma"},
	target.AArch64: {"-march=armv8.2-a+dotprod", "-march=armv8-a+crc+crypto", "-mcpu=cortex-a72", "-mcpu=neoverse-n1 -O3", "-march=armv9-a",
		"-march=armv8.2-a+sve", "-march=armv8.4-a+fp16", "-march=armv8.4-a+crypto", "-mbranch-protection=standard"},
}

func TestPredefinedMacrosAgreeWithGCC(t *testing.T) {
	common := []string{"", "-O2 -fPIC -pthread", "-Os -O0", "-O3 -fno-inline -fpie", "-Ofast", "-Ofast -fno-fast-math", "-fno-math-errno -Og",
		"-std=c99 -fopenmp", "-ansi", "-std=c2x", "-std=gnu89", "-std=c11 -std=gnu18", "-funsigned-char", "-funsigned-char -fsigned-char",
		"-fsanitize=address,undefined -fstack-protector-strong", "-ffreestanding -fno-pic"}
	withEachGCC(t, func(j judge) {
		for _, flags := range slices.Concat(common, flagsByArch[j.arch]) {
			want := j.definitions("", flags)
			got := map[string]string{}
			output := j.ours("", flags)
			for name, m := range output.Macros.unparsed {
				got[name] = strings.TrimSpace(m.Definition)
			}
			for name := range want {
				if strings.Contains(want[name], "((double)") || output.Macros.unsure[name] != nil {
					got[name] = want[name] // the first are spelt as doubles, and tested by value below
				}
			}
			maps.DeleteFunc(got, func(name, _ string) bool { return want[name] == "" && output.Macros.unsure[name] != nil })
			if diff := cmp.Diff(want, got); diff != "" {
				j.Errorf("with %q, -gcc +ours:\n%s", flags, diff)
			}
		}
	})
}

const commonHeaders = `assert.h ctype.h errno.h float.h inttypes.h limits.h math.h setjmp.h signal.h stdarg.h stdbool.h stddef.h stdint.h
	stdio.h stdlib.h string.h time.h wchar.h fenv.h alloca.h endian.h malloc.h unistd.h fcntl.h pthread.h sys/param.h sys/mman.h sys/time.h omp.h`

func including(headers string) string {
	var text strings.Builder
	for name := range strings.FieldsSeq(headers) {
		fmt.Fprintf(&text, "#include <%s>\n", name)
	}
	return text.String()
}

// Names that start with two underscores are the library's own. The test of values below has those that programs use.
func TestHeadersDefineTheNamesThatGCCsDo(t *testing.T) {
	type use struct{ headers, flags string }
	var uses []use
	for name := range strings.FieldsSeq(commonHeaders) {
		uses = append(uses, use{name, ""})
	}
	for _, flags := range []string{"", "-std=c99", "-std=c11 -D_POSIX_C_SOURCE=200809L", "-std=c99 -D_XOPEN_SOURCE=600", "-D_GNU_SOURCE",
		"-std=c99 -D_POSIX_C_SOURCE=199309L", "-std=c17 -D_DEFAULT_SOURCE", "-std=c99 -pthread", "-std=c2x"} {
		uses = append(uses, use{commonHeaders, flags})
	}
	withEachGCC(t, func(j judge) {
		for _, u := range uses {
			text := including(u.headers)
			output := j.ours(text, u.flags)
			want := slices.Collect(maps.Keys(j.definitions(text, u.flags)))
			got := slices.AppendSeq(slices.Collect(maps.Keys(output.Macros.unparsed)), maps.Keys(output.Macros.parsed))
			public := func(names []string) []string {
				slices.Sort(names)
				return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name[0] == '_' || name == "defined" })
			}
			if diff := cmp.Diff(public(want), public(got)); diff != "" {
				j.Errorf("<%.20s> with %q, -gcc +ours:\n%s", u.headers, u.flags, diff)
			}
		}
	})
}

func TestConstantsHaveTheTypesAndValuesThatGCCsDo(t *testing.T) {
	withEachGCC(t, func(j judge) {
		for _, flags := range []string{"", "-D_GNU_SOURCE -funsigned-char", "-std=c99 -D_XOPEN_SOURCE=600 -fsigned-char"} {
			prelude := including(commonHeaders)
			uses := []string{"INT64_C(1)", "UINT32_C(1)", "UINT8_C(1)", "UINTMAX_C(1)", "MIN(1, 2L)", "MAX(1, 2u)", "__GLIBC_PREREQ(2, 17)",
				"__GNUC_PREREQ(12, 3)", "__WORDSIZE", "__BYTE_ORDER", "__DBL_MAX__", "__DBL_DENORM_MIN__", "_POSIX_VERSION", "_POSIX_C_SOURCE"}
			for name, m := range j.ours(prelude, flags).Macros.unparsed {
				if name[0] != '_' && !m.IsFunction && !strings.HasPrefix(m.Definition, name+"(") {
					uses = append(uses, name)
				}
			}
			expanded := strings.Join(texts(j.ours(prelude+strings.Join(uses, " ; "), flags).Tokens), " ")
			program, compared := prelude, 0
			for i, ours := range strings.Split(expanded, " ;") {
				if !strings.ContainsAny(ours, "0123456789") || strings.Contains(ours, "_") || strings.Contains(ours, `"`) || strings.Contains(uses[i], "NAN") {
					continue
				}
				compared++
				program += fmt.Sprintf("_Static_assert(__builtin_types_compatible_p(__typeof__(%[1]s), __typeof__(%[2]s)), %[1]q);\n", uses[i], ours)
				if !strings.Contains(ours, "/ 0.0") { // gcc folds no division by zero
					program += fmt.Sprintf("_Static_assert(%[1]s == %[2]s, %[1]q);\n", uses[i], ours)
				}
			}
			if compared < 500 {
				j.Errorf("only %d constants were compared", compared)
			}
			j.gcc(program, "-fsyntax-only "+flags)
		}
	})
}

func TestDirectivesAgreeWithGCC(t *testing.T) {
	conditions := []string{"(8 << -1) == 4", "(8 >> -2) == 32", "(-1 >> 70) == -1", "(1 << 64) == 0", "(8 << -1u) == 0", "(1, 0)",
		`'\xff' < 0`, `'a' - 98 < 0`, `'ab' == 24930`, `'\377\377\377\377' < 0`, `u'a' - 98 < 0`, `U'a' - 98 < 0`, `L'a' - 98 < 0`,
		`L'\xffffffff' < 0`, `'\e' == 27`, `'\0' == 0`, `'\'' == 39`, `'é' == 0xc3a9`, `L'é' == 0xe9`, `'\u00e9' == 0xc3a9`, `'\1011' == 0x4131`,
		"-1 > 0u", "(0 ? 0u : -1) > 0", "0x8000000000000000 > 0", "-7 / 2 == -3", "0b11 == 3", "defined linux", "defined __has_builtin",
		"__has_builtin(__builtin_popcount)", "__has_builtin(__builtin_assume)", "__has_builtin(__builtin_shufflevector)",
		"__has_builtin(__builtin_add_overflow)", "__has_builtin(__builtin_rotateleft32)", "__has_builtin(__atomic_load_n)",
		"__has_attribute(aligned)", "__has_attribute(__always_inline__)", "__has_attribute(ext_vector_type)", "__has_attribute(fallthrough) > 1",
		"__has_attribute(target_clones)", "__has_attribute(musttail)", "__has_c_attribute(nodiscard) == 202003", "__has_c_attribute(packed)",
		"defined __has_feature", "__has_include(<immintrin.h>)", "__has_include(<arm_neon.h>)", "__has_include(<endian.h>)",
		"__has_include(<no/such.h>)", "__has_include(HEADER)"}
	text := "#define HEADER <stdio.h>\n"
	for i, condition := range conditions {
		text += fmt.Sprintf("#if %s\nyes%d\n#else\nno%[2]d\n#endif\n", condition, i)
	}
	text += `a ??( ??) ??! "??/"" // ??/
b
#if 0
#elifdef HEADER
elifdef
#endif
#define M_PI 3
#define EOF 3
#define MIN(a, b) mine
@
#include <math.h>
#include <sys/param.h>
@ M_PI MIN(1, 2)
#define LINE(x) __LINE__ x
#define OUTER(x) LINE(x)
LINE(
  __LINE__
) OUTER(
  __LINE__)
#line 70 "other.c" /* a comment
  of two lines */
__LINE__ __FILE__ __COUNTER__ LINE(__COUNTER__) __INCLUDE_LEVEL__
#pragma push_macro("M_PI")
#undef M_PI
#pragma push_macro("M_PI")
#define M_PI 4
M_PI
#pragma pop_macro("M_PI")
M_PI
#pragma pop_macro("M_PI")
M_PI
`
	withEachGCC(t, func(j judge) {
		for _, flags := range []string{"", "-std=c11", "-funsigned-char -trigraphs", "-fsigned-char"} {
			parts := strings.Split(j.gcc(text, "-E -P "+flags), "@") // the headers' own text lies between the marks
			want := must(Lex(source.NewFile("gcc", parts[0]+"@ @"+parts[2]).Whole()))
			if diff := cmp.Diff(texts(want), texts(j.ours(text, flags).Tokens)); diff != "" {
				j.Errorf("with %q, -gcc +ours:\n%s", flags, diff)
			}
		}
	})
}

func TestC90HasNoLineComments(t *testing.T) {
	for flag, want := range map[string]string{"-std=c89": "a / b", "-std=gnu89": "a"} {
		output := must(Run(t.Context(), source.NewFile("a.c", "a //**/ b"), Options{Target: target.Config{Flags: []string{flag}}}))
		if got := strings.Join(texts(output.Tokens), " "); got != want {
			t.Errorf("with %s, got %q, want %q", flag, got, want)
		}
	}
}

func BenchmarkCommonHeaders(b *testing.B) {
	for b.Loop() {
		must(runText(b.Context(), including("stdio.h stdlib.h math.h stdint.h string.h")))
	}
}
