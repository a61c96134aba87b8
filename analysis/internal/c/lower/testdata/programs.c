// Each function made by CASE is run by gcc, and lowered and run by the executor, from in to out.
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define CASE(name) void case_##name(int n, const int in[32], long out[32])
#define EACH(i) for (int i = 0; i < n; i++)
#define min(x, y) ((x) < (y) ? (x) : (y))
#define max(x, y) ((x) > (y) ? (x) : (y))
#define floord(n, d) (((n) < 0) ? -((-(n) + (d) - 1) / (d)) : (n) / (d))
#define ceild(n, d) (((n) < 0) ? -((-(n)) / (d)) : ((n) + (d) - 1) / (d))
#define real_floord(n, d) floor(((double)(n)) / ((double)(d)))
#define real_ceild(n, d) ceil(((double)(n)) / ((double)(d)))
#define safe_min(x, y) ({ __typeof__(x) _x = (x); __typeof__(y) _y = (y); _x < _y ? _x : _y; })

typedef short T;
typedef int row[4], *const fixed_pointer;
typedef struct { int re, im; } pair;
struct shape { char tag; pair corner[2]; double weight; struct { short a, b; }; };
struct view { const int *data; int length; };
enum colour { RED, GREEN = 5, BLUE };
enum { DOWN = -1, UP = BLUE * 2 };

CASE(casts_and_parentheses) {
  int a = in[0], b = in[1], v[2] = {3, 4}, *p = v;
  out[0] = (a) + (b) - 1; out[1] = (a) * (b); out[2] = (a) - (b); out[3] = (a) & b;
  out[4] = (T)-a * 999; out[5] = (T)(a * 999); out[6] = (T)*p; out[7] = (v[1]) - a; out[8] = (a * (b)) - a;
  out[9] = sizeof(T) - 1; out[10] = sizeof(a) * b; out[11] = sizeof(T) * -b; out[12] = sizeof a + 1;
  out[13] = ({ a * b; }); out[14] = (size_t)+a; out[15] = (abs(a)) - b; out[16] = (uint8_t)~a << 1;
  { int T = 3; out[17] = (T) - a; out[18] = (T) * (b); }
  out[19] = (T)-b;
}

CASE(precedence) {
  int a = in[0], b = in[1], c = in[2];
  const int *p = in;
  out[0] = -a++; out[1] = !b--; out[2] = ~c++ + 1; out[3] = -*p++; out[4] = (long)a++ * 2; out[5] = *++p;
  out[6] = a - b - c; out[7] = a < b == b < c; out[8] = a & b | c ^ a; out[9] = a ? b : c ? 1 : 2;
  out[10] = a + b << 2 > c; out[11] = a || b && !c; out[12] = - -a; out[13] = -(long)-b++; out[14] = sizeof c++;
  a = b += c *= 2; out[15] = a; out[16] = b; out[17] = c; out[18] = (a, b); out[19] = a ? b, c : 0;
}

CASE(literals) {
  out[0] = 0x80000000 >> 31; out[1] = -2147483648 < 0; out[2] = -0x80000000 < 0; out[3] = 017 + 0b11;
  out[4] = sizeof(1L) + sizeof(1u) + sizeof(4294967296) + sizeof('a') + sizeof(1.f); out[5] = '\377' + '\n' + '\x41' + '\'';
  out[6] = 16777217.0f == 16777216; out[7] = 0x1.8p3 + 1e2 + .5; out[8] = 0xFFFFFFFFFFFFFFFF > 0; out[9] = -1 < 0u;
  out[10] = "ab" "c\0d"[n & 3] + sizeof "xyz"; out[11] = 0xe + 1; out[12] = -1L < 0u; out[13] = 0.1f * 1e9;
}

