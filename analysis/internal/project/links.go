package project

import (
	"bytes"
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"loopeq/analysis/internal/c/target"
	"loopeq/analysis/internal/ir"
	"loopeq/analysis/internal/project/frontend"
	"loopeq/analysis/internal/project/settings"
	"loopeq/analysis/internal/source"
)

// linked lists the files that a side is linked with. Each has the flags of its own entry in the build, or else the side's.
func (r *run) linked(side ir.Side, arch target.Arch) (links []frontend.Link, err error) {
	seen := map[string]bool{source.RealPath(r.Transformed): true, source.RealPath(r.original.Path): true}
	add := func(path string, at source.Span) error {
		if seen[source.RealPath(path)] {
			return nil
		}
		seen[source.RealPath(path)] = true
		link, err := r.linkTo(path, side, arch)
		if err != nil {
			return unreadable(err, path, at)
		}
		links = append(links, link)
		return nil
	}
	for _, setting := range r.Settings.All(settings.Link) {
		err = cmp.Or(err, add(setting.Path(), setting.Value))
	}
	for _, path := range r.foundLinks {
		err = cmp.Or(err, add(path, startOf(r.Transformed)))
	}
	return links, err
}

func (r *run) linkTo(path string, side ir.Side, arch target.Arch) (frontend.Link, error) {
	file, err := r.readers[side](path)
	if err != nil {
		return frontend.Link{}, err
	}
	b := r.builds[r.build]
	own, err := r.lookUpFlags(path, r.Files.Database)
	if len(own) > 0 && !slices.ContainsFunc(own, b[side].IsLike) {
		b[side] = own[0]
	}
	options := r.optionsUnder(b, file, side)
	options.Read = nil
	options.Target.Arch = cmp.Or(options.Target.Arch, arch)
	return frontend.Link{Path: path, Options: options}, err
}

const (
	maxLinkRounds = 3    // a callee's callee may lie in one more file
	maxSearched   = 5000 // files of a build whose text is looked at
	maxCandidates = 8    // of those, the ones that seem to define a name and are parsed
)

// checkWithLinks repeats a check that ends with no proof, with the files of the build that define what the pair
// only declares. A proof without them holds whatever those do, so it needs none.
func (r *run) checkWithLinks() *run {
	for range maxLinkRounds {
		if r.Verdict != Unknown && r.Verdict != Different || r.database == "" || r.ctx.Err() != nil {
			break
		}
		found := r.findLinks()
		if len(found) == 0 {
			break
		}
		next := &run{Request: r.Request, ctx: r.ctx}
		next.foundLinks = slices.Concat(r.foundLinks, found)
		next.check()
		if next.Verdict == Invalid || len(next.Functions) == 0 { // the user did not ask for those files
			break
		}
		r = next
	}
	return r
}

// findLinks lists, for each name that the changed functions lack, the one file of the build that defines it.
func (r *run) findLinks() (paths []string) {
	var lacking []string
	for _, f := range r.Functions {
		for side, t := range r.sides {
			if f.Verdict != Equivalent {
				lacking = append(lacking, t.Lacks(f.Match[side].Name)...)
			}
		}
	}
	slices.Sort(lacking)
	lacking = slices.Compact(lacking)
	for name, candidates := range r.candidates(lacking) {
		definers := slices.DeleteFunc(candidates, func(path string) bool {
			link, err := r.linkTo(path, ir.Transformed, "")
			return err != nil || len(candidates) > maxCandidates || !link.Defines(r.ctx, r.Files.Read, []string{name})
		})
		if len(definers) == 1 {
			paths = append(paths, definers[0])
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// candidates gives, by name, the other files of the build whose text looks like its definition.
func (r *run) candidates(names []string) map[string][]string {
	if len(names) == 0 {
		return nil
	}
	definition := regexp.MustCompile(`\b(` + strings.ReplaceAll(strings.Join(names, "|"), "$", `\$`) + `)\s*(\([^;{]*\{|(\[[^]]*\]\s*)*[^;=(),]*=)`)
	found := map[string][]string{}
	sources := r.Caches.CompileFlags.Sources(r.database, r.Files.Database)
	for _, path := range sources[:min(len(sources), maxSearched)] {
		text, err := r.Files.Bytes(path)
		mentions := func(name string) bool { return bytes.Contains(text, []byte(name)) }
		isOwn := slices.Contains([]string{source.RealPath(r.Transformed), source.RealPath(r.original.Path)}, source.RealPath(path))
		if err != nil || isOwn || r.ctx.Err() != nil || !slices.ContainsFunc(names, mentions) {
			continue
		}
		for _, match := range definition.FindAllSubmatch(text, -1) {
			if name := string(match[1]); !slices.Contains(found[name], path) {
				found[name] = append(found[name], path)
			}
		}
	}
	return found
}

// noteLinks lists the files that were linked unasked.
func (r *run) noteLinks() {
	for _, f := range r.Functions {
		for _, path := range r.foundLinks {
			f.Result.Assumptions.Add(ir.LinkedWith, filepath.Base(path))
		}
	}
}
