package source

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// Apply gives the file as it is after those edits that name it, or f itself if none does.
func (f *File) Apply(edits []Edit) (*File, error) {
	edits = slices.DeleteFunc(slices.Clone(edits), func(e Edit) bool { return !f.Is(e.Span.File) })
	if len(edits) == 0 {
		return f, nil
	}
	slices.SortStableFunc(edits, func(a, b Edit) int {
		return cmp.Or(a.Span.Start-b.Span.Start, a.Span.End-b.Span.End)
	})
	var text strings.Builder
	copied := 0
	for _, edit := range slices.Compact(edits) {
		if edit.Span.Start < copied || edit.Span.File.Text != f.Text {
			return nil, errors.New("the edits overlap, or are for another version of the file")
		}
		text.WriteString(f.Text[copied:edit.Span.Start])
		text.WriteString(edit.Text)
		copied = edit.Span.End
	}
	text.WriteString(f.Text[copied:])
	edited := NewFile(f.Path, text.String())
	edited.Revision = f.Revision
	edited.Encoding = f.Encoding
	return edited, nil
}

// Is reports whether both are readings of one file.
func (f *File) Is(other *File) bool {
	return other != nil && f.Path == other.Path && f.Revision == other.Revision
}
