package render

// rule is what a code-scanning service shows for a diagnostic code.
type rule struct{ title, meaning, advice string }

const (
	applyFix = "Run the counterexample with --reproducer, and apply the fix if one is offered."
	simplify = "Check the rewrite in smaller steps, or narrow the check with `function`, `output` or `pin`."
	mendFile = "Correct the input as the message says."
)

var rules = map[string]rule{
	"index-mismatch":     {"Wrong subscript", "A subscript picks another element than the original's does.", applyFix},
	"leaf-mismatch":      {"Wrong variable or constant", "Another variable or constant is used than in the original.", applyFix},
	"operator-mismatch":  {"Wrong operation", "The same values are combined in another way than in the original.", applyFix},
	"bound-mismatch":     {"Wrong loop bound", "A loop drops iterations of the original, or adds some.", applyFix},
	"guard-mismatch":     {"Wrong condition", "A condition keeps a statement from running, or fails to.", applyFix},
	"order-violation":    {"Wrong order", "A value is read before it is written, or after it is overwritten.", applyFix},
	"type-mismatch":      {"Wrong type", "A value is narrowed or converted where the original's is not.", applyFix},
	"missing-output":     {"Output not written", "An element that the original writes is left alone.", applyFix},
	"extra-output":       {"Extra output", "An element is written that the original leaves alone.", applyFix},
	"unset-read":         {"Read of an unset value", "A local is read before it has a value.", applyFix},
	"out-of-bounds":      {"Access out of bounds", "An access leaves its array, where the original's do not.", applyFix},
	"undefined-result":   {"Undefined behaviour", "An operation is undefined where the original has none that is.", applyFix},
	"endless-loop":       {"Endless loop", "A loop never ends, where the original returns.", applyFix},
	"race":               {"Data race", "Two threads or lanes may touch one element at once, and one writes it.", applyFix},
	"data-sharing":       {"Wrong OpenMP clause", "A clause gives each thread a copy of a variable, which changes the result.", applyFix},
	"rounding":           {"Other rounding", "The sides agree over the reals, and round differently.", "If that is acceptable, add `// loopeq: float real`."},
	"special-floats":     {"Other special floats", "The sides differ in the sign of a zero, an infinity or a NaN.", "If no caller minds, add `// loopeq: float real`."},
	"value-mismatch":     {"Wrong output", "An output differs, in a run too long to trace to a cause.", "Check the pair at a smaller size, with -D."},
	"unproved":           {"Not proved", "No proof was found, and no run showed a difference.", simplify},
	"unproved-threads":   {"Threads not proved", "No race was seen, and none was ruled out.", "State what the sizes rule out with `assume`, or set `openmp ignore`."},
	"unsupported":        {"Unsupported C", "The code is valid C that loopeq does not model.", "Move it out of the compared function, or name another with `function`."},
	"unread-header":      {"Header not found", "The code depends on what a header may define that was not found.", "Name its folder with -I, or settle the macro with -D or -U."},
	"unmodelled-flag":    {"Unmodelled compiler flag", "The build has a flag that may change what the code does.", "Give -p a folder with other flags."},
	"c-plus-plus":        {"C++", "The code is not C, or means something else in C++.", "Move the kernel to a C file."},
	"unsatisfiable":      {"Contradictory assumes", "No sizes satisfy the assumes, so a proof would say nothing.", "Correct the `assume` settings."},
	"undefined-original": {"Undefined original", "The original has undefined behaviour at every size.", "Fix the original first."},
	"initial-value":      {"Other initial value", "The files give a variable different initial values.", "Make it const to have those compared."},
	"missing-body":       {"Body on one side only", "A called function has a body in only one of the files.", "Define it in both, or in neither."},
	"not-compared":       {"Function not compared", "A function of the original has no counterpart.", "If it was renamed, add `// loopeq: function old=new`."},
	"no-output":          {"Nothing to compare", "Neither side leaves anything that a caller can see.", "Name another function with `function`."},
	"proof-budget":       {"Proof too large", "The proof outgrew its budget of work.", simplify},
	"timeout":            {"Out of time", "The check ran past its time limit.", "Allow more with --timeout. " + simplify},
	"internal-error":     {"Internal error", "A bug in loopeq stopped the check.", "Report it with the two files."},
	"unchecked-change":   {"Change not checked", "The sides differ in text that the preprocessor skipped.", "Choose that branch with -D, -U or --target."},
	"several-builds":     {"Several builds", "The project compiles the pair in several ways, and each was checked.", "Give -p a folder with one entry to check just that."},
	"overread":           {"Read beyond the original", "More of an unsized array is read than the original touches.", "Make sure that callers own those elements."},
	"overwrite":          {"Write beyond the original", "More of an unsized array is written than the original touches.", "Make sure that callers own those elements, and that no other thread uses them."},
	"in-place":           {"Fails in place", "The original works with an output equal to an input, and the rewrite does not.", "Load before storing, or declare the pointers restrict."},
	"sizes-limited":      {"Sizes limited", "An extent or a type bounds the sizes that the proof covers.", "If larger sizes never occur, say so with `assume`."},
	"interface-changed":  {"Interface changed", "A layout, a table or an initialiser differs, and no compared function shows it.", "Check the other files that use it."},
	"unpaired":           {"File with no partner", "A file was not checked, since there is nothing to compare it with.", "Restore its partner, or name one with `// loopeq: original`."},
	"pin":                {"Pin not used", "A pin is false, or could not be proved.", "Correct the pin, or remove it."},
	"bad-pin":            {"Malformed pin", "A pin is malformed, or names a variable that is not there.", "Correct the pin, or remove it."},
	"syntax-error":       {"Syntax error", "The file does not parse as C.", mendFile},
	"invalid-c":          {"Invalid C", "A compiler would refuse the code.", mendFile},
	"preprocessor-error": {"Preprocessor error", "There is an #error, a malformed directive or a wrong use of a macro.", mendFile},
	"missing-header":     {"Missing header", "A header is in no folder that is searched.", "Name its folder with -I, or generate a compile_commands.json."},
	"bad-setting":        {"Bad setting", "A setting is misspelt or malformed, or names something that is not there.", mendFile},
	"no-common-function": {"No common function", "The two files define no function with the same name.", "If one was renamed, add `// loopeq: function old=new`."},
	"signature-mismatch": {"Other signature", "Parameters, globals or the result differ in number or type.", "Give both sides one signature, with a wrapper if need be."},
	"missing-file":       {"Missing file", "A file does not exist.", mendFile},
	"unreadable-file":    {"Unreadable file", "A file or a folder cannot be read, or git does not know the revision.", mendFile},
	"bad-compile-flags":  {"Bad compiler flags", "The file of compiler flags is malformed or missing.", "Generate it again."},
	"limit-exceeded":     {"Limit exceeded", "The input or the check is past a stated limit.", "Allow more with --memory-limit, or split the file."},
}
