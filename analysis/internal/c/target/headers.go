package target

import (
	"cmp"
	_ "embed"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"

	"loopeq/analysis/internal/c/target/mode"
)

// headerFacts holds the macros of the system's headers, in groups that always come together:
//
//	[x86_64] stdio.h stdlib.h/c000    the processor or "*", and each header with its modes, if not all
//	EOF (-1)                          a constant, as it would follow #define
//	~BUFSIZ 8192                      one that yields to the user's own definition
//	FD_SET() ?                        one that stands for code, which is not recorded
//
//go:embed facts/headers.txt
var headerFacts string

// predefinedPlace stands among the headers for the compiler itself.
const predefinedPlace = "gcc"

// Macro is a macro of the compiler or of a system header.
type Macro struct {
	Name string
	// Definition is as it would follow #define. It is empty for an opaque macro, one that stands for code that is not modelled.
	Definition string
	IsFunction bool // said only of an opaque macro
	Yields     bool // an earlier definition stays
}

// Group is some macros that a header defines. Like a header with a guard, a group is defined once.
type Group struct {
	Title string // identifies it
	lines string // each after a line end
	rank  int    // its highest active mode
}

var allGroups = sync.OnceValue(func() (groups []Group) {
	for _, text := range strings.Split(strings.TrimSuffix(headerFacts, "\n"), "\n[")[1:] {
		end := strings.IndexByte(text, '\n')
		groups = append(groups, Group{Title: text[:end], lines: text[end:]})
	}
	return groups
})

func (g Group) isFor(arch Arch) bool {
	return g.Title[0] == '*' || strings.HasPrefix(g.Title, string(arch))
}

// Macros gives those of the group.
func (g Group) Macros() iter.Seq[Macro] {
	return func(yield func(Macro) bool) {
		for line := range strings.SplitSeq(g.lines[1:], "\n") {
			line, yields := strings.CutPrefix(line, "~")
			m := Macro{Name: macroName(line), Definition: line, Yields: yields}
			if strings.HasSuffix(line, " ?") {
				m.Definition = ""
				m.IsFunction = strings.HasSuffix(line, "() ?")
			}
			if !yield(m) {
				return
			}
		}
	}
}

// groups lists those of a header in some modes. Where two define one name, the later is right.
func (t *Target) groups(header string, modes mode.Set) (groups []Group) {
	word := " " + header
	for _, g := range allGroups() {
		if !g.isFor(t.Arch) {
			continue
		}
		_, rest, found := strings.Cut(g.Title, word)
		if digits, isPartial := strings.CutPrefix(rest, "/"); isPartial {
			digits, _, _ = strings.Cut(digits, " ")
			set, _ := strconv.ParseUint(digits, 16, 32) // the survey wrote it
			g.rank = bits.Len32(uint32(mode.Set(set) & modes))
			isWithdrawn := mode.Set(set)&mode.C90 != 0 && mode.Set(set)&modes != modes // every mode starts from C90
			found = g.rank > 0 && !isWithdrawn
		}
		if found {
			groups = append(groups, g)
		}
	}
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(a.rank, b.rank) })
	return groups
}

// Header gives the macros of a system header, and reports whether it is one that is built in.
func (t *Target) Header(name string, modes mode.Set) (groups []Group, found bool) {
	if inner, isCPlusPlus := strings.CutPrefix(name, "c"); isCPlusPlus && t.CPlusPlus && !strings.Contains(name, ".") {
		name = inner + ".h" // <cmath> and its like
	}
	if !strings.HasSuffix(name, ".h") || strings.Contains(name, " ") {
		return nil, false
	}
	groups = t.groups(name, modes)
	if (name == "math.h" || name == "tgmath.h") && t.defines("__FP_FAST_FMA") && modes != mode.C90 {
		groups = append(groups, Group{Title: "fma", lines: "\nFP_FAST_FMA 1\nFP_FAST_FMAF 1"})
	}
	return groups, len(groups) > 0
}

// NeedsAArch64 reports whether a header is built in for AArch64 and not for this target.
func (t *Target) NeedsAArch64(header string) bool {
	_, isOurs := t.Header(header, mode.Default)
	_, isArm := (&Target{Arch: AArch64}).Header(header, mode.Default)
	return isArm && !isOurs
}

// Modes follows glibc's rules from the feature test macros to the modes.
// value gives a macro's number, which is 0 if it has none, and whether it is defined.
func Modes(value func(name string) (int64, bool)) mode.Set {
	defined := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool {
			_, isDefined := value(name)
			return isDefined
		})
	}
	modes := mode.C90
	version, _ := value("__STDC_VERSION__")
	switch {
	case version > 201710 || defined("_ISOC2X_SOURCE"):
		modes = mode.C2X
	case version >= 201112 || defined("_ISOC11_SOURCE", "__cplusplus"):
		modes = mode.C11
	case version >= 199901 || defined("_ISOC99_SOURCE"):
		modes = mode.C99
	}
	if defined("__STDC_WANT_IEC_60559_BFP_EXT__", "__STDC_WANT_IEC_60559_FUNCS_EXT__", "__STDC_WANT_IEC_60559_TYPES_EXT__") {
		modes |= mode.FloatExtensions
	}
	narrowed := defined("__STRICT_ANSI__", "_ISOC99_SOURCE", "_ISOC11_SOURCE", "_ISOC2X_SOURCE", "_POSIX_SOURCE", "_POSIX_C_SOURCE", "_XOPEN_SOURCE")
	switch {
	case defined("_GNU_SOURCE"):
		return modes | mode.GNU
	case !narrowed || defined("_DEFAULT_SOURCE", "_BSD_SOURCE", "_SVID_SOURCE"):
		modes |= mode.Default
	}
	switch level, isSet := value("_XOPEN_SOURCE"); {
	case level >= 700:
		modes |= mode.XOpen700
	case level >= 600:
		modes |= mode.XOpen600
	case level >= 500:
		modes |= mode.XOpen500
	case isSet:
		modes |= mode.XOpen4
	}
	switch level, isSet := value("_POSIX_C_SOURCE"); {
	case level >= 200809:
		modes |= mode.POSIX2008
	case level >= 200112:
		modes |= mode.POSIX2001
	case level >= 199506 || defined("_REENTRANT", "_THREAD_SAFE"):
		modes |= mode.POSIX1995
	case level >= 199309:
		modes |= mode.POSIX1993
	case isSet || defined("_POSIX_SOURCE"):
		modes |= mode.POSIX1990
	}
	return modes
}
