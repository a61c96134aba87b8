package analysis

// Files gives the contents of files, so that an editor's buffers can stand in for the disk.
// A file that does not exist gives an error that wraps fs.ErrNotExist.
// ReadFile may be called from several goroutines at once.
type Files interface {
	ReadFile(path string) ([]byte, error)
}

// Pair names the two files of a check. Original is "git:REV" for the transformed file
// at a revision, or "git:REV:PATH" if it has been renamed since. It equals Transformed for two functions in one file.
type Pair struct{ Original, Transformed string }

// Options ask for the parts of a report that cost extra, and say how the check is run.
type Options struct {
	Insights   bool // fill Report.Insights and Report.Actions
	Graph      bool // fill Report.Graph
	Reproducer bool // fill Witness.Reproducer
	Cold       bool // use nothing that the checker remembers, and leave it nothing
	// MemoryLimit is how many bytes the worker of an isolated checker may have resident; 0 is no limit.
	MemoryLimit int64
	// Progress hears of each phase as it starts. Calls never overlap, and none follows the report.
	Progress func(phase string)
}

// Request is one pair of files to check.
type Request struct {
	Original, Transformed string // as in Pair
	Settings              Settings
	Files                 Files // nil means the disk
	Options               Options
}
