// Package target says what C means to gcc 12 on 64-bit little-endian Linux, under a build's flags:
// which macros are predefined, what the system's headers define, and whether char is signed.
//
// New sorts each flag into one of three kinds. With -O2 -mavx2 -fshort-enums -fPIC -fomit-frame-pointer:
//
//	modelled     -O2, -mavx2 and -fPIC change the predefined macros
//	harmless     -fomit-frame-pointer is on a list of flags that change no value
//	unmodelled   -fshort-enums bears on enums, and a flag that is on no list bears on everything
//
// The tables in the folder facts were measured from gcc by the command in survey. They are searched
// as text when they are needed, so a check pays only for the headers that it includes.
package target

import (
	"cmp"
	"slices"
	"strings"
)

//go:generate go run ./survey flags headers features

// Arch is a processor.
type Arch string

// The processors.
const (
	X8664   Arch = "x86_64"
	AArch64 Arch = "aarch64"
)

// Config is what a build says of its target. The zero value is plain gcc on x86-64.
type Config struct {
	Arch      Arch // empty if nothing says
	CPlusPlus bool
	Flags     []string // for the compiler proper, each one word, in order
}

// Equal reports whether two configurations say the same.
func (c Config) Equal(other Config) bool {
	return c.Arch == other.Arch && c.CPlusPlus == other.CPlusPlus && slices.Equal(c.Flags, other.Flags)
}

// Target is the meaning of a Config. It is immutable.
type Target struct {
	Arch         Arch
	CPlusPlus    bool
	UnsignedChar bool // plain char has no sign
	Spelling     Spelling
	ElifDef      bool // #elifdef and #elifndef are directives
	// MayFuse says that gcc may round a*b+c once, where C's abstract machine rounds twice.
	MayFuse    bool
	Unmodelled []Unmodelled

	flags   []string          // those that count: see lastOfEach
	changes map[string]string // to the predefined macros: a name's new definition, or "" if it has none
	unsure  map[string]string // the macros whose state is not known, with the flag that is the cause
}

// Spelling is how the text splits into tokens, where that is not as in GNU C.
type Spelling struct{ Trigraphs, NoLineComments bool }

// New works out what a configuration means.
func New(config Config) *Target {
	t := &Target{Arch: cmp.Or(config.Arch, X8664), CPlusPlus: config.CPlusPlus, flags: lastOfEach(config.Flags)}
	standard := t.standard()
	isStrict := !strings.HasPrefix(standard, "gnu")
	t.predefine(standard)
	t.findUnmodelled()
	t.UnsignedChar = t.defines("__CHAR_UNSIGNED__")
	t.ElifDef = !isStrict || standard == "c2x" || standard == "c++23"
	t.Spelling.NoLineComments = standard == "c90" || standard == "iso9899:199409"
	t.Spelling.Trigraphs = t.has("-trigraphs") || isStrict && !slices.Contains([]string{"c++17", "c++20", "c++23"}, standard)

	contracts := !isStrict || t.CPlusPlus
	if contract := t.value("-ffp-contract="); contract != "" {
		contracts = contract == "fast"
	}
	hasFMA := t.defines("__FP_FAST_FMA") || t.unsure["__FP_FAST_FMA"] != ""
	t.MayFuse = contracts && hasFMA && t.defines("__OPTIMIZE__")
	return t
}

// UnsignedWideChar reports whether wchar_t has no sign.
func (t *Target) UnsignedWideChar() bool { return t.Arch == AArch64 }

// editions gives the one name that the tables use for each edition of the languages.
var editions = map[string]string{
	"c89": "c90", "iso9899:1990": "c90", "c9x": "c99", "iso9899:1999": "c99", "c1x": "c11", "iso9899:2011": "c11",
	"c18": "c17", "iso9899:2017": "c17", "iso9899:2018": "c17", "c23": "c2x",
	"c++03": "c++98", "c++0x": "c++11", "c++1y": "c++14", "c++1z": "c++17", "c++2a": "c++20", "c++2b": "c++23",
}

// standard is the edition of the language, as after -std=. gcc ignores one of the other language.
func (t *Target) standard() string {
	given := t.value("-std=")
	if t.has("-ansi") && t.CPlusPlus {
		return "c++98"
	}
	if t.has("-ansi") {
		return "c90"
	}
	if given == "" || strings.Contains(given, "++") != t.CPlusPlus {
		if t.CPlusPlus {
			return "gnu++17"
		}
		return "gnu17"
	}
	if year, isGNU := strings.CutPrefix(given, "gnu"); isGNU {
		return "gnu" + strings.TrimPrefix(cmp.Or(editions["c"+year], year), "c")
	}
	return cmp.Or(editions[given], given)
}

func (t *Target) has(flag string) bool { return slices.Contains(t.flags, flag) }

// value is the rest of the flag that starts with a prefix such as "-march=", or "" if there is none.
func (t *Target) value(prefix string) string {
	for _, flag := range t.flags {
		if value, found := strings.CutPrefix(flag, prefix); found {
			return value
		}
	}
	return ""
}
