package target

import (
	"slices"
	"strings"
	"sync"
)

// written holds our own definitions for macros that the survey leaves opaque, or whose value depends on a flag.
const written = `
offsetof(type, member) __builtin_offsetof(type, member)
HUGE_VAL (1.0 / 0.0)
HUGE_VALF (1.0f / 0.0f)
INFINITY (1.0f / 0.0f)
NAN (0.0f / 0.0f)
FLT_EVAL_METHOD __FLT_EVAL_METHOD__
WCHAR_MIN __WCHAR_MIN__
WCHAR_MAX __WCHAR_MAX__
INT8_C(c) c
INT16_C(c) c
INT32_C(c) c
INT64_C(c) c ## L
INTMAX_C(c) c ## L
UINT8_C(c) c
UINT16_C(c) c
UINT32_C(c) c ## U
UINT64_C(c) c ## UL
UINTMAX_C(c) c ## UL
MIN(a, b) (((a) < (b)) ? (a) : (b))
MAX(a, b) (((a) > (b)) ? (a) : (b))
__GNUC_PREREQ(major, minor) (__GNUC__ * 65536 + __GNUC_MINOR__ >= (major) * 65536 + (minor))
__GLIBC_PREREQ(major, minor) (__GLIBC__ * 65536 + __GLIBC_MINOR__ >= (major) * 65536 + (minor))
bswap_16(x) __builtin_bswap16(x)
bswap_32(x) __builtin_bswap32(x)
bswap_64(x) __builtin_bswap64(x)
htobe16(x) __builtin_bswap16(x)
htobe32(x) __builtin_bswap32(x)
htobe64(x) __builtin_bswap64(x)
be16toh(x) __builtin_bswap16(x)
be32toh(x) __builtin_bswap32(x)
be64toh(x) __builtin_bswap64(x)
htole16(x) ((unsigned short)(x))
htole32(x) ((unsigned)(x))
htole64(x) ((unsigned long)(x))
le16toh(x) ((unsigned short)(x))
le32toh(x) ((unsigned)(x))
le64toh(x) ((unsigned long)(x))
_MM_SHUFFLE(d, c, b, a) ((d) << 6 | (c) << 4 | (b) << 2 | (a))
_MM_SHUFFLE2(b, a) ((b) << 1 | (a))
_MM_TRANSPOSE4_PS(a, b, c, d) do { __m128 __w = (a), __x = (b), __y = (c), __z = (d); ` +
	`__m128 __p = _mm_unpacklo_ps(__w, __x), __q = _mm_unpacklo_ps(__y, __z), __r = _mm_unpackhi_ps(__w, __x), __s = _mm_unpackhi_ps(__y, __z); ` +
	`(a) = _mm_movelh_ps(__p, __q); (b) = _mm_movehl_ps(__q, __p); (c) = _mm_movelh_ps(__r, __s); (d) = _mm_movehl_ps(__s, __r); } while (0)
__always_inline __inline
__BEGIN_DECLS
__END_DECLS
__THROW
`

var writtenByName = sync.OnceValue(func() map[string]string {
	byName := map[string]string{}
	for line := range strings.SplitSeq(strings.TrimSpace(written), "\n") {
		byName[macroName(line)] = line
	}
	return byName
})

// builtinNames are macros that the later stages know by name, and lower or refuse themselves.
var builtinNames = strings.Fields(`isnan isinf isfinite signbit isnormal fpclassify alloca va_arg errno`)

// Refine gives what loopeq makes of a header's macro. It reports false for one that is not defined after all.
func (t *Target) Refine(m Macro) (Macro, bool) {
	switch m.Name {
	case "CHAR_MIN":
		m.Definition = "CHAR_MIN (-128)"
		if t.UnsignedChar {
			m.Definition = "CHAR_MIN 0"
		}
	case "CHAR_MAX":
		m.Definition = "CHAR_MAX 127"
		if t.UnsignedChar {
			m.Definition = "CHAR_MAX 255"
		}
	case "bool", "true", "false":
		return m, !t.CPlusPlus
	}
	if definition, found := writtenByName()[m.Name]; found {
		m.Definition = definition
	} else if m.Definition == "" && slices.Contains(builtinNames, m.Name) {
		m.Definition = m.Name + " " + m.Name
	}
	return m, true
}
