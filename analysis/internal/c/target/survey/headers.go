package main

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target/mode"
)

var headers = strings.Fields(`
	assert.h complex.h ctype.h errno.h fenv.h float.h inttypes.h iso646.h limits.h locale.h math.h setjmp.h signal.h
	stdalign.h stdarg.h stdatomic.h stdbool.h stddef.h stdint.h stdio.h stdlib.h stdnoreturn.h string.h tgmath.h threads.h
	time.h uchar.h wchar.h wctype.h
	alloca.h byteswap.h dirent.h dlfcn.h endian.h err.h execinfo.h fcntl.h features.h getopt.h libgen.h malloc.h memory.h
	poll.h pthread.h sched.h semaphore.h strings.h termios.h unistd.h values.h arpa/inet.h netinet/in.h
	sys/auxv.h sys/cdefs.h sys/file.h sys/ioctl.h sys/mman.h sys/param.h sys/random.h sys/resource.h sys/select.h sys/socket.h
	sys/stat.h sys/sysinfo.h sys/time.h sys/times.h sys/types.h sys/uio.h sys/utsname.h sys/wait.h
	omp.h cpuid.h mm_malloc.h mmintrin.h xmmintrin.h emmintrin.h pmmintrin.h tmmintrin.h smmintrin.h nmmintrin.h wmmintrin.h
	ammintrin.h popcntintrin.h immintrin.h x86intrin.h arm_neon.h arm_acle.h arm_fp16.h arm_bf16.h arm_sve.h`)

// The marks in a definition.
const (
	opaque = " ?" // in place of a body that is code
	yields = "~"  // before a macro that the header defines only if the user has not
)

// surveyHeaders groups the definitions by where they appear. A group starts with a line such as
// "[*] stdio.h stdlib.h/f0", where the digits are the set of modes, if it is not all of them.
func surveyHeaders() string {
	archs := map[[2]string][]string{} // by the places and the definition
	for _, c := range compilers {
		for definition, places := range c.surveyHeaders() {
			key := [2]string{places, definition}
			archs[key] = append(archs[key], c.arch)
		}
	}
	groups := map[string][]string{}
	for key, list := range archs {
		title := fmt.Sprintf("[%s]%s", archName(list), key[0])
		groups[title] = append(groups[title], key[1])
	}
	var text strings.Builder
	for _, title := range sortedKeys(groups) {
		slices.Sort(groups[title])
		fmt.Fprintf(&text, "%s\n%s\n", title, strings.Join(groups[title], "\n"))
	}
	return text.String()
}

// surveyHeaders gives the places of each definition. Those that are predefined are in the place "gcc".
func (c compiler) surveyHeaders() map[string]string {
	places := map[string]string{}
	predefined, _ := c.macros("")
	for name, rest := range predefined {
		places[name+withoutLongDouble(rest)] = " gcc"
	}
	bare := make([]macros, len(mode.Flags))
	for i, flags := range mode.Flags {
		bare[i], _ = c.macros("", strings.Fields(flags)...)
	}
	for _, header := range headers {
		for definition, modes := range c.surveyHeader(header, bare) {
			places[definition] += " " + header
			if modes != mode.All {
				places[definition] += fmt.Sprintf("/%x", modes)
			}
		}
	}
	return places
}

// intrinsic matches functions that gcc's headers define as macros when it does not optimise.
var intrinsic = regexp.MustCompile(`^_(mm[0-9]*_|m_|k[a-z]+_|tile_)`)

// surveyHeader gives the modes in which the header has each definition. bare holds each mode's macros with no header.
func (c compiler) surveyHeader(header string, bare []macros) map[string]mode.Set {
	modes := map[string]mode.Set{}
	most, exists := c.macros(include(header), "-D_GNU_SOURCE")
	if !exists {
		return nil
	}
	yielding := c.yielding(header, most)
	var last macros
	var definitions []string
	for i, line := range mode.Flags {
		flags := strings.Fields(line)
		added, _ := c.macros(include(header), flags...)
		maps.DeleteFunc(added, func(name, rest string) bool {
			old, was := bare[i][name]
			return was && old == rest || intrinsic.MatchString(name)
		})
		if !maps.Equal(added, last) {
			last = added
			definitions = c.definitions(header, added, yielding, flags)
		}
		for _, definition := range definitions {
			modes[definition] |= 1 << i
		}
	}
	return modes
}

// yielding finds the macros that keep a value which they were given before the header.
func (c compiler) yielding(header string, defined macros) map[string]bool {
	const value = " 12345"
	var prelude strings.Builder
	for name := range defined {
		if !strings.HasPrefix(name, "_") && name != "linux" && name != "unix" {
			fmt.Fprintf(&prelude, "#define %s%s\n", name, value)
		}
	}
	after, _ := c.macros(prelude.String()+include(header), "-D_GNU_SOURCE")
	yielding := map[string]bool{}
	for name, rest := range after {
		yielding[name] = rest == value
	}
	return yielding
}

func (c compiler) definitions(header string, added macros, yielding map[string]bool, flags []string) (lines []string) {
	names := sortedKeys(added)
	if len(names) == 0 {
		return nil
	}
	for i, expansion := range c.expand(include(header), names, flags...) {
		name := names[i]
		body := withoutLongDouble(strings.TrimRight(" "+expansion, " "))
		switch {
		case strings.HasPrefix(added[name], "("):
			body = "()" + opaque
		case !isConstant(body):
			body = opaque
		}
		if yielding[name] {
			name = yields + name
		}
		lines = append(lines, name+body)
	}
	return lines
}

var (
	literals    = regexp.MustCompile(`L?"(\\.|[^"\\])*"|L?'(\\.|[^'\\])*'|\b[0-9][0-9a-zA-Z_.]*`)
	words       = regexp.MustCompile(`[A-Za-z_][A-Za-z0-9_]*|[{;]`)
	typeWords   = strings.Fields("void char short int long signed unsigned float double sizeof")
	castLiteral = regexp.MustCompile(`^ \(\(double\) ?([0-9.e+-]+)L\)$`)
)

// isConstant reports whether a body is one word, or has nothing but literals, operators and casts.
func isConstant(body string) bool {
	if words.FindString(body) == strings.TrimSpace(body) {
		return true
	}
	return !slices.ContainsFunc(words.FindAllString(literals.ReplaceAllString(body, ""), -1), func(word string) bool {
		return !slices.Contains(typeWords, word)
	})
}

// withoutLongDouble spells a double as one, where gcc casts a long double.
func withoutLongDouble(body string) string { return castLiteral.ReplaceAllString(body, " $1") }
