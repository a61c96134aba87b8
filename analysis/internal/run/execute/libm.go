package execute

/*
#cgo LDFLAGS: -lm
#include <math.h>
#include <string.h>

#define UNARY(F) F(acos) F(acosh) F(asin) F(asinh) F(atan) F(atanh) F(cbrt) F(ceil) F(cos) F(cosh) F(erf) \
	F(erfc) F(exp) F(exp2) F(expm1) F(fabs) F(floor) F(lgamma) F(log) F(log10) F(log1p) F(log2) F(logb) \
	F(nearbyint) F(rint) F(round) F(sin) F(sinh) F(sqrt) F(tan) F(tanh) F(tgamma) F(trunc)
#define BINARY(F) F(atan2) F(copysign) F(fdim) F(fmax) F(fmin) F(fmod) F(hypot) F(ldexp) F(nextafter) \
	F(pow) F(remainder) F(scalbn)

#define NAME(f) #f,
#define INDEX(f) index_##f,

enum { UNARY(INDEX) BINARY(INDEX) index_fma, count };

static int libm_find(_GoString_ name) {
	static const char *const names[] = { UNARY(NAME) BINARY(NAME) "fma" };
	for (int i = 0; i < count; i++)
		if (strlen(names[i]) == _GoStringLen(name) && !memcmp(names[i], _GoStringPtr(name), _GoStringLen(name)))
			return i;
	return -1;
}

static double libm_call(int index, _Bool single, double x, double y, double z) {
	switch (index) {
#define CASE1(name) case index_##name: return single ? name##f(x) : name(x);
#define CASE2(name) case index_##name: return single ? name##f(x, y) : name(x, y);
	UNARY(CASE1) BINARY(CASE2)
	}
	return single ? fmaf(x, y, z) : fma(x, y, z);
}
*/
import "C"

import (
	"math"
	"strings"
)

// mathFunction takes up to three arguments.
type mathFunction func(x, y, z float64) float64

// inGo holds the functions that are exact, in float as in double, and common or absent from libm.
var inGo = map[string]mathFunction{
	"sqrt":     func(x, _, _ float64) float64 { return math.Sqrt(x) },
	"fabs":     func(x, _, _ float64) float64 { return math.Abs(x) },
	"floor":    func(x, _, _ float64) float64 { return math.Floor(x) },
	"ceil":     func(x, _, _ float64) float64 { return math.Ceil(x) },
	"lround":   func(x, _, _ float64) float64 { return math.Round(x) },
	"llround":  func(x, _, _ float64) float64 { return math.Round(x) },
	"lrint":    func(x, _, _ float64) float64 { return math.RoundToEven(x) },
	"llrint":   func(x, _, _ float64) float64 { return math.RoundToEven(x) },
	"isnan":    func(x, _, _ float64) float64 { return float64(word(math.IsNaN(x))) },
	"isinf":    func(x, _, _ float64) float64 { return math.Copysign(float64(word(math.IsInf(x, 0))), x) },
	"isfinite": func(x, _, _ float64) float64 { return float64(word(isFinite(x))) },
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// findMath gives a function of math.h, or nil, and its name for doubles. It calls the C library,
// so that results are those of a compiled program.
func findMath(name string, asDouble bool) (f mathFunction, doubleName string) {
	for _, doubleName := range []string{name, strings.TrimSuffix(name, "f")} {
		if f := inGo[doubleName]; f != nil {
			return f, doubleName
		}
		if index := C.libm_find(doubleName); index >= 0 {
			single := C._Bool(doubleName != name && !asDouble)
			return func(x, y, z float64) float64 {
				return float64(C.libm_call(index, single, C.double(x), C.double(y), C.double(z)))
			}, doubleName
		}
	}
	return nil, name
}
