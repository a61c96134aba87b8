package jsontest

import "testing"

func TestAdditionsMatchAndChangesDoNot(t *testing.T) {
	const pattern = `{"a": "<number>", "b": [{"c": "<string>"}], "d": true, "e": []}`
	for document, want := range map[string]bool{
		`{"a": 1, "b": [{"c": "x"}], "d": true, "e": []}`:                       true,
		`{"a": 1, "b": [7, {"c": "x", "new": 1}], "d": true, "e": [1], "f": 0}`: true,
		`{"a": "1", "b": [{"c": "x"}], "d": true, "e": []}`:                     false,
		`{"a": 1, "b": [{"C": "x"}], "d": true, "e": []}`:                       false,
		`{"a": 1, "b": [], "d": true, "e": []}`:                                 false,
		`{"a": 1, "b": [{"c": "x"}], "d": false, "e": []}`:                      false,
		`{"a": 1, "b": [{"c": "x"}], "d": true, "e": null}`:                     false,
	} {
		if err := Match(document, pattern); (err == nil) != want {
			t.Errorf("%s gave %v", document, err)
		}
	}
}
