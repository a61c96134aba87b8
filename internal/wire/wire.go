// Package wire copies plain Go values between two processes of one program.
//
// A value is written field by field, with no names, since both ends have the same types. So a new field crosses
// without a change here. The copy is exact, which the standard encodings are not: JSON leaves out the fields that
// are tagged "-" and rewrites text that is not UTF-8, and gob turns an empty slice into nil, which prints as null.
//
// Functions, interfaces, channels and unexported fields cannot cross. Encode fails on one that is set.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// Encode writes a value that has no cycles.
func Encode[T any](value T) ([]byte, error) {
	var e encoder
	e.value(reflect.ValueOf(&value).Elem())
	return e.data, e.err
}

// Decode reads what Encode wrote for the same type.
func Decode[T any](data []byte) (T, error) {
	var value T
	d := decoder{data: data}
	d.value(reflect.ValueOf(&value).Elem())
	if d.damaged || len(d.data) > 0 {
		return value, errors.New("a message is damaged")
	}
	return value, nil
}

type encoder struct {
	data []byte
	err  error
}

func (e *encoder) number(n uint64) { e.data = binary.AppendUvarint(e.data, n) }

// value writes 0 for the zero value of any type, and else 1 and the contents.
func (e *encoder) value(v reflect.Value) {
	if v.IsZero() {
		e.number(0)
		return
	}
	e.number(1)
	switch kind := v.Kind(); {
	case !v.CanInterface():
		e.err = fmt.Errorf("an unexported field of type %s cannot be sent", v.Type())
	case kind == reflect.Bool:
	case v.CanInt():
		e.number(uint64(v.Int()))
	case v.CanUint():
		e.number(v.Uint())
	case v.CanFloat():
		e.number(math.Float64bits(v.Float()))
	case kind == reflect.String:
		e.number(uint64(v.Len()))
		e.data = append(e.data, v.String()...)
	case isBytes(v):
		e.number(uint64(v.Len()))
		e.data = append(e.data, v.Bytes()...)
	case kind == reflect.Pointer:
		e.value(v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			e.value(v.Field(i))
		}
	case kind == reflect.Slice, kind == reflect.Array:
		e.number(uint64(v.Len()))
		for i := range v.Len() {
			e.value(v.Index(i))
		}
	case kind == reflect.Map:
		e.number(uint64(v.Len()))
		for key, element := range v.Seq2() {
			e.value(key)
			e.value(element)
		}
	default:
		e.err = fmt.Errorf("a value of type %s cannot be sent", v.Type())
	}
}

func isBytes(v reflect.Value) bool { return v.Type() == reflect.TypeFor[[]byte]() }

// decoder reads zeros once its data has run out.
type decoder struct {
	data    []byte
	damaged bool
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.data)
	if size <= 0 {
		d.damaged = true
		return 0
	}
	d.data = d.data[size:]
	return n
}

// length reads a count of things that each take at least one of the bytes that are left.
func (d *decoder) length() int {
	n := d.number()
	if n > uint64(len(d.data)) {
		d.damaged = true
		return 0
	}
	return int(n)
}

func (d *decoder) bytes() []byte {
	n := d.length()
	taken := d.data[:n:n]
	d.data = d.data[n:]
	return taken
}

// value fills in v, which is zero.
func (d *decoder) value(v reflect.Value) {
	if d.number() == 0 {
		return
	}
	switch kind := v.Kind(); {
	case !v.CanSet():
		d.damaged = true
	case kind == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(int64(d.number()))
	case v.CanUint():
		v.SetUint(d.number())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(d.number()))
	case kind == reflect.String:
		v.SetString(string(d.bytes()))
	case isBytes(v):
		v.SetBytes(d.bytes())
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.value(v.Elem())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	case kind == reflect.Slice, kind == reflect.Array:
		d.list(v)
	case kind == reflect.Map:
		d.entries(v)
	default:
		d.damaged = true
	}
}

func (d *decoder) list(v reflect.Value) {
	n := d.length()
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
	for i := range v.Len() {
		d.value(v.Index(i))
	}
}

func (d *decoder) entries(v reflect.Value) {
	v.Set(reflect.MakeMap(v.Type()))
	for range d.length() {
		key := reflect.New(v.Type().Key()).Elem()
		element := reflect.New(v.Type().Elem()).Elem()
		d.value(key)
		d.value(element)
		v.SetMapIndex(key, element)
	}
}
