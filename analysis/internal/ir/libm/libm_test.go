package libm

import (
	"math"
	"testing"
)

func TestEachShapeReachesItsFunction(t *testing.T) {
	for _, c := range []struct {
		name    string
		inFloat bool
		shape   Shape
		want    float64
	}{
		{"log2", false, OneFloat, 1},
		{"pow", false, TwoFloats, 8},
		{"ldexp", false, FloatAndInt, 16},
		{"fma", false, ThreeFloats, 11},
		{"sqrtf", true, OneFloat, float64(float32(math.Sqrt2))},
	} {
		if got := Find(c.name, c.inFloat, c.shape)(2, 3, 5); got != c.want {
			t.Errorf("%s gives %v, want %v", c.name, got, c.want)
		}
	}
}
