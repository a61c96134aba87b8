#define A 3
#define HAS_A defined(A)
#if A * 2 + 1 == 7 && !defined B && defined(A) && HAS_A
one
#endif
#if -1 < 0u
wrong
#elif (1 ? -1 : 0u) > 0 && -7 / 2 == -3 && -7 % 2 == -1 && (-8 >> 1) == -4
two
#else
wrong
#endif
#if 0 && 1 / 0 || 1 || 1 % 0
three
#endif
#if 0
#error skipped
#if garbage ((
#else
#endif
#unknown
#elif 'a' == 97 && '\n' == 10 && '\377' < 0 && '\x41' == 65 && '\0' == 0 && 0x10 + 010 + 0b1 == 25
four
#elif 1 / 0
#endif
#ifndef A
wrong
#elifdef A
five
#endif
#if UNDEFINED == 0 && (2 | 1 ^ 3 & 6) == 3 && ~0 == -1 && 18446744073709551615u == -1
six
#endif
  /* first */ # /* second */ if __has_include("include/once.h") && !__has_include("absent.h")
seven
#
#endif
