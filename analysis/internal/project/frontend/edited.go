package frontend

import (
	"maps"

	"loopeq/analysis/internal/source"
)

// Edited gives the files as they would be after edits to some that have been read.
func (f *Files) Edited(edits []source.Edit) (*Files, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	after := NewFiles(f.read)
	maps.Copy(after.missing, f.missing)
	for name, file := range f.decoded {
		edited, err := file.Apply(edits)
		if err != nil {
			return nil, err
		}
		after.decoded[name] = edited
	}
	return after, nil
}
