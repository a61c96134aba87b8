package sums

import "testing"

func TestFormat(t *testing.T) {
	for _, c := range []struct {
		terms    []Term
		constant int64
		want     string
	}{
		{nil, 0, "0"},
		{[]Term{{0, "i"}}, -3, "-3"},
		{[]Term{{-1, "i"}}, 0, "-i"},
		{[]Term{{-2, "i"}}, 7, "7 - 2*i"},
		{[]Term{{-2, "i"}, {1, "n"}}, 1, "n - 2*i + 1"},
	} {
		if got := Format(c.terms, c.constant); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
