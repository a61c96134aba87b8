package checked

import (
	"errors"
	"math"
	"testing"
)

func TestAResultThatDoesNotFitPanics(t *testing.T) {
	for name, compute := range map[string]func(){
		"sum":            func() { Add(math.MaxInt64, 1) },
		"least sum":      func() { Add(-math.MaxInt64, -1) }, // it could not be negated
		"product":        func() { Mul(1<<32, 1<<31) },
		"least product":  func() { Mul(-1<<32, 1<<31) },
		"wraps to right": func() { Mul(1<<32, 1<<32) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if err, _ := recover().(error); !errors.Is(err, ErrOverflow) {
					t.Errorf("got %v", err)
				}
			}()
			compute()
		})
	}
}

func TestNarrowKeepsJustTheSolutions(t *testing.T) {
	for c := int64(-3); c <= 3; c++ {
		for rest := int64(-7); rest <= 7 && c != 0; rest++ {
			for _, equal := range []bool{false, true} {
				low, high := Narrow(-9, 9, c, rest, equal)
				for x := int64(-9); x <= 9; x++ {
					value := c*x + rest
					if holds := value == 0 || !equal && value > 0; holds != (low <= x && x <= high) {
						t.Errorf("%d*x + %d, equal %v: [%d, %d] is wrong about %d", c, rest, equal, low, high, x)
					}
				}
			}
		}
	}
}
