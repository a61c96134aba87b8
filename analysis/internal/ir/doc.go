// Package ir is the typed, pointer-free form of a C function that the executor runs and the provers read.
//
// A [Function] is a list of statements over variables, each a scalar or an array of scalars. Helpers are
// inlined, a struct is one variable a field, and a pointer is an integer offset into an array. Expressions
// have no side effects, and every conversion is written out. [Dump] shows
//
//	void twice(int n, short *p) { while (n-- > 0) *p++ *= 2; }
//
// much like this:
//
//	value int n
//	reference short p[]
//	local long p_offset
//	p_offset = 0l
//	head
//	  local int old_n
//	  old_n = n
//	  n = (n - 1)
//	loop (old_n > 0)
//	  p[p_offset] = (short)((int)p[p_offset] * 2)
//	  p_offset = (p_offset + 1l)
//
// The ir states its own meaning, so that no reader has to guess it:
//
//   - What an operator or a library function computes, when it is undefined and which laws it obeys is
//     its row in the table of operations ([Operation]). A reader with no rule for a row takes it as an
//     unknown function of its operands.
//   - Integers wrap, but where a node is marked [Node.NoOverflow].
//   - A run is undefined where an operation meets its [Risk], or an [Undefined] statement is reached.
//   - What a verdict takes on trust is an [Assumption], recorded by the rule that needs it.
//
// A [Pair] is two functions with their interfaces matched: the question that a check answers.
// Package build makes expressions, package pass improves functions, and [Verify] checks them.
package ir
