package target

import (
	"cmp"
	_ "embed"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"
)

// flagFacts has a row for each flag that changes the predefined macros: the processor or "*",
// a blank, the flag, and after a tab each, "-NAME" for a macro that goes or the definition of one that comes.
//
//go:embed facts/flags.txt
var flagFacts string

// row gives the changes that a flag makes.
func row(arch Arch, flag string) (changes []string, found bool) {
	for _, start := range []string{"\n* " + flag, "\n" + string(arch) + " " + flag} {
		if _, rest, found := strings.Cut(flagFacts, start+"\t"); found {
			line, _, _ := strings.Cut(rest, "\n")
			return strings.Split(line, "\t"), true
		}
		if strings.Contains(flagFacts, start+"\n") {
			return nil, true
		}
	}
	return nil, false
}

func hasRow(arch Arch, flag string) bool {
	_, found := row(arch, flag)
	return found
}

// spellings gives, for a flag with no row, one that changes the same macros.
var spellings = map[string]string{
	"-O": "-O1", "-O2": "-O1", "-O3": "-O1", "-O4": "-O1", "-O5": "-O1", "-O6": "-O1", "-O7": "-O1", "-O8": "-O1", "-O9": "-O1", "-Og": "-O1",
	"-fno-pic": "-fno-pie", "-fno-PIC": "-fno-pie", "-fno-PIE": "-fno-pie",
	"-fno-signed-char": "-funsigned-char", "-fno-unsigned-char": "-fsigned-char", "-fcf-protection": "-fcf-protection=full",
	"-fopenmp=libomp": "-fopenmp", "-fopenmp=libgomp": "-fopenmp",
}

// predefine works out how the flags change the macros of plain gcc. The level of optimisation and the
// processor come first wherever they stand, since a flag for one feature overrules them.
func (t *Target) predefine(standard string) {
	t.changes = map[string]string{}
	t.unsure = map[string]string{}
	if standard != "gnu17" {
		t.apply("-std=" + standard)
	}
	if level := "-O" + t.value("-O"); t.has(level) {
		t.apply(level)
	}
	t.applyProcessor()
	for _, flag := range t.flags {
		if sanitizers, found := strings.CutPrefix(flag, "-fsanitize="); found {
			for name := range strings.SplitSeq(sanitizers, ",") {
				t.apply("-fsanitize=" + name)
			}
		} else if !slices.Contains([]string{"-std", "-O", "-march", "-mcpu", "-mtune"}, family(flag)) {
			t.apply(flag)
		}
	}
	if t.has("-Ofast") && t.has("-fno-fast-math") { // it undoes only a part
		for _, name := range []string{"__GCC_IEC_559_COMPLEX", "__STDC_IEC_559_COMPLEX__", "__STDC_IEC_60559_COMPLEX__"} {
			t.unsure[name] = "-Ofast"
		}
	}
	if t.Arch == X8664 && len(t.changes) > 0 {
		t.deriveX86()
	}
}

// apply makes the changes of a flag, and reports whether it has a row.
func (t *Target) apply(flag string) bool {
	changes, found := row(t.Arch, cmp.Or(spellings[flag], flag))
	for _, change := range changes {
		name := macroName(strings.TrimPrefix(change, "-"))
		switch {
		case change[0] == '-':
			change = ""
		case change == name:
			change += " 1"
		}
		t.changes[name] = change
		delete(t.unsure, name)
	}
	return found
}

func (t *Target) applyProcessor() {
	flag := "-march=" + t.value("-march=")
	if !t.has(flag) {
		flag = "-mcpu=" + t.value("-mcpu=")
	}
	if t.has(flag) && (ArchOf(flag) == t.Arch || ArchOf(flag) == "") {
		parts := strings.Split(flag, "+")
		known := t.apply(parts[0])
		for _, extension := range parts[1:] {
			known = t.apply("+"+extension) && known
		}
		if !known {
			t.leaveOpen(flag, "")
		}
		// What these imply depends on the version of the architecture.
		if slices.Contains(parts, "fp16") || slices.Contains(parts, "sve") || slices.Contains(parts, "sve2") {
			t.leaveOpen(flag, "__ARM_FEATURE_FP16_FML")
		}
	}
	if tuning := t.value("-mtune="); tuning != "" && t.Arch == X8664 {
		for name := range t.changes {
			if strings.HasPrefix(name, "__tune_") {
				t.changes[name] = ""
			}
		}
		if !t.apply("-mtune=" + tuning) {
			t.leaveOpen("-mtune="+tuning, "__tune_")
		}
	}
}

