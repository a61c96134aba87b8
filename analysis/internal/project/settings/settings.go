// Package settings reads the settings of a check from flags and from "loopeq:" comments.
//
// Both are the same thing, a Name and a value: "--assume 'n > 0'" and "// loopeq: assume n > 0".
// The value is a span, so that a complaint can point into it; a flag's lies in a small file of its own.
// Only the form of a setting is checked here. What it names is checked once the code has been read.
package settings

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/source"
)

// Name is the word that a setting starts with.
type Name string

// The settings.
const (
	Original Name = "original"
	Function Name = "function"
	Assume   Name = "assume"
	Float    Name = "float"
	Output   Name = "output"
	Input    Name = "input"
	Pin      Name = "pin"
	Define   Name = "define"
	Undefine Name = "undefine"
	Include  Name = "include"
	Target   Name = "target"
	Build    Name = "build" // the folder of the compiler's flags
	Link     Name = "link"
	Alias    Name = "alias"
	OpenMP   Name = "openmp"

	DefineOriginal    Name = "define-original"
	DefineTransformed Name = "define-transformed"
)

// examples holds every name, with a value to show in messages.
var examples = map[Name]string{
	Original: "../ref/fir.c", Function: "fir_ref=fir_fast", Assume: "n % 4 == 0", Float: "real",
	Output: "C", Input: "A", Pin: "buf[2*k] = buf[k]", Define: "N=64", Include: "../include",
	Undefine: "NDEBUG", Target: "aarch64", Build: "../out", Link: "tables.c", Alias: "out=in", OpenMP: "ignore",
	DefineOriginal: "UNROLL=1", DefineTransformed: "UNROLL=4",
}

// choices holds the values of the settings that have only a few.
var choices = map[Name][]string{Float: {"exact", "real"}, OpenMP: {"check", "ignore"}, Target: {string(target.X8664), string(target.AArch64)}}

// Setting is one value of one setting.
type Setting struct {
	Name   Name
	Value  source.Span // for a flag, in a file of its own
	IsFlag bool
}

// Text is the value as written.
func (s Setting) Text() string { return s.Value.Text() }

// Path is the value as a path. In a comment, it starts from the folder of the comment's file.
func (s Setting) Path() string {
	path := filepath.FromSlash(strings.Trim(s.Text(), `"`))
	if s.IsFlag || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(s.Value.File.Path), path)
}

// Names gives the two names of a function or an alias setting, which may be one and the same.
func (s Setting) Names() (original, transformed string) {
	original, transformed, hasTwo := strings.Cut(s.Text(), "=")
	if !hasTwo {
		transformed = original
	}
	return strings.TrimSpace(original), strings.TrimSpace(transformed)
}

// Wildcard stands for the same text in both names of a function setting.
const Wildcard = "*"

// OriginalOf gives the function that a pattern such as *_C=*_SSE2 pairs with one of the transformed side.
func OriginalOf(name, pattern string) (original string, matches bool) {
	original, transformed, hasTwo := strings.Cut(strings.ReplaceAll(pattern, " ", ""), "=")
	if !hasTwo {
		transformed = original
	}
	prefix, suffix, isPattern := strings.Cut(transformed, Wildcard)
	stem, hasPrefix := strings.CutPrefix(name, prefix)
	stem, hasSuffix := strings.CutSuffix(stem, suffix)
	return strings.Replace(original, Wildcard, stem, 1), isPattern && hasPrefix && hasSuffix
}

// Complaint is a finding that the setting cannot be used. A bad pin is a warning,
// since a check loses nothing but speed without it.
func (s Setting) Complaint(at source.Span, format string, args ...any) source.Finding {
	finding := source.Finding{Span: at, Severity: source.SeverityError, Code: "bad-setting", Message: fmt.Sprintf(format, args...)}
	if s.Name == Pin {
		finding.Severity, finding.Code = source.SeverityWarning, "bad-pin"
	}
	if at.File == nil || at.File != s.Value.File {
		finding.Span = s.Value
	}
	return finding
}

// Set is the settings of a check, with what was wrong in those that are left out.
type Set struct {
	Settings []Setting
	Problems []source.Finding
	// NearMisses warns of the comments that are almost settings.
	NearMisses []source.Finding
	// Attempted holds the names that were given, or seem to have been meant.
	Attempted []Name
}

// All lists the settings with a name, in order.
func (s *Set) All(name Name) (found []Setting) {
	for _, setting := range s.Settings {
		if setting.Name == name {
			found = append(found, setting)
		}
	}
	return found
}

// Texts lists the values of the settings with a name.
func (s *Set) Texts(name Name) (texts []string) {
	for _, setting := range s.All(name) {
		texts = append(texts, setting.Text())
	}
	return texts
}

// Paths lists the values of the settings with a name, as paths.
func (s *Set) Paths(name Name) (paths []string) {
	for _, setting := range s.All(name) {
		paths = append(paths, setting.Path())
	}
	return paths
}

// DefinesOneSide reports whether a macro is given, or seems meant, for one side alone.
func (s *Set) DefinesOneSide() bool {
	return slices.Contains(s.Attempted, DefineOriginal) || slices.Contains(s.Attempted, DefineTransformed)
}

