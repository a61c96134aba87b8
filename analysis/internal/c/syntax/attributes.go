package syntax

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
)

// harmlessAttributes steer warnings, inlining, placement or the choice of instructions, and never a value.
var harmlessAttributes = strings.Fields(`
	access alloc_align alloc_size always_inline inline artificial assume_aligned cdecl cold const counted_by deprecated
	designated_init dllexport dllimport error externally_visible fallthrough flatten force_align_arg_pointer format
	format_arg gnu_inline hot leaf likely malloc may_alias maybe_unused minsize ms_abi no_icf no_instrument_function
	no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined
	no_split_stack no_stack_protector noalias noclone nodebug nodiscard noescape noinline noipa nonstring noplt noreturn
	nothrow optnone pure regparm reproducible restrict retain returns_nonnull section sentinel stack_protect stdcall
	sysv_abi target target_clones tls_model unavailable unlikely unsequenced unused used vectorcall visibility
	warn_unused_result warning`)

// bearingOfAttribute refuses an attribute that it does not know.
func bearingOfAttribute(name string, arguments []preprocess.Token) Bearing {
	switch name {
	case "aligned", "align", "packed", "ms_struct", "gcc_struct":
		return Layout
	case "vector_size", "ext_vector_type":
		return Vector
	case "nonnull":
		return NonNull
	case "constructor", "destructor":
		return Runs
	case "optimize":
		return bearingOfOptions(arguments)
	}
	if slices.Contains(harmlessAttributes, name) {
		return Harmless
	}
	return Unmodelled
}

// harmlessOptions are the starts of the options that change how code is optimised, and no value.
var harmlessOptions = strings.Fields(`O0 O1 O2 O3 Os Og Oz 0 1 2 3 align- fp-contract=off inline ipa- loop- no-fast-math
	omit-frame-pointer peel- prefetch- schedule- split- stack-protector strict-aliasing tree- unroll- unswitch- vect- wrapv`)

// bearingOfOptions judges the arguments of the attribute or the pragma optimize.
func bearingOfOptions(arguments []preprocess.Token) Bearing {
	isSeparator := func(r rune) bool { return strings.ContainsRune(`"(), `, r) }
	for option := range strings.FieldsFuncSeq(spelling(arguments), isSeparator) {
		option = strings.TrimPrefix(strings.TrimPrefix(option, "-f"), "-")
		starts := func(start string) bool {
			return strings.HasPrefix(option, start) || strings.HasPrefix(option, "no-"+start)
		}
		if !slices.ContainsFunc(harmlessOptions, starts) {
			return Unmodelled
		}
	}
	return Harmless
}

// noteAttributes goes through the list inside the brackets that open at a token.
func (s *skeleton) noteAttributes(opener int) {
	for i, end := opener+1, int(s.closers[opener]); i < end; i++ {
		name := &s.in[i]
		if name.Kind != preprocess.Identifier || strings.HasPrefix(s.in[i+1].Text, ":") { // a comma, or the gnu of gnu::pure
			continue
		}
		last := max(i, int(s.closers[i+1]))
		bare := strings.Trim(name.Text, "_")
		bearing := bearingOfAttribute(bare, s.in[i+1:last+1])
		s.note(Extension{Span: typed(name), Text: spelling(s.in[i : last+1]), Construct: "the attribute " + bare, Bearing: bearing,
			Arguments: s.in[i+1 : last+1]})
		i = last
	}
}
