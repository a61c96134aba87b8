package compileflags

import (
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// language is what a command says that a file is written in.
type language uint8

const (
	byExtension language = iota
	plainC
	cPlusPlus
)

// CPlusPlusExtensions end the names of the files that gcc takes for C++.
var CPlusPlusExtensions = strings.Fields(".cc .cp .cxx .cpp .CPP .c++ .C .ii .hh .H .hp .hxx .hpp .HPP .h++ .tcc")

// For gives the options with which these flags build a file.
func (f Flags) For(file *source.File) preprocess.Options {
	options := f.Options
	options.Target.CPlusPlus = f.language == cPlusPlus ||
		f.language == byExtension && slices.Contains(CPlusPlusExtensions, filepath.Ext(file.Path))
	return options
}

func (c *command) setLanguage(name string) {
	switch name {
	case "c", "c-header", "cpp-output":
		c.nextLanguage = plainC
	case "c++", "c++-header", "c++-cpp-output":
		c.nextLanguage = cPlusPlus
	case "none":
		c.nextLanguage = byExtension
	default:
		c.addForTarget("-x " + name)
	}
}

// launchers run the compiler that follows them.
var launchers = strings.Fields("ccache sccache distcc icecc buildcache env")

// foreignCompilers have another target, or other rules for floats, whatever their flags.
var foreignCompilers = strings.Fields("cl clang-cl nvcc nvc nvc++ hipcc emcc em++ icc icpc icx icpx armcc armclang iccarm sdcc")

// takeCompiler reads the words of a command up to its compiler, and gives the rest.
func (c *command) takeCompiler(words []string) []string {
	for len(words) > 0 && !strings.HasPrefix(words[0], "-") {
		word := words[0]
		words = words[1:]
		name := strings.TrimSuffix(word[strings.LastIndexAny(word, `/\`)+1:], ".exe")
		if variable, _, isAssignment := strings.Cut(word, "="); isAssignment && strings.HasSuffix(variable, "PATH") && variable != "PATH" {
			c.addForTarget(word) // CPATH and its like add folders
		} else if !isAssignment && !slices.Contains(launchers, name) {
			c.setCompiler(name)
			break
		}
	}
	return words
}

// setCompiler reads a name such as aarch64-linux-gnu-g++-12.
func (c *command) setCompiler(name string) {
	unversioned := strings.TrimRight(name, "-.0123456789")
	triple, program := "", unversioned
	if i := strings.LastIndexByte(unversioned, '-'); i >= 0 {
		triple, program = unversioned[:i], unversioned[i+1:]
	}
	if strings.HasSuffix(program, "++") || strings.HasSuffix(program, "cxx") {
		c.language = cPlusPlus
	}
	if !slices.Contains([]string{"cc", "gcc", "c++", "g++"}, program) {
		c.Compiler = name
	}
	switch {
	case slices.Contains(foreignCompilers, unversioned):
		c.Foreign = name
	case strings.Contains(triple, "-"), triple == "avr", triple == "mingw32":
		c.setTriple(triple, name)
	}
}

// setTriple reads a target such as x86_64-pc-linux-gnu, which the given word names.
func (c *command) setTriple(triple, word string) {
	processor, system, _ := strings.Cut(triple, "-")
	isLinux := strings.Contains(system, "linux") && !strings.HasSuffix(system, "32") // gnux32 and gnu_ilp32 have a short long
	c.Foreign = ""
	switch {
	case isLinux && (processor == "x86_64" || processor == "amd64"):
		c.Options.Target.Arch = target.X8664
	case isLinux && (processor == "aarch64" || processor == "arm64"):
		c.Options.Target.Arch = target.AArch64
	default:
		c.Foreign = word
	}
}
