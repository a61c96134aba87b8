package blame

import "loopeq/analysis/internal/explain/fix"

// The codes of findings. Scripts match on them.
const (
	codeIndex         = "index-mismatch"    // a subscript picks another element than the original does
	codeLeaf          = "leaf-mismatch"     // another variable or constant is used
	codeOperator      = "operator-mismatch" // the same values are combined in another way
	codeBound         = "bound-mismatch"    // a loop drops iterations, or adds some
	codeGuard         = "guard-mismatch"    // a condition keeps a statement from running, or fails to
	codeOrder         = "order-violation"   // a value is read before it is written or after it is overwritten
	codeType          = "type-mismatch"     // a value is narrowed or converted where the original's is not
	codeMissing       = "missing-output"    // an element that the original writes is left alone
	codeExtra         = "extra-output"      // an element is written that the original leaves alone
	codeOutOfBounds   = "out-of-bounds"     // an access leaves its array
	codeEndless       = "endless-loop"      // a loop never ends, where the original returns
	codeRounding      = "rounding"          // the two sides differ only in how floats are rounded
	codeSpecialFloats = "special-floats"    // or in the sign of a zero, an infinity or a NaN
	codeRace          = "race"
	codeSharing       = "data-sharing"
	codeInPlace       = "in-place"
	codeValue         = "value-mismatch" // an output differs, and no single cause was found
)

// codeOf names a bug after the change that fixes it.
var codeOf = map[fix.Kind]string{
	fix.Subscript: codeIndex, fix.Bound: codeBound, fix.Guard: codeGuard, fix.Operator: codeOperator,
	fix.Operand: codeLeaf, fix.Type: codeType, fix.Extent: codeOutOfBounds, fix.Order: codeOrder,
	fix.Move: codeOrder, fix.Removal: codeExtra,
	fix.Definition: codeLeaf, fix.Call: codeBound, fix.Addition: codeMissing, fix.Brackets: codeOperator,
}
