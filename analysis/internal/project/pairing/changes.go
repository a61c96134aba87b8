package pairing

import (
	"context"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/project/compileflags"
	"loopeq/analysis/internal/project/revision"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// A file may behave otherwise than at a revision if its own text has changed, or that of a file that it includes, or
// its flags. Includes are followed by the last part of their names, whatever the #ifs say, so too many files are
// checked and never too few. The check of one that is not affected needs no proof.

// history compares a work tree with a revision. Its paths are absolute.
type history struct {
	Survey
	ctx    context.Context
	name   string // with its prefix
	tree   *revision.Tree
	read   Read
	listed revision.Listing
	// present has the files of the work tree, and includes the names that each of its sources includes.
	present  []string
	includes map[string][]string
	changed  map[string]bool     // by path, the files whose own text has
	tainted  map[string]bool     // by name, the files that have changed or that include one that has
	former   map[string][]string // by path, the functions of a file that is gone
	finder   compileflags.Finder
}

// anyName stands for the header of an #include that a macro names.
const anyName = "*"

// ChangedSince pairs each file in or below a folder that a change may bear on with itself at a revision, such as git:main.
func ChangedSince(ctx context.Context, name, folder string, read Read) Survey {
	h := &history{ctx: ctx, name: name, read: read, includes: map[string][]string{}, changed: map[string]bool{}, tainted: map[string]bool{}, former: map[string][]string{}}
	if err := h.list(folder); err != nil {
		h.note(source.SeverityError, "unreadable-file", folder, "cannot read %s at %s: %v", folder, name, err)
		return h.Survey
	}
	h.findChanges()
	h.spreadChanges()
	h.pairIn(folder)
	return h.Survey
}

func (h *history) list(folder string) (err error) {
	if h.tree, err = revision.Open(h.ctx, folder, strings.TrimPrefix(h.name, revision.Prefix)); err != nil {
		return err
	}
	if h.listed, err = h.tree.Files(h.ctx); err != nil {
		return err
	}
	working, err := h.tree.WorkingFiles(h.ctx)
	working = slices.AppendSeq(working, maps.Keys(h.listed))
	slices.Sort(working)
	h.present = slices.DeleteFunc(slices.Compact(working), func(path string) bool { return !revision.Exists(path) })
	return err
}

var includeLine = regexp.MustCompile(`(?m)^(?:/\*.*\*/)?[ \t]*#[ \t]*(?:include|include_next|import)\b[ \t]*(?:["<]([^">\r\n]*))?`)

func (h *history) readIncludes(path string) (names []string) {
	if file := decode(path, h.read); file != nil {
		for _, match := range includeLine.FindAllStringSubmatch(strings.ReplaceAll(file.Text, "\r", "\n"), -1) {
			names = append(names, filepath.Base(match[1]))
			if match[1] == "" {
				names[len(names)-1] = anyName
			}
		}
	}
	return names
}

// findChanges looks at the sources, the files of flags, and whatever is included.
func (h *history) findChanges() {
	matters := map[string]bool{compileflags.DatabaseName: true, compileflags.ListName: true}
	isOfInterest := func(path string) bool { return isCode(path) || matters[filepath.Base(path)] }
	for count := -1; count < len(h.includes); {
		count = len(h.includes)
		for _, path := range h.present {
			if _, isRead := h.includes[path]; !isRead && isOfInterest(path) {
				h.includes[path] = h.readIncludes(path)
				for _, name := range h.includes[path] {
					matters[name] = true
				}
			}
		}
	}
	for _, path := range slices.AppendSeq(slices.Clone(h.present), maps.Keys(h.listed)) {
		if _, isSeen := h.changed[path]; !isSeen && isOfInterest(path) {
			h.changed[path] = !h.listed.IsAsListed(path) && !haveSameTokens(h.old(path), decode(path, h.read))
			h.tainted[filepath.Base(path)] = h.tainted[filepath.Base(path)] || h.changed[path]
			h.tainted[anyName] = h.tainted[anyName] || h.changed[path]
		}
	}
}

// old gives a file as the revision has it, or nil.
func (h *history) old(path string) *source.File {
	if h.listed[path] == "" {
		return nil
	}
	return decode(path, func(path string) ([]byte, error) { return h.tree.ReadFile(h.ctx, path, source.MaxFileSize+1) })
}

// haveSameTokens reports whether two files differ in nothing but comments that are no settings, and line ends.
// A token must stay where it is, for the sake of directives and __LINE__.
func haveSameTokens(a, b *source.File) bool {
	if a == nil || b == nil || !isCode(a.Path) || strings.Contains(a.Text+b.Text, settings.Marker) {
		return false
	}
	first, errOfFirst := preprocess.Lex(a.Whole())
	second, errOfSecond := preprocess.Lex(b.Whole())
	return errOfFirst == nil && errOfSecond == nil && slices.EqualFunc(first, second, func(x, y preprocess.Token) bool {
		line, column := a.Position(x.Span.Start)
		otherLine, otherColumn := b.Position(y.Span.Start)
		return x.Text == y.Text && line == otherLine && column == otherColumn
	})
}

func (h *history) includesChange(path string) bool {
	return slices.ContainsFunc(h.includes[path], func(name string) bool { return h.tainted[name] })
}

func (h *history) spreadChanges() {
	for grew := true; grew; {
		grew = false
		for path := range h.includes {
			if name := filepath.Base(path); !h.tainted[name] && h.includesChange(path) {
				h.tainted[name], grew = true, true
			}
		}
	}
}

// flagsChanged reports whether a file of flags for a source has, or a header that those force on it.
func (h *history) flagsChanged(path string) (isChanged bool) {
	all, err := h.finder.Find(path, func(flags string) ([]byte, error) {
		isChanged = isChanged || h.changed[flags] && h.listed[flags] != ""
		return h.read(flags)
	})
	for _, flags := range all {
		forced := slices.Concat(flags.Options.MacroHeaders, flags.Options.ForcedHeaders)
		isChanged = isChanged || slices.ContainsFunc(forced, func(header string) bool { return h.tainted[filepath.Base(header)] })
	}
	return isChanged || err != nil
}

func (h *history) pairIn(folder string) {
	top := source.RealPath(folder)
	// spelt gives a path as the user would, from the folder as it was given.
	spelt := func(path string) string {
		relative, _ := filepath.Rel(top, path) // both are absolute
		return filepath.Join(folder, relative)
	}
	isInside := func(path string) bool {
		return isCode(path) && strings.HasPrefix(path, strings.TrimSuffix(top, "/")+"/")
	}
	gone := slices.DeleteFunc(slices.Sorted(maps.Keys(h.listed)), func(path string) bool { return !isCode(path) || revision.Exists(path) })
	for _, path := range h.present {
		if !isInside(path) || !h.needsCheck(path) {
			continue
		}
		if h.listed[path] != "" {
			h.Pairs = append(h.Pairs, Pair{h.name, spelt(path)})
		} else if former := h.formerPath(path, gone); former != "" {
			h.Pairs = append(h.Pairs, Pair{h.name + ":" + spelt(former), spelt(path)})
			gone = slices.DeleteFunc(gone, func(other string) bool { return other == former })
		} else if named := asTransformed(spelt(path), h.read); len(named) > 0 {
			h.Pairs = append(h.Pairs, named...)
		} else if len(definitionsIn(path, h.read)) > 0 {
			h.unpaired(spelt(path), "%s is new since %s, so there is nothing to compare it with", filepath.Base(path), h.name)
		}
	}
	for _, path := range gone {
		if old := h.old(path); isInside(path) && old != nil && len(definitionsOf(old)) > 0 {
			h.unpaired(spelt(path), "%s is gone since %s, so its functions are compared with nothing", filepath.Base(path), h.name)
		}
	}
}

// needsCheck leaves a header to the files that include it, if there are any: it may not compile by itself.
func (h *history) needsCheck(path string) bool {
	hasCode := func() bool { return len(definitionsIn(path, h.read)) > 0 }
	if !isHeader(path) {
		return h.changed[path] || (h.includesChange(path) || h.flagsChanged(path)) && hasCode()
	}
	for _, names := range h.includes {
		if slices.Contains(names, filepath.Base(path)) {
			return false
		}
	}
	return (h.changed[path] || h.includesChange(path)) && hasCode()
}

// formerPath finds the file that a new one was renamed from: of those that are gone, the one that has the most of its
// functions, if that is at least half. It may give "".
func (h *history) formerPath(path string, gone []string) (former string) {
	names := definitionsIn(path, h.read)
	most := max(len(names)-1, 0) / 2
	for _, other := range gone {
		if h.former[other] == nil {
			h.former[other] = append([]string{}, definitionsOf(h.old(other))...)
		}
		shared := len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(h.former[other], name) }))
		if shared > most || shared == most && former != "" && filepath.Base(other) == filepath.Base(path) {
			former, most = other, shared
		}
	}
	return former
}
