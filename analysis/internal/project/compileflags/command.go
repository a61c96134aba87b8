package compileflags

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// command is the state of reading one command line.
type command struct {
	Flags
	folder string // where the compiler runs
	file   string // the name of the file that it compiles
	read   Read

	nextLanguage language // of the inputs that follow, by -x
	metFile      bool
	sysroot      string
	prefix       string // of -iprefix
	expansions   int    // of @files
}

// maxExpansions ends an @file that names itself.
const maxExpansions = 100

func newCommand(from, folder, file string, read Read) *command {
	return &command{Flags: Flags{From: from, Files: []string{from}}, folder: folder, file: filepath.Base(file), read: read}
}

func (c *command) finish() Flags {
	if !c.metFile {
		c.language = cmp.Or(c.nextLanguage, c.language)
	}
	if len(c.Options.MacroHeaders)+len(c.Options.ForcedHeaders) > 0 {
		c.Options.Folder = c.folder
	}
	return c.Flags
}

// valued is a flag whose value is joined to it or is the next word. Of two that start alike, the longer comes first.
type valued struct {
	names string
	take  func(c *command, value string)
}

func ignore(*command, string) {}

var valuedFlags = []valued{
	{"-D --define-macro", func(c *command, v string) { c.Options.Define(v) }},
	{"-U --undefine-macro", func(c *command, v string) { c.Options.Undefine(v) }},
	{"-idirafter --include-directory-after", func(c *command, v string) { c.addFolder(&c.Options.LateIncludes, v) }},
	{"-I --include-directory", (*command).addInclude},
	{"-iquote", func(c *command, v string) { c.addFolder(&c.Options.QuoteIncludes, v) }},
	{"-isystem", func(c *command, v string) { c.addFolder(&c.Options.SystemIncludes, v) }},
	{"-iprefix", func(c *command, v string) { c.prefix = v }},
	{"-iwithprefixbefore", func(c *command, v string) { c.addFolder(&c.Options.Includes, c.prefix+v) }},
	{"-iwithprefix", func(c *command, v string) { c.addFolder(&c.Options.SystemIncludes, c.prefix+v) }},
	{"-isysroot --sysroot", func(c *command, v string) { c.sysroot = v }},
	{"-include-pch", ignore}, // CMake names the header too
	{"-include --include", func(c *command, v string) { c.Options.ForcedHeaders = append(c.Options.ForcedHeaders, v) }},
	{"-imacros --imacros", func(c *command, v string) { c.Options.MacroHeaders = append(c.Options.MacroHeaders, v) }},
	{"-x --language", (*command).setLanguage},
	{"--std", func(c *command, v string) { c.addForTarget("-std=" + v) }},
	{"-target --target", func(c *command, v string) { c.setTriple(v, "--target="+v) }},
	{"-arch", func(c *command, v string) { c.Foreign = "-arch " + v }}, // only Apple's compilers take it
	{"-o --output -MF -MT -MQ -MJ -L -l -T -z -B -Xlinker -Xassembler --param -dumpbase-ext -dumpbase -dumpdir -aux-info " +
		"--serialize-diagnostics --gcc-toolchain", ignore},
}

// harmlessFlags bear on warnings, debugging, linking and the files that are written. Without the system's folders,
// a build finds the same standard headers somewhere else.
var (
	harmlessFlags = strings.Fields(`-c -S -E -P -C -H -v -w -s -p -pg -pipe -pie -no-pie -rdynamic -nostdlib -nostartfiles -nodefaultlibs
		-nostdinc -nostdinc++ -M -MM -MD -MMD -MP -MG --coverage -coverage --compile --verbose -Qunused-arguments -no-canonical-prefixes -- -`)
	harmlessPrefixes = strings.Fields(`-W -g -pedantic --pedantic -shared -static -save-temps -stdlib= -Rpass -fmodules-ts -fmodule-mapper=
		-specs=/usr/lib/rpm/redhat/ -specs=/usr/share/dpkg/`)
)

func (c *command) parse(words []string) {
	// These two pass on the next word, which means the same as it would alone.
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "-Xpreprocessor" || word == "-Xclang" })
	for len(words) > 0 {
		words = c.take(words[0], words[1:])
	}
}

// take reads one flag or input, and gives the words that are left.
func (c *command) take(word string, rest []string) []string {
	switch {
	case strings.HasPrefix(word, "@"):
		return slices.Concat(c.expand(word), rest)
	case !strings.HasPrefix(word, "-"):
		if filepath.Base(word) == c.file {
			c.language = cmp.Or(c.nextLanguage, c.language)
			c.metFile = true
		}
		return rest
	case strings.HasPrefix(word, "-Wp,"):
		c.parse(strings.Split(word, ",")[1:])
		return rest
	case word == "--driver-mode=g++":
		c.language = cPlusPlus
		return rest
	}
	for _, flag := range valuedFlags {
		for name := range strings.FieldsSeq(flag.names) {
			value, found := strings.CutPrefix(word, name)
			if strings.HasPrefix(name, "--") && value != "" {
				value, found = strings.CutPrefix(word, name+"=")
			}
			if !found {
				continue
			}
			if value == "" && len(rest) > 0 {
				value, rest = rest[0], rest[1:]
			}
			flag.take(c, strings.TrimSpace(value))
			return rest
		}
	}
	c.addForTarget(word)
	return rest
}

// addForTarget leaves a flag to package target, unless it is known to be harmless.
func (c *command) addForTarget(flag string) {
	hasPrefix := func(prefix string) bool { return strings.HasPrefix(flag, prefix) }
	if slices.Contains(harmlessFlags, flag) || slices.ContainsFunc(harmlessPrefixes, hasPrefix) || target.IsHarmless(flag) {
		return
	}
	config := &c.Options.Target
	config.Flags = append(config.Flags, flag)
	config.Arch = cmp.Or(config.Arch, target.ArchOf(flag))
}

// expand gives the words in an @file. One that cannot be read is a flag that is not modelled.
func (c *command) expand(word string) []string {
	path := source.Join(c.folder, word[len("@"):])
	if filepath.Ext(path) == ".modmap" { // CMake writes it during the build, for the modules of C++
		return nil
	}
	c.expansions++
	data, err := c.read(path)
	if err != nil || c.expansions > maxExpansions {
		c.addForTarget(word)
		return nil
	}
	c.Files = append(c.Files, path)
	return splitCommand(string(data))
}

func (c *command) addInclude(folder string) {
	if folder == "-" { // it changes what the other folders mean
		c.addForTarget("-I-")
		return
	}
	c.addFolder(&c.Options.Includes, folder)
}

func (c *command) addFolder(list *[]string, folder string) {
	for _, mark := range []string{"=", "$SYSROOT"} {
		if rest, found := strings.CutPrefix(folder, mark); found {
			folder = c.sysroot + rest
		}
	}
	*list = append(*list, source.Join(c.folder, folder))
}
