package wire

import (
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"
)

type sample struct {
	Flag    bool
	Signed  int64
	Small   uint8
	Real    float64
	Text    string `json:"-"`
	Bytes   []byte
	Sides   [2]int
	Lists   [][]string
	Table   map[string][]int
	Pointer *struct{ N int }
}

func crosses(value sample) bool {
	data, err := Encode(value)
	if err != nil {
		return false
	}
	copied, err := Decode[sample](data)
	return err == nil && reflect.DeepEqual(copied, value)
}

func TestACopyIsExact(t *testing.T) {
	empty := sample{Text: "\xff", Bytes: []byte{}, Lists: [][]string{nil, {}, {""}}, Table: map[string][]int{}, Pointer: &struct{ N int }{}}
	if !crosses(sample{}) || !crosses(empty) {
		t.Error("nil and empty were confused")
	}
	if err := quick.Check(crosses, &quick.Config{Rand: rand.New(rand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}

func TestWhatCannotCrossIsRefused(t *testing.T) {
	type odd struct {
		Function  func()
		Interface any
		hidden    int
	}
	if _, err := Encode(odd{}); err != nil {
		t.Errorf("unset fields gave %v", err)
	}
	for _, value := range []odd{{Function: func() {}}, {Interface: 1}, {hidden: 1}} {
		if _, err := Encode(value); err == nil {
			t.Errorf("%+v was sent", value)
		}
	}
}

func TestACutMessageIsRefused(t *testing.T) {
	data, err := Encode(sample{Text: "text", Lists: [][]string{{"a"}}, Table: map[string][]int{"k": {1}}})
	if err != nil {
		t.Fatal(err)
	}
	for length := range data {
		if _, err := Decode[sample](data[:length]); err == nil {
			t.Errorf("%d of %d bytes were taken", length, len(data))
		}
	}
}