CASE(conversions) {
  signed char c = in[0]; unsigned short s = in[1]; bool b = in[2] & 4; float f = in[3];
  c += 200; s <<= 9; b++; f /= 3; out[0] = c; out[1] = s; out[2] = b; out[3] = f * 100;
  c *= 0.5; out[4] = c; out[5] = (n ? -1 : 0u); out[6] = -s; out[7] = s >> 1L; out[8] = (unsigned)in[0] / 3L;
  enum colour e = GREEN; out[9] = e - 6 > 0; out[10] = UP + DOWN; out[11] = (bool)0.3;
  out[12] = isnan(f) + 2 * isfinite(f) + 4 * !!isinf(f / 0);
  __auto_type z = s + 1L; out[13] = sizeof z; register r = 3; out[14] = r;
}

CASE(sizes) {
  int v[n + 1][3], m = n + 2;
  typedef char varying[m];
  m++;
  out[0] = sizeof v; out[1] = sizeof v[0]; out[2] = sizeof(struct shape); out[3] = sizeof(varying);
  out[4] = sizeof(row) + sizeof in + sizeof(int (*)[9]) + sizeof(int *[9]); out[5] = _Alignof(struct shape);
}

static int floor_of(int a, int b) { if (a < 0) return -((-a + b - 1) / b); return a / b; }
static short least(short a, short b) { return a <= b ? a : b; }

CASE(rounding) {
  EACH(i) {
    int k = i - 9;
    out[i] = floord(k - 1, 4) + 10 * ceild(k + 2, 3) + 100 * floor_of(k, 5) + 1000 * min(min(k, 3), max(2 - k, -1));
    int low = max(real_ceild(k, 4), k - 3), high = min(real_floord(2 * k, 3), 2);
    out[i] += 10000 * (low + 7 * high + (k <= real_floord(k, 2)) + safe_min(safe_min(k, 1), in[i]) + least(in[i] * 99, k));
    out[i] += (k < 0 ? -((-k + 2) / 4) : k / 4) + (k > 2u ? k : 2) + (k < 1 ? 1 : k);
  }
}

CASE(side_effects) {
  int i = 0, j = 0, k = n;
  while (k--) out[i++] = in[j++];
  out[20] = k; k = 3;
  do out[21] += k; while (--k > 0);
  out[22] = i > 2 && j++ > 1; out[23] = i > 2 || j--; out[24] = j; out[25] = in[0] > 0 ? i++ : j--;
  out[26] = i + j; out[27] = out[28]++; in[1] > 0 ? i++ : j++; i > 3 && (j = 9); out[29] = (i++, i) + j;
  int t[2] = {0, 7};
  out[30] = t[t[0]] = 1; out[31] = min(i++, 99); out[31] += i;
}

CASE(jumps) {
  EACH(i) {
    if (in[i] % 3 == 0) continue;
    for (int j = 0;; j++) { if (j > i) break; if (j == 7) goto next; out[j]++; }
    int late;
    late = 1;
  next:
    late = 2;
    do { if (i & 1) break; if (i & 2) continue; out[i] += late; } while (0);
    if (i == 13) return;
  }
  out[31] = 1;
}

CASE(switches) {
  EACH(i) {
    switch (i % 5) { case 0: case 1: out[i] = 1; break; default: out[i] = 2; break; case 3: { continue; } case 4: out[i] = 3; }
    switch ((char)in[i] & 7) {
    case 1: out[i] += 10;
    case RED: out[i] += 20; if (i > 4) break;
    default: out[i] += 40; int t = 5;
    case BLUE: t = 6; out[i] += t; break;
    case 7: switch (i & 1) { case 0: out[i] = 0; }
    }
  }
}

static const int grid[][3] = {{1, 2}, 3, 4, 5, [3] = {[1] = 6, 7}, {}};
static short taps[4] = {9, -8, [3] = 'a'};
static const struct shape unit = {'u', {{1, 2}, [1].im = 4}, .weight = 2.5, 6, 7};
static const int *const lines[] = {grid[1], &grid[3][1]};
static const char words[][4] = {"ab", "cdef"};

