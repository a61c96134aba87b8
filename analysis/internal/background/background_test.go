package background

import "testing"

func TestTheWorkIsDoneOnce(t *testing.T) {
	calls := 0
	result := Start(func() int { calls++; return calls })
	if first, second := result(), result(); first != 1 || second != 1 {
		t.Errorf("got %d and %d", first, second)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "broken" {
			t.Errorf("got %v", cause)
		}
	}()
	Start(func() int { panic("broken") })()
}