// leaveOpen makes unsure each macro with a prefix that some choice of processor defines, and that is not defined yet.
func (t *Target) leaveOpen(flag, prefix string) {
	for line := range strings.Lines(flagFacts) {
		rest, isOurs := strings.CutPrefix(line, string(t.Arch)+" ")
		if !isOurs || !strings.HasPrefix(rest, "-m") && !strings.HasPrefix(rest, "+") ||
			strings.HasPrefix(rest, "-mno-") || strings.HasPrefix(rest, "+no") || strings.HasPrefix(rest, "-mgeneral") {
			continue
		}
		for _, change := range strings.Split(strings.TrimSuffix(rest, "\n"), "\t")[1:] {
			name := macroName(strings.TrimPrefix(change, "-"))
			if strings.HasPrefix(name, prefix) && t.changes[name] == "" {
				t.unsure[name] = flag
			}
		}
	}
}

// deriveX86 sets the macros that several extensions bear on, which no one row can tell.
func (t *Target) deriveX86() {
	alignment := "16"
	if t.defines("__AVX512F__") {
		alignment = "64"
	} else if t.defines("__AVX__") {
		alignment = "32"
	}
	t.changes["__BIGGEST_ALIGNMENT__"] = "__BIGGEST_ALIGNMENT__ " + alignment
	fuses := t.defines("__FMA__") || t.defines("__FMA4__") || t.defines("__AVX512F__")
	for _, suffix := range []string{"", "F", "F32", "F32x", "F64"} {
		name := "__FP_FAST_FMA" + suffix
		t.changes[name] = ""
		if fuses {
			t.changes[name] = name + " 1"
		}
	}
}

var predefinedGroups = sync.OnceValue(func() map[Arch][]Group {
	byArch := map[Arch][]Group{}
	for _, arch := range []Arch{X8664, AArch64} {
		for _, g := range allGroups() {
			_, places, _ := strings.Cut(g.Title, " ")
			if g.isFor(arch) && strings.HasPrefix(places, predefinedPlace) { // it is listed first
				byArch[arch] = append(byArch[arch], g)
			}
		}
	}
	return byArch
})

// defines reports whether a macro is predefined.
func (t *Target) defines(name string) bool {
	if change, changed := t.changes[name]; changed {
		return change != ""
	}
	return slices.ContainsFunc(predefinedGroups()[t.Arch], func(g Group) bool {
		return strings.Contains(g.lines, "\n"+name+" ")
	})
}

// Predefined gives the macros that gcc defines before it reads a file.
func (t *Target) Predefined() iter.Seq[Macro] {
	return func(yield func(Macro) bool) {
		for _, group := range predefinedGroups()[t.Arch] {
			for m := range group.Macros() {
				if _, changed := t.changes[m.Name]; !changed && !yield(m) {
					return
				}
			}
		}
		for name, definition := range t.changes {
			if definition != "" && !yield(Macro{Name: name, Definition: definition}) {
				return
			}
		}
	}
}

// Unsure gives the macros that gcc may or may not predefine, each with the flag that leaves it open.
func (t *Target) Unsure() iter.Seq2[string, string] { return maps.All(t.unsure) }

// ExtensionMacros lists those that some choice of processor defines.
func (t *Target) ExtensionMacros() []string {
	return slices.Collect(maps.Keys(New(Config{Arch: t.Arch, Flags: []string{"-march=native"}}).unsure))
}

// OptimisationMacros lists those that some level of optimisation changes.
func OptimisationMacros() []string {
	names := slices.Collect(maps.Keys(New(Config{Arch: AArch64, Flags: []string{"-Ofast"}}).changes))
	return append(names, "__OPTIMIZE_SIZE__")
}

// macroName is the name that a definition starts with.
func macroName(definition string) string {
	if end := strings.IndexAny(definition, " ("); end >= 0 {
		return definition[:end]
	}
	return definition
}
