#define N 16
#define TWICE(x) ((x) + (x))
#define SELF SELF + N
#define PING PONG ping
#define PONG PING pong
#define ALIAS TWICE
#define APPLY(f, ...) f(__VA_ARGS__)
#define EMPTY
#define ID(x) x
TWICE(N) TWICE(TWICE(a(i, j))) SELF PING PONG ALIAS(3) ALIAS ; TWICE
(
  4
) APPLY(TWICE, N) ID(ID)(1) ID(SELF) ID(EMPTY) ID() TWICE EMPTY (1)
#define left(a) a * right
#define right(a) left(a)
left(2)(9)
#define OPEN ID(
OPEN 5)
#define NONE() none
NONE() NONE
#define STR(x) #x
#define XSTR(x) STR(x)
STR(a  +b) STR("q\n" '\'') XSTR(N) STR() STR( x /* c */ y ) XSTR(TWICE(1))
#define CAT(a, b) a ## b
#define CAT3(a, b, c) [a ## b ## c]
CAT(N, 1) CAT(, N) CAT(N, ) CAT(,) CAT(<, <=) CAT(1e, 3) CAT(EMP, TY) CAT(x y, z w) CAT(L, "s")
CAT3(1, , 3) CAT3(, , 3) CAT3(, ,) CAT3(1, 2, 3)
#define LOG(format, ...) print(format, ## __VA_ARGS__)
#define ONLY(...) print(0, ## __VA_ARGS__)
#define NAMED(first, rest...) g(rest, first)
LOG("a") LOG("a", N, 2) LOG("a",) ONLY() ONLY(1) NAMED(1, 2, 3)
#define OPT(a, ...) h(a __VA_OPT__(, (__VA_ARGS__))) a ## __VA_OPT__(z) #__VA_OPT__(a b)
OPT(p) OPT(p, EMPTY) OPT(p, 1, 2)
#define DEFER(m) m EMPTY
#define AGAIN(x) x
DEFER(TWICE)(1) AGAIN(DEFER(TWICE)(1))
#define LONG(a, \
             b) a + \
  b
LO\
NG(1, 2) 1.e+5f 0x1p-3 .5 a+++b ... x->y // comment \
swallowed
TWICE(
#ifdef N
  yes
#else
  no
#endif
)
#undef N
N __LINE__ ID(__LINE__) __COUNTER__ __COUNTER__ defined __FILE__ __STDC_VERSION__
#pragma push_macro("ID")
#undef ID
ID(1)
#pragma pop_macro("ID")
ID(1) _Pragma("ivdep") FROM_FLAG FLAG_FUNCTION(2)
#line 500
__LINE__
