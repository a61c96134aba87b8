package target

import (
	_ "embed"
	"slices"
	"strings"
)

// featureFacts has a line such as "* __has_builtin(memcpy) 1" for each answer that is not 0.
//
//go:embed facts/features.txt
var featureFacts string

func (t *Target) answer(operator, name string) string {
	for _, arch := range []Arch{"*", t.Arch} {
		if _, rest, found := strings.Cut(featureFacts, "\n"+string(arch)+" "+operator+"("+name+") "); found {
			answer, _, _ := strings.Cut(rest, "\n")
			return answer
		}
	}
	return "0"
}

// HasBuiltin gives the number that __has_builtin does, and whether that is sure.
// The processor's own built-in functions come and go with its extensions, and C++ has more.
func (t *Target) HasBuiltin(name string) (answer string, sure bool) {
	answer = t.answer("__has_builtin", name)
	isReserved := strings.HasPrefix(name, "__")
	if answer != "0" && !isReserved { // a function of the library, which a strict standard may not have
		return answer, !t.defines("__STRICT_ANSI__") && !t.has("-ffreestanding") &&
			!slices.ContainsFunc(t.flags, func(flag string) bool { return strings.HasPrefix(flag, "-fno-builtin") })
	}
	own := "__builtin_ia32_"
	if t.Arch == AArch64 {
		own = "__builtin_aarch64_"
	}
	return answer, !strings.HasPrefix(name, own) && (!t.CPlusPlus || answer != "0" && !slices.Contains(onlyInC, name))
}

var onlyInC = []string{"__builtin_choose_expr", "__builtin_types_compatible_p"}

// HasAttribute gives the number that __has_attribute does, or __has_c_attribute if onlyStandard is set,
// and whether that is sure. The scope is what comes before "::", if anything.
func (t *Target) HasAttribute(scope, name string, onlyStandard bool) (answer string, sure bool) {
	answer = t.answer("__has_attribute", bare(name))
	isStandard := answer != "0" && answer != "1"
	sure = !t.CPlusPlus || answer == "1" && bare(name) != "noreturn"
	switch {
	case scope == "" && onlyStandard && !isStandard:
		return "0", sure
	case scope == "":
		return answer, sure
	case bare(scope) != "gnu" || answer == "0" || bare(name) == "nodiscard" || bare(name) == "maybe_unused":
		return "0", sure
	}
	return "1", sure
}

// bare takes the underscores from a name such as __packed__.
func bare(name string) string {
	if len(name) > len("____") && strings.HasPrefix(name, "__") && strings.HasSuffix(name, "__") {
		return name[2 : len(name)-2]
	}
	return name
}