CASE(initialisers) {
  int local[2][3] = {{in[0]}, {[2] = n}}, open[] = {in[1], 2, [4] = 1, [0] = 8};
  char text[6] = "hey";
  pair p = {.im = in[2]}, ps[2] = {p, 5};
  const int k = 4, fixed[] = {k, k + 1};
  EACH(i) out[i] = grid[i % 5][i % 3] + taps[i & 3] * 10 + local[i & 1][i % 3] * 100 + open[i % 5] + text[i % 6];
  out[24] = sizeof grid + sizeof open; out[25] = unit.corner[n & 1].im + unit.weight * 2 + unit.b + unit.tag;
  out[26] = lines[n & 1][1]; out[27] = words[1][3] + words[0][n & 3]; out[28] = ps[0].im + ps[1].re + ps[1].im;
  out[29] = fixed[n & 1] + (int[]){4, in[3]}[1];
}

static pair times(pair a, pair b) { return (pair){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
static void conjugate(pair *p) { p->im = -p->im; }
static int last_of(struct view v) { v.data += v.length - 1; return *v.data; }

CASE(structs) {
  pair z = {1, 1}, list[4];
  struct shape s = unit, t;
  for (pair *p = list; p < list + 4; p++) { *p = z = times(z, (pair){in[p - list] % 5, 1}); conjugate(p); }
  s.corner[1] = list[3]; s.a = 3; t = s; conjugate(&t.corner[1]);
  z = n & 1 ? list[0] : list[1]; z = (pair){z.im, z.re};
  out[0] = t.corner[1].im; out[1] = s.corner[1].im; out[2] = z.re; out[3] = times(z, z).im; out[4] = t.a + t.b;
  struct view v = {in, 5};
  out[5] = last_of(v); out[6] = *v.data;
  pair *either = n & 2 ? &z : &list[2];
  either->re = 77; out[7] = z.re + list[2].re;
  list[0] = (pair){2, 0}; list[1].re = 1; list[list[1].re] = list[0]; out[8] = list[1].im + list[2].im;
}

static void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
static int take(const int **cursor) { return *(*cursor)++; }
static const int *find(const int *p, const int *end, int least) {
  for (; p != end; ++p) if (*p >= least) return p;
  return NULL;
}
static int clip(int x, int low, int high) { if (x < low) return low; else if (x > high) return high; return x; }
static int count(void) { static int calls = 10; return calls++; }
static long trace(int m, int a[m][m]) { long t = 0; while (m--) t += a[m][m]; return t; }
static old_style(a, b) short b; { return a - b; }

CASE(helpers) {
  int a = in[0], b = in[1], square[3][3];
  const int *cursor = in;
  swap(&a, &b); out[0] = a; out[1] = take(&cursor); out[2] = take(&cursor); out[3] = cursor - in;
  const int *hit = find(in, in + n, 300);
  out[4] = hit ? hit - in : -1; out[5] = hit != NULL && *hit > 500; out[6] = clip(clip(a, -99, 99) * 2, -150, 20);
  out[7] = count(); out[8] = count(); out[9] = old_style(a, 70000);
  for (int i = 0; i < 9; i++) (&square[0][0])[i] = in[i];
  swap(square[0], &square[1][2]); out[10] = trace(3, square); out[11] = trace(2, (int (*)[2])square);
}

CASE(rows) {
  int a[4][5], flat[20], (*r)[5] = a, (*view)[n % 3 + 2] = (void *)flat, (*all)[4][5] = &a;
  for (int *p = a[0], *q = flat, k = 0; p < a[0] + 20; k++) *q++ = *p++ = in[k];
  r += 2; out[0] = r[1][2] + (*r)[4] + r[-1][0]; out[1] = view[2][1]; out[2] = (*all)[3][1]; out[3] = r - a;
  int *p = a[1] + 3, *q = &a[3][1];
  out[4] = q - p; out[5] = p[4]; out[6] = p < q; out[7] = 2[p]; p -= 2u; out[8] = *p; p = a[p[0] & 3]; out[9] = p[1];
  fixed_pointer f = flat; out[10] = ((unsigned *)f)[3] >> 28; out[11] = (*(int (*)[10])a)[7]; out[12] = q == p + 1;
}

CASE(several_targets) {
  int ping[4] = {1, 2, 3, 4}, pong[4], lines[3][4] = {{0}}, *from = ping, *to = pong, *t;
  int *ring[3] = {lines[0], ping, lines[2]}, *late = NULL;
  EACH(step) {
    for (int i = 0; i < 4; i++) to[i] = from[(i + 1) & 3] + in[step] % 7;
    t = from; from = to; to = t;
    ring[step % 3][1] += step;
    t = ring[0]; ring[0] = ring[1]; ring[1] = ring[2]; ring[2] = t;
    (step & 1 ? ping + 1 : pong)[2]++;
    if (late) out[10] += *late;
    if (step == 2) late = &pong[1];
  }
  if (from != ping) memcpy(ping, from, sizeof ping);
  for (int i = 0; i < 4; i++) out[i] = ping[i] + 100 * ring[0][i];
}

CASE(memory) {
  size_t bytes = (n + 1) * sizeof(int);
  int *a = malloc(bytes), (*b)[n + 1] = calloc(2 * (n + 1), sizeof(int)), c[3][4], d[3][4];
  if (!a || b == NULL) return;
  memcpy(a, in, bytes); memmove(a + 1, a, n * sizeof *a); memcpy(b[1], a, sizeof b[1]);
  EACH(i) out[i] = b[0][i] + b[1][i];
  memset(c, 0xfe, sizeof c); memcpy(&c[0][2], in, 20); memcpy(d, c, sizeof d); memcpy(d[2], d[0], sizeof *d);
  memmove(d, &d[0][1], 6 << 2);
  float f[2]; pair p, q = {1, 2}; char s[4];
  memset(f, 0x41, sizeof(f)); memset(&p, 0, sizeof p); memcpy(&q.re, &p.im, sizeof(int)); memset(s, in[0], 4);
  out[25] = d[1][1] + d[2][3] + d[1][3]; out[26] = f[1] * 1000; out[27] = q.re + q.im; out[28] = s[3];
  free(a); free(b); a = NULL;
  EACH(i) { if (i == 1) continue; int *t = malloc(8); t[1] = i; out[29] += t[1]; free(t); }
}

__attribute__((noinline)) static inline int hinted(const int *__restrict p, int a[static const 1]) {
  __extension__ int x __attribute__((aligned(16))) = *(const int *)__builtin_assume_aligned(p, 4);
  _Static_assert(sizeof x == 4, "int");
  return __builtin_expect(x > 0, 1) ? x : a[0];
}

CASE(extensions) { int a[1] = {5}; out[0] = hinted(in, a); }

CASE(bits) {
  EACH(i) {
    unsigned long x = in[i] * 0x9e3779b97f4a7c15ul >> i;
    out[i] = __builtin_popcount(x) + 100 * __builtin_clz(x >> 40 | 1) + 10000 * __builtin_ctz(x | 4096);
    out[29] += __builtin_bswap16(x) + __builtin_bswap32(x) % 1000 + __builtin_bswap64(x) % 1000;
    out[30] += __builtin_popcountll(x) + 100 * __builtin_clzl(x | 1) + 10000 * __builtin_ctzll(x << 30 | 1ul << 60);
    out[31] = 2 * out[31] + __builtin_parity(x);
  }
}

static enum { IDLE = 7 };
typedef struct flagged { int value; unsigned flag : 1, : 2; int : 0; };

CASE(oddities) {
  const enum { LOCAL = 2 };
  struct flagged f;
  int i = 0;
  f.value = in[i++, 3];
  out[i++, i] = f.value + IDLE + LOCAL;
  long *aligned;
  if (posix_memalign((void **)&aligned, 64, 2 * sizeof *aligned)) return;
  aligned[1] = in[1]; out[0] = aligned[1]; free(aligned);
}
