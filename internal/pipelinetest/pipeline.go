// Package pipelinetest writes the pairs with which tests and benchmarks measure how cost grows.
package pipelinetest

import (
	"fmt"
	"strings"
)

// Pair is an equivalent pair of any size. Each stage reads the one before it twice,
// and the transformed side runs its loops backwards and commutes its operands.
func Pair(stages, elements int) (original, transformed string) {
	array := func(stage int) string {
		switch stage {
		case 0:
			return "in"
		case stages:
			return "out"
		}
		return fmt.Sprint("t", stage)
	}
	head := fmt.Sprintf("#define N %d\n\nvoid kernel(int in[N + %d], int out[N])\n{\n", elements, stages)
	var declarations, forwards, backwards strings.Builder
	for k := 1; k <= stages; k++ {
		from := array(k - 1)
		to := array(k)
		size := fmt.Sprint("N + ", stages-k)
		gain := 2*k + 1
		if k < stages {
			fmt.Fprintf(&declarations, "    static int %s[%s];\n", to, size)
		}
		fmt.Fprintf(&forwards, "    for (int i = 0; i < %s; i++)\n        %s[i] = (%d * %s[i] + %[4]s[i + 1]) ^ %d;\n",
			size, to, gain, from, k)
		fmt.Fprintf(&backwards, "    for (int i = %s - 1; i >= 0; i--)\n        %s[i] = (%s[i + 1] + %[3]s[i] * %d) ^ %d;\n",
			size, to, from, gain, k)
	}
	head += declarations.String()
	return head + forwards.String() + "}\n", head + backwards.String() + "}\n"
}

// Straight is an equivalent pair with no loops, as a generator writes it. Each statement takes the value of the one
// before it, and the transformed side commutes its operands.
func Straight(statements int) (original, transformed string) {
	var plain, commuted strings.Builder
	for k := range statements {
		fmt.Fprintf(&plain, "    out[%d] = last = in[%d] * %d + (last ^ in[%d]);\n", k%64, k%61, 2*k+1, k%59)
		fmt.Fprintf(&commuted, "    out[%d] = last = (in[%d] ^ last) + %d * in[%d];\n", k%64, k%59, 2*k+1, k%61)
	}
	const head = "void kernel(const int in[64], int out[64])\n{\n    int last = 0;\n"
	return head + plain.String() + "}\n", head + commuted.String() + "}\n"
}