// AddFlag adds a setting that is in no file.
func (s *Set) AddFlag(name Name, value string) {
	flag := source.NewFile(flagPath, string(name)+"="+value)
	s.add(Setting{Name: name, Value: trim(part(flag.Whole(), len(name)+1, len(flag.Text))), IsFlag: true})
}

const flagPath = "<flag>"

// InFlag reports whether the span is in no real file, but in a flag. Its file then reads "name=value".
func InFlag(span source.Span) bool { return span.File != nil && span.File.Path == flagPath }

// TakesComment reports whether a new comment, written as after the marker, would not lose to a flag.
func (s *Set) TakesComment(text string) bool {
	name, _, _ := strings.Cut(text, " ")
	return !slices.ContainsFunc(s.All(Name(name)), func(setting Setting) bool { return setting.IsFlag })
}

// With is a copy with one more setting, written as after "loopeq:".
func (s *Set) With(text string) *Set {
	more := &Set{}
	more.parseLine(source.NewFile(flagPath, text).Whole())
	kept := slices.DeleteFunc(slices.Clone(s.Settings), func(old Setting) bool {
		return old.Name == Float && len(more.All(Float)) > 0
	})
	return &Set{Settings: append(kept, more.Settings...), Problems: more.Problems}
}

// Override lays flags over comments. A flag replaces every comment of its setting, except that
// macros, folders and linked files add up: a flag's macro is defined last, and its folder is searched first.
func Override(comments, flags *Set) *Set {
	merged := &Set{Settings: flags.All(Include), Problems: slices.Concat(flags.Problems, comments.Problems),
		Attempted: slices.Concat(flags.Attempted, comments.Attempted), NearMisses: comments.NearMisses}
	for _, setting := range comments.Settings {
		addsUp := slices.Contains([]Name{Define, DefineOriginal, DefineTransformed, Undefine, Include, Link}, setting.Name)
		if addsUp || !slices.Contains(flags.Attempted, setting.Name) {
			merged.Settings = append(merged.Settings, setting)
		}
	}
	for _, setting := range flags.Settings {
		if setting.Name != Include {
			merged.Settings = append(merged.Settings, setting)
		}
	}
	return merged
}

// add checks the form of a setting; what it names is checked once the code has been read.
func (s *Set) add(setting Setting) {
	s.attempt(setting.Name)
	if setting.Name == Output || setting.Name == Input {
		if names := fields(setting.Value); len(names) > 0 {
			for _, setting.Value = range names {
				s.Settings = append(s.Settings, setting)
			}
			return
		}
	}
	if problem, ok := s.fault(setting); ok {
		s.Problems = append(s.Problems, problem)
		return
	}
	s.Settings = append(s.Settings, setting)
}

func (s *Set) attempt(name Name) {
	if !slices.Contains(s.Attempted, name) {
		s.Attempted = append(s.Attempted, name)
	}
}

func (s *Set) fault(setting Setting) (source.Finding, bool) {
	text := setting.Text()
	allowed := choices[setting.Name]
	switch {
	case allowed != nil && !slices.Contains(allowed, text):
		return Suggest(setting.Complaint(setting.Value, "%s is %s, not %q", setting.Name, strings.Join(allowed, " or "), text), allowed), true
	case !setting.isWellFormed():
		return setting.Complaint(setting.Value, "malformed %s setting; an example is `%[1]s %s`", setting.Name, examples[setting.Name]), true
	case allowed != nil || setting.Name == Original || setting.Name == Build:
		if earlier := s.Texts(setting.Name); len(earlier) > 0 && earlier[0] != text {
			return setting.Complaint(setting.Value, "%s is already set to %s", setting.Name, earlier[0]), true
		}
	}
	return source.Finding{}, false
}

func (s Setting) isWellFormed() bool {
	switch s.Name {
	case Function:
		original, transformed := s.Names()
		stars := strings.Count(original, Wildcard)
		isName := func(pattern string) bool { return isIdentifier(strings.Replace(pattern, Wildcard, "_", 1)) }
		return stars == strings.Count(transformed, Wildcard) && isName(original) && isName(transformed)
	case Alias:
		first, second := s.Names()
		return first != second && isIdentifier(first) && isIdentifier(second)
	case Define, DefineOriginal, DefineTransformed:
		name, _, _ := strings.Cut(s.Text(), "=")
		name, _, _ = strings.Cut(name, "(")
		return isIdentifier(name)
	case Undefine:
		return isIdentifier(s.Text())
	case Pin:
		_, ok := s.Elements()
		return ok
	case Output, Input:
		return false // add has taken those that name anything
	case Original, Assume, Float, Include, Target, Build, Link, OpenMP:
	}
	return s.Text() != "" && s.Text() != "git:"
}

// Elements gives the two sides of a pin.
func (s Setting) Elements() (sides [2]source.Span, ok bool) {
	text, depth := s.Text(), 0
	for i, c := range text {
		switch {
		case c == '[':
			depth++
		case c == ']':
			depth--
		case c == '=' && depth == 0:
			right := len(text) - len(strings.TrimLeft(text[i:], "="))
			sides = [2]source.Span{trim(part(s.Value, 0, i)), trim(part(s.Value, right, len(text)))}
			return sides, sides[0].Text() != "" && sides[1].Text() != ""
		}
	}
	return sides, false
}
