// Package libm calls the system's math library by name, so that a run gives what a compiled program would.
package libm

/*
#cgo LDFLAGS: -lm
#cgo linux LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

// A linker drops a library that nothing refers to.
double libm_anchor(double x) { return sin(x); }

static void *libm_find(const char *name) { return dlsym(RTLD_DEFAULT, name); }

enum { ONE_FLOAT, TWO_FLOATS, THREE_FLOATS, FLOAT_AND_INT };

#define CALL(T) \
	switch (shape) { \
	case ONE_FLOAT: return ((T (*)(T))f)(x); \
	case TWO_FLOATS: return ((T (*)(T, T))f)(x, y); \
	case THREE_FLOATS: return ((T (*)(T, T, T))f)(x, y, z); \
	case FLOAT_AND_INT: return ((T (*)(T, int))f)(x, y); \
	}

static double libm_call(void *f, _Bool single, int shape, double x, double y, double z) {
	if (single) { CALL(float) } else { CALL(double) }
	abort();
}
*/
import "C"

import (
	"sync"
	"unsafe"
)

// Shape is the parameters of a function whose result is a float of the same type.
type Shape int

// The shapes.
const (
	OneFloat    Shape = C.ONE_FLOAT
	TwoFloats   Shape = C.TWO_FLOATS
	ThreeFloats Shape = C.THREE_FLOATS
	FloatAndInt Shape = C.FLOAT_AND_INT
)

// Find gives the function of that name, which works in float if single and else in double. It ignores
// the arguments that the shape lacks. The name is looked up at the first call, which panics if there is none.
func Find(name string, single bool, shape Shape) func(x, y, z float64) float64 {
	address := sync.OnceValue(func() unsafe.Pointer {
		text := C.CString(name)
		defer C.free(unsafe.Pointer(text))
		found := C.libm_find(text)
		if found == nil {
			panic("the math library has no function " + name)
		}
		return found
	})
	return func(x, y, z float64) float64 {
		return float64(C.libm_call(address(), C._Bool(single), C.int(shape), C.double(x), C.double(y), C.double(z)))
	}
}
