package source

// The codes of diagnostics that more than one package gives, or asks about.
const (
	CodeLimit           = "limit-exceeded"   // input that is past a stated limit
	CodeSyntax          = "syntax-error"     // text that is not C
	CodeUnsupported     = "unsupported"      // C that is not modelled
	CodeUnsetRead       = "unset-read"       // a local is read before it has a value
	CodeUndefinedResult = "undefined-result" // a division by zero, or a shift or conversion out of range
	CodeInitialValue    = "initial-value"    // a static or a global that starts with another value
)
