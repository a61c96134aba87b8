package analysis

// Verdict is the outcome of a check.
type Verdict string

// The verdicts. Invalid means bad input, which the report's diagnostics locate.
const (
	Equivalent Verdict = "equivalent"
	Different  Verdict = "different"
	Unknown    Verdict = "unknown"
	Invalid    Verdict = "error"
)

// Report is the immutable result of checking one pair of files.
type Report struct {
	Schema      int          `json:"schema"`
	Original    string       `json:"original"`
	Transformed string       `json:"transformed"`
	Verdict     Verdict      `json:"verdict"`
	Partial     bool         `json:"partial,omitempty"` // only some outputs or inputs were compared
	Assumptions []string     `json:"assumptions"`
	Witness     *Witness     `json:"witness,omitempty"`
	Diagnostics []Diagnostic `json:"diagnostics"` // the likeliest cause is the first error
	Functions   []Function   `json:"functions"`
	FlagsFrom   string       `json:"flagsFrom,omitempty"` // the compile_commands.json or compile_flags.txt that was read
	GoalsProved int          `json:"goalsProved"`
	GoalsReused int          `json:"goalsReused"`

	Sources   map[string]string `json:"-"` // the decoded text of every file that the check read, by path
	Missing   []string          `json:"-"` // the paths that it looked for in vain
	Insights  []Insight         `json:"-"` // with Options.Insights
	Actions   []Action          `json:"-"` // with Options.Insights
	Unchecked []Location        `json:"-"` // with Options.Insights: the text of the transformed file that the verdict is not about
	Graph     string            `json:"-"` // with Options.Graph
	Aborted   bool              `json:"-"` // it comes from Failed, and the same check would probably fail again
}

// Location is a range of a file. Lines and columns count from 1, columns in code points,
// and the end column is exclusive.
type Location struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
}

// Function is the verdict on one compared function.
type Function struct {
	Name        string   `json:"name"`
	Verdict     Verdict  `json:"verdict"`
	Assumptions []string `json:"assumptions"`
	Original    Location `json:"original"`
	Transformed Location `json:"transformed"`
}

// Witness is a run in which the two sides disagreed.
type Witness struct {
	Parameters  map[string]int64  `json:"parameters"`
	Inputs      map[string]string `json:"inputs"`                // by element, the values on entry that the wrong one depends on
	OtherInputs string            `json:"otherInputs,omitempty"` // the value of every other input, if they have one
	Element     string            `json:"element"`
	Original    string            `json:"original"`
	Transformed string            `json:"transformed"`
	Fault       bool              `json:"fault,omitempty"` // the transformed side is undefined: Transformed names its fault, and Original is no value
	Reproducer  string            `json:"-"`               // with Options.Reproducer
}

// Diagnostic is one thing to tell the user about one place.
type Diagnostic struct {
	Location
	Severity string    `json:"severity"` // error, warning or note
	Code     string    `json:"code"`
	Message  string    `json:"message"` // the cause on the first line, then details
	Related  []Related `json:"related"`
	Fixes    []Fix     `json:"fixes"` // best first
}

// Related is another place that bears on a diagnostic.
type Related struct {
	Location
	Message string `json:"message"`
}

// Fix is a change to the source.
type Fix struct {
	Title  string `json:"title"`
	Edits  []Edit `json:"edits"`
	Proved bool   `json:"proved"` // a recheck with the edits applied gave equivalent
}

// Edit replaces a range with new text.
type Edit struct {
	Location
	Text string `json:"text"`
}

// Insight describes one statement or access, in either file. Insights nest as the code does.
type Insight struct {
	Location
	Title        string
	Sections     []Section
	Counterparts []Location // the matching statements of the other side
	IsStatement  bool       // and no part of one
	State        string     // of its statement: agrees, wrong, affected or unproved
	Answer       string     // the state in a sentence
}

// Section is a headed list of lines in C notation.
type Section struct {
	Heading string
	Lines   []string
}

// Action is a change that fixes nothing, such as a pin or a focus, and the places that offer it.
type Action struct {
	Fix
	At []Location
}
