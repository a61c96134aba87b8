package syntax

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
)

// pragmaBearings judges a pragma by its first words. Any other is Foreign.
var pragmaBearings = map[Bearing][]string{
	Harmless: {
		"GCC diagnostic", "GCC unroll", "GCC novector", "GCC target", "GCC visibility", "GCC warning", "GCC system_header",
		"GCC poison", "GCC dependency", "clang diagnostic", "message", "warning", "region", "endregion", "mark", "comment",
		"ident", "scop", "endscop", "live-out", "unroll", "nounroll", "unroll_and_jam", "nounroll_and_jam", "novector",
		"loop_count", "STDC FENV_ACCESS", "STDC FP_CONTRACT OFF",
	},
	Directive: {"omp", "GCC ivdep", "ivdep"},
	Claim:     {"acc", "simd", "vector"},
}

// pragmas is those yet to come, and the state that the earlier ones have left.
type pragmas struct {
	ahead []preprocess.Pragma
	// Each stack ends with the pragma that is in force, or nil.
	packing, options []*preprocess.Pragma
	byteOrder        *preprocess.Pragma
	renamed          map[string]*preprocess.Pragma // names that may stand for something in another file
}

func newPragmas(all []preprocess.Pragma) pragmas {
	p := pragmas{ahead: all, packing: []*preprocess.Pragma{nil}, options: []*preprocess.Pragma{nil}, renamed: map[string]*preprocess.Pragma{}}
	for i := range all {
		if words := all[i].Words; len(words) > 1 && (words[0].Text == "weak" || words[0].Text == "redefine_extname") {
			p.renamed[words[1].Text] = &all[i]
		}
	}
	return p
}

// takePragmas obeys those that stand before the next token.
func (s *skeleton) takePragmas() {
	p := &s.pragmas
	for ; len(p.ahead) > 0 && p.ahead[0].Before <= s.next; p.ahead = p.ahead[1:] {
		pragma := &p.ahead[0]
		is := func(start string) bool { return strings.HasPrefix(spelling(pragma.Words)+" ", start+" ") }
		switch {
		case is("pack"):
			p.pack(pragma)
			if s.depth > 0 { // it may be inside a struct
				s.notePragma(pragma, Layout)
			}
		case is("scalar_storage_order"):
			p.byteOrder = pragma
		case is("GCC push_options"):
			p.options = pushed(p.options)
		case is("GCC pop_options"):
			p.options = popped(p.options)
		case is("GCC reset_options"):
			p.options[len(p.options)-1] = nil
		case is("GCC optimize"):
			if bearingOfOptions(pragma.Words[2:]) != Harmless {
				p.options[len(p.options)-1] = pragma
			}
		case is("weak"), is("redefine_extname"), slices.ContainsFunc(pragmaBearings[Harmless], is):
		case slices.ContainsFunc(pragmaBearings[Directive], is):
			s.notePragma(pragma, Directive)
		case slices.ContainsFunc(pragmaBearings[Claim], is):
			s.notePragma(pragma, Claim)
		default:
			s.notePragma(pragma, Foreign)
		}
	}
}

// pack follows pack(n), pack(), pack(push, n) and pack(pop). It errs toward a packing that stays in force.
func (p *pragmas) pack(pragma *preprocess.Pragma) {
	switch text := spelling(pragma.Words); {
	case text == "pack ( )":
		p.packing[len(p.packing)-1] = nil
	case text == "pack ( pop )":
		p.packing = popped(p.packing)
	case text == "pack ( push )":
		p.packing = pushed(p.packing)
	case strings.HasPrefix(text, "pack ( push"):
		p.packing = append(p.packing, pragma)
	default:
		p.packing[len(p.packing)-1] = pragma
	}
}

func pushed(stack []*preprocess.Pragma) []*preprocess.Pragma {
	return append(stack, stack[len(stack)-1])
}

func popped(stack []*preprocess.Pragma) []*preprocess.Pragma { return stack[:max(len(stack)-1, 1)] }

// notePragma takes nil for none.
func (s *skeleton) notePragma(pragma *preprocess.Pragma, bearing Bearing) {
	if pragma != nil {
		text := "#pragma " + pragma.String()
		s.note(Extension{Span: pragma.Span, Text: text, Construct: text, Bearing: bearing, Arguments: pragma.Words})
	}
}

// notePragmasInForce is called at each opening brace, to which they may apply.
func (s *skeleton) notePragmasInForce(isRecord bool) {
	p := &s.pragmas
	if isRecord {
		s.notePragma(p.packing[len(p.packing)-1], Layout)
		s.notePragma(p.byteOrder, Unmodelled)
	} else if s.depth == 0 && s.previous() != "=" {
		s.notePragma(p.options[len(p.options)-1], Unmodelled)
	}
}

// Lasts reports whether a pragma may bear on all the code that follows it.
func Lasts(pragma preprocess.Pragma) bool {
	starts := func(start string) bool { return strings.HasPrefix(spelling(pragma.Words)+" ", start+" ") }
	return slices.ContainsFunc([]string{"pack", "scalar_storage_order", "GCC optimize"}, starts)
}
