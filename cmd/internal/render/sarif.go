package render

import (
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"loopeq/analysis"
)

// SARIF prints one SARIF 2.1.0 log of all reports, when it is closed.
func SARIF(out io.Writer, version string) Printer {
	return &sarifPrinter{out: out, version: version, results: []object{}}
}

type object = map[string]any

type sarifPrinter struct {
	out            io.Writer
	version        string
	rules          []string
	results, pairs []object
}

func (p *sarifPrinter) Print(report *analysis.Report) error {
	p.pairs = append(p.pairs, object{
		"original": report.Original, "transformed": report.Transformed, "verdict": report.Verdict,
		"partial": report.Partial, "assumptions": report.Assumptions,
	})
	isFile := func(path string) bool {
		_, wasRead := report.Sources[path]
		return wasRead && !strings.HasPrefix(path, "git:") || isOnDisk(path)
	}
	for _, d := range report.Diagnostics {
		p.addResult(d, report.Transformed, isFile)["properties"] = object{"verdict": report.Verdict}
	}
	return nil
}

func (p *sarifPrinter) PrintAlone(diagnostics []analysis.Diagnostic) error {
	for _, d := range diagnostics {
		p.addResult(d, "", isOnDisk)
	}
	return nil
}

// addResult words the places that are in no file, such as a revision's, and puts the result at the start of home if it must.
func (p *sarifPrinter) addResult(d analysis.Diagnostic, home string, isFile func(path string) bool) object {
	if !slices.Contains(p.rules, d.Code) {
		p.rules = append(p.rules, d.Code)
	}
	text, locations := d.Message, []object{}
	if !isFile(d.File) {
		text = place(d.Location) + " " + text
		d.Location = analysis.Location{File: home, Line: 1, Column: 1, EndLine: 1, EndColumn: 1}
	}
	if isFile(d.File) {
		locations = append(locations, location(d.Location))
	}
	var inFiles []analysis.Related
	for _, related := range d.Related {
		if isFile(related.File) {
			inFiles = append(inFiles, related)
		} else {
			text += "\n" + place(related.Location) + " " + related.Message
		}
	}
	result := object{
		"ruleId": d.Code, "ruleIndex": slices.Index(p.rules, d.Code), "level": d.Severity, "message": message(text),
		"locations": locations, "relatedLocations": relatedLocations(inFiles), "fixes": fixes(d.Fixes),
	}
	p.results = append(p.results, result)
	return result
}

func isOnDisk(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func describeRule(code string) object {
	r := rules[code]
	return object{"id": code, "shortDescription": object{"text": r.title}, "fullDescription": object{"text": r.meaning}, "help": object{"text": r.advice}}
}

func (p *sarifPrinter) Close() error {
	described := []object{}
	for _, code := range p.rules {
		described = append(described, describeRule(code))
	}
	encoder := newEncoder(p.out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json",
		"version": "2.1.0",
		"runs": []object{{
			"tool":       object{"driver": object{"name": "loopeq", "version": p.version, "rules": described}},
			"columnKind": "unicodeCodePoints",
			"results":    p.results,
			"properties": object{"pairs": p.pairs},
		}},
	})
}

// message keeps C from being read as SARIF's own syntax: "[text](1)" is a link, and "{0}" a placeholder.
// Other brackets stay as they are, since viewers show a needless backslash.
func message(text string) object {
	return object{"text": strings.NewReplacer("](", `\](`, "{", "{{", "}", "}}").Replace(text)}
}

// artifact gives a path from the working folder if it lies there, since that is how a service finds it in the repository.
func artifact(path string) object {
	if folder, err := os.Getwd(); err == nil && filepath.IsAbs(path) {
		path = strings.TrimPrefix(path, folder+string(filepath.Separator))
	}
	address := url.URL{Path: filepath.ToSlash(path)}
	if filepath.IsAbs(path) {
		address.Scheme = "file"
	}
	return object{"uri": address.String()}
}

func region(at analysis.Location) object {
	return object{"startLine": at.Line, "startColumn": at.Column, "endLine": at.EndLine, "endColumn": at.EndColumn}
}

func location(at analysis.Location) object {
	return object{"physicalLocation": object{"artifactLocation": artifact(at.File), "region": region(at)}}
}

func relatedLocations(all []analysis.Related) []object {
	locations := []object{}
	for i, related := range all {
		l := location(related.Location)
		l["id"] = i
		l["message"] = message(related.Message)
		locations = append(locations, l)
	}
	return locations
}

func fixes(all []analysis.Fix) []object {
	converted := []object{}
	for _, fix := range all {
		if len(fix.Edits) > 0 {
			converted = append(converted, object{
				"description": message(fix.Title), "artifactChanges": changes(fix.Edits), "properties": object{"proved": fix.Proved},
			})
		}
	}
	return converted
}

// changes groups edits by file, as SARIF allows one change for each.
func changes(edits []analysis.Edit) (grouped []object) {
	var files []string
	replacements := map[string][]object{}
	for _, edit := range edits {
		if replacements[edit.File] == nil {
			files = append(files, edit.File)
		}
		replacements[edit.File] = append(replacements[edit.File], object{"deletedRegion": region(edit.Location), "insertedContent": object{"text": edit.Text}})
	}
	for _, file := range files {
		grouped = append(grouped, object{"artifactLocation": artifact(file), "replacements": replacements[file]})
	}
	return grouped
}
