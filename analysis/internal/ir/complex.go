package ir

import "math"

// complexProducts are the rows for the parts of (x + yi)(z + wi), where the usual formula gives NaN for both.
// C then tries to recover an infinity, unless a compiler's flag says otherwise. So the result is open.
var complexProducts = []Operation{
	recoveredPart("__recovered_realf", Float32),
	recoveredPart("__recovered_imagf", Float32),
	recoveredPart("__recovered_real", Float64),
	recoveredPart("__recovered_imag", Float64),
}

func recoveredPart(name string, t Type) Operation {
	return Operation{Name: name, Parameters: []Type{t, t, t, t}, Result: t, Definition: "(T)0 / 0",
		float:  func(_, _, _ float64) float64 { return math.NaN() },
		isOpen: func(_, _ float64) bool { return true }}
}

// ComplexProduct is the row for one part of such a product.
func ComplexProduct(t Type, imaginary bool) *Operation {
	return LibraryFunction(complexProducts[2*int(t-Float32)+int(truth(imaginary))].Name)
}
