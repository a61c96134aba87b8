// Package lower turns the syntax of a C function into ir: it gives types, makes conversions explicit,
// hoists side effects, inlines helpers, and replaces pointers and structs by scalars and arrays.
//
// Four ideas carry it:
//
//   - An object is the storage of a variable: an ir.Var for numbers, an object a field for a struct,
//     and cells for pointers.
//   - A place is an lvalue: the objects that it may lie in, and its subscripts there.
//   - A value is what an expression gives once its side effects are emitted: an ir.Expr, or a place.
//   - A cell is a pointer variable. Which objects it may point into is known at each point of the code,
//     and where in them is held in integer variables. So p += 2 becomes p_offset = p_offset + 2.
//
// What a pointer holds on a later round of a loop is known only at the loop's end. So a function is lowered again,
// from the facts that the last pass learnt, until a pass learns nothing.
//
// C that is not modelled stops the lowering with its name, in a *source.Unsupported. Nothing is skipped.
package lower
