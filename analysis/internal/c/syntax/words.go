package syntax

import "strings"

// class is what an identifier is to the grammar.
type class uint8

const (
	unseen class = iota
	ordinary
	typedefName
	keyword
	typeKeyword
	qualifier // or a storage class
	tagKeyword
	typeofKeyword
	sizeofKeyword
	noise      // means nothing here
	annotation // means nothing here, and nor does the group after it
	alignment
	attribute
	assembly
	builtinForm // looks like a call, but takes types
)

var reserved = classify(map[class]string{
	keyword: "if else switch case default while do for return break continue goto __real__ __imag__ __real __imag",
	typeKeyword: "void char short int long float double signed unsigned _Bool __signed __signed__ __auto_type " +
		"_Complex __complex__ __int128 _Float16 __fp16 __float128",
	qualifier: "const __const __const__ volatile __volatile __volatile__ _Atomic typedef extern static auto " +
		"register inline __inline __inline__ _Thread_local __thread",
	tagKeyword:    "struct union enum",
	typeofKeyword: "typeof __typeof __typeof__",
	sizeofKeyword: "sizeof _Alignof __alignof __alignof__",
	noise:         "restrict __restrict __restrict__ __extension__ _Noreturn __forceinline __cdecl",
	annotation:    "_Static_assert static_assert",
	alignment:     "_Alignas",
	attribute:     "__attribute__ __attribute __declspec",
	assembly:      "asm __asm __asm__",
	builtinForm:   "_Generic va_arg __builtin_va_arg offsetof __builtin_offsetof __builtin_types_compatible_p",
})

func classify(words map[class]string) map[string]class {
	classes := map[string]class{}
	for c, list := range words {
		for word := range strings.FieldsSeq(list) {
			classes[word] = c
		}
	}
	return classes
}

// standardTypes are the typedefs of the system headers, as on 64-bit Linux.
var standardTypes = func() map[string]string {
	types := map[string]string{}
	for meaning, names := range map[string]string{
		"signed char":    "int8_t int_least8_t int_fast8_t",
		"unsigned char":  "uint8_t uint_least8_t uint_fast8_t u_int8_t u_char __mmask8 poly8_t",
		"short":          "int16_t int_least16_t",
		"unsigned short": "uint16_t uint_least16_t char16_t u_int16_t u_short ushort __mmask16 poly16_t",
		"int":            "int32_t int_least32_t wchar_t",
		"unsigned":       "uint32_t uint_least32_t char32_t u_int32_t u_int uint __mmask32",
		"long": "int64_t int_least64_t int_fast16_t int_fast32_t int_fast64_t intmax_t intptr_t ptrdiff_t " +
			"ssize_t off_t time_t clock_t",
		"unsigned long": "uint64_t uint_least64_t uint_fast16_t uint_fast32_t uint_fast64_t uintmax_t uintptr_t size_t " +
			"u_int64_t u_long ulong __mmask64 poly64_t",
		"float":  "float_t float32_t",
		"double": "double_t float64_t",
		"":       "FILE va_list __builtin_va_list __int128_t __uint128_t jmp_buf sigjmp_buf fpos_t fenv_t div_t ldiv_t lldiv_t max_align_t",
	} {
		for name := range strings.FieldsSeq(names) {
			types[name] = meaning
		}
	}
	return types
}()

// StandardType spells a typedef of the system headers in keywords. It is empty for any other name.
func StandardType(name string) string { return standardTypes[name] }

// IsKeyword reports whether a Word is part of the language, rather than the name of a typedef.
func IsKeyword(word string) bool { return reserved[word] != unseen }

// IsTypeKeyword reports whether a Word is int, unsigned or another keyword that spells a type.
func IsTypeKeyword(word string) bool { return reserved[word] == typeKeyword }
