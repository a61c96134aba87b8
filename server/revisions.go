package server

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// A commit or a checkout changes what "git:HEAD" means. No client reports that for a linked worktree, whose
// git folder lies outside the workspace, and some report nothing at all. So the server looks for itself.

// gitPause is the time between two looks, each of which is a few calls of stat.
var gitPause = time.Second

// gitFolderOf finds that of the work tree which holds a file, or gives "".
func gitFolderOf(path string) string {
	for folder := filepath.Dir(path); ; folder = filepath.Dir(folder) {
		dotGit := filepath.Join(folder, ".git")
		info, err := os.Stat(dotGit)
		switch {
		case err == nil && info.Mode().IsRegular():
			link, _ := os.ReadFile(dotGit) // without it there is nothing to watch
			target := strings.TrimSpace(strings.TrimPrefix(string(link), "gitdir:"))
			if filepath.IsAbs(target) {
				return target
			}
			return filepath.Join(folder, target)
		case err == nil:
			return dotGit
		case folder == filepath.Dir(folder):
			return ""
		}
	}
}

// gitStamp changes with each commit, checkout and fetch in the work tree of a pair. It is "" if the original is a file.
func gitStamp(p *pair) (stamp string) {
	if isFile(p.Original) {
		return ""
	}
	folder := gitFolderOf(p.Transformed)
	for _, name := range []string{"HEAD", "logs/HEAD", "FETCH_HEAD"} {
		if info, err := os.Stat(filepath.Join(folder, name)); folder != "" && err == nil {
			stamp += fmt.Sprint(name, info.Size(), info.ModTime())
		}
	}
	return stamp
}

// watchGit checks each pair again whose revision may have moved, until the session ends.
func (s *server) watchGit() {
	for sleep(s.ctx, gitPause) {
		s.mu.Lock()
		for _, p := range s.pairs {
			if s.phase == running && p.state != stale && p.gitStamp != gitStamp(p) {
				s.check(p)
			}
		}
		s.mu.Unlock()
	}
}

// snapshots holds read-only copies of files at a revision, since every client can open a file and none can open a revision.
type snapshots struct {
	mu     sync.Mutex // guards folder
	folder string     // made at the first need
}

// pathOf writes a copy, unless it is there already. The name is as in a report: git:REV:PATH.
func (s *snapshots) pathOf(name, content string) (path string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.folder == "" {
		if s.folder, err = os.MkdirTemp("", "loopeq-revisions-"); err != nil {
			return "", err
		}
	}
	path = filepath.Join(s.folder, fmt.Sprintf("%.6x", sha256.Sum256([]byte(name+content))), filepath.Base(name))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	return path, os.WriteFile(path, []byte(content), 0o400)
}

// holds reports whether a file is a copy, which is not to be checked itself.
func (s *snapshots) holds(path string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.folder != "" && strings.HasPrefix(path, s.folder+string(filepath.Separator))
}

func (s *snapshots) remove() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.folder != "" {
		_ = os.RemoveAll(s.folder) // the system clears its temporary folder in time
	}
}
