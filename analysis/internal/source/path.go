package source

import (
	"path/filepath"
	"strings"
)

// Join gives the path that the system would open for a name in a folder. Unlike filepath.Join,
// it keeps an absolute name, and knows that ".." after a link leads to the parent of the link's target.
func Join(folder, name string) string {
	if filepath.IsAbs(name) {
		folder = string(filepath.Separator)
	}
	joined := filepath.Join(folder, name)
	if !strings.Contains(name, "..") {
		return joined
	}
	walked := folder
	for part := range strings.SplitSeq(filepath.ToSlash(name), "/") {
		if part == ".." && filepath.Dir(RealPath(walked)) != RealPath(filepath.Join(walked, part)) {
			walked = RealPath(walked)
		}
		walked = filepath.Join(walked, part)
	}
	return walked
}

// RealPath is the absolute path with no links in it, as far as it exists.
func RealPath(path string) string {
	if !filepath.IsAbs(path) {
		if here, err := filepath.Abs("."); err == nil {
			path = filepath.Join(RealPath(here), path)
		}
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(RealPath(parent), filepath.Base(path))
	}
	return path
}
