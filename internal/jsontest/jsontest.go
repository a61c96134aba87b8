// Package jsontest holds JSON to a pattern that additions do not break.
//
// A pattern is itself JSON. An object demands its own fields, and allows others. A list demands a match for each
// of its elements, in any place. "<string>" and "<number>" stand for any value of that type, and all else for itself.
package jsontest

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Match says what a document lacks of a pattern, or gives nil.
func Match(document, pattern string) error {
	var got, want any
	if err := json.Unmarshal([]byte(document), &got); err != nil {
		return fmt.Errorf("the document: %w", err)
	}
	if err := json.Unmarshal([]byte(pattern), &want); err != nil {
		return fmt.Errorf("the pattern: %w", err)
	}
	return match("$", got, want)
}

func match(path string, got, want any) error {
	switch got := got.(type) {
	case map[string]any:
		if want, ok := want.(map[string]any); ok {
			return matchObject(path, got, want)
		}
	case []any:
		if want, ok := want.([]any); ok {
			return matchList(path, got, want)
		}
	case string:
		if want == got || want == "<string>" {
			return nil
		}
	case float64:
		if want == got || want == "<number>" {
			return nil
		}
	case bool, nil:
		if want == got {
			return nil
		}
	}
	return fmt.Errorf("%s is %v, want %v", path, got, want)
}

func matchObject(path string, got, want map[string]any) error {
	for name, pattern := range want {
		value, ok := got[name]
		if !ok {
			return fmt.Errorf("%s has no field %s", path, name)
		}
		if err := match(path+"."+name, value, pattern); err != nil {
			return err
		}
	}
	return nil
}

func matchList(path string, got, want []any) error {
	for _, pattern := range want {
		if err := matchSome(path, got, pattern); err != nil {
			return err
		}
	}
	return nil
}

func matchSome(path string, list []any, pattern any) error {
	reasons := fmt.Errorf("no element of %s matches", path)
	for i, element := range list {
		err := match(fmt.Sprintf("%s[%d]", path, i), element, pattern)
		if err == nil {
			return nil
		}
		reasons = errors.Join(reasons, err)
	}
	return reasons
}
