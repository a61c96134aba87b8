package source

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeRestoresTheText(t *testing.T) {
	const french, kanji = "/* déjà été réglé */ int x;\r\n", "// 係数の表\nint x;\n" // 表 ends in a backslash byte
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		text     string
	}{
		"UTF-8 with a mark":      {unicode.UTF8BOM, french},
		"UTF-16LE":               {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), kanji},
		"UTF-16BE":               {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), french},
		"UTF-16LE with no mark":  {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), french},
		"UTF-32LE":               {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), french},
		"Latin-1":                {charmap.ISO8859_1, french},
		"Latin-1 like Shift-JIS": {charmap.ISO8859_1, "// général\n"},
		"Shift-JIS":              {japanese.ShiftJIS, kanji},
	} {
		data, err := c.encoding.NewEncoder().Bytes([]byte(c.text))
		if err != nil {
			t.Fatal(err)
		}
		if file, err := Decode("a.c", data); err != nil || file.Text != c.text {
			t.Errorf("%s: got %v, %v", name, file, err)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for want, data := range map[string]string{"larger than": strings.Repeat(" ", MaxFileSize+1), "not text": "\x7fELF\x02\x00\x01"} {
		if _, err := Decode("a.c", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPositionCountsCodePointsAndEveryLineEnd(t *testing.T) {
	file := NewFile("a.c", "a\r\nb\rc\né x")
	if line, column := file.Position(strings.Index(file.Text, "x")); line != 4 || column != 3 {
		t.Errorf("got %d:%d, want 4:3", line, column)
	}
}
