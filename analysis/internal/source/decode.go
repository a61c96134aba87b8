package source

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxFileSize is the most bytes that a C file may have.
const MaxFileSize = 4 << 20

// Decode makes a File of bytes as an editor saved them. Its error is an *Error.
func Decode(path string, data []byte) (*File, error) {
	if len(data) > MaxFileSize {
		message := fmt.Sprintf("the file is larger than the limit of %d MiB", MaxFileSize>>20)
		return nil, &Error{Span: Span{File: NewFile(path, "")}, Code: CodeLimit, Message: message}
	}
	text := strings.TrimLeft(decodeText(data), "\ufeff")
	text = strings.TrimRight(text, "\x00") // some tools pad their output
	if strings.Contains(text, "\x00") {
		return nil, &Error{Span: Span{File: NewFile(path, "")}, Code: "unreadable-file", Message: "the file is not text: it holds NUL bytes"}
	}
	return NewFile(path, text), nil
}

func decodeText(data []byte) string {
	if wide := wideEncoding(data); wide != nil {
		return decodeAs(wide, data)
	}
	if utf8.Valid(data) {
		return string(data)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	// Shift-JIS must be told apart, since the second byte of a character may be a backslash,
	// which would join the next line to a comment. Other code pages only misspell comments.
	if text := decodeAs(japanese.ShiftJIS, data); looksJapanese(data, text) {
		return text
	}
	return decodeAs(charmap.Windows1252, data)
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, or by the zeros in a first character that is ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch {
	case data[0] == 0 && data[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[0] == 0 || data[0] == 0xFE && data[1] == 0xFF:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case data[1] == 0 || data[0] == 0xFF && data[1] == 0xFE:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	}
	return nil
}

func decodeAs(e encoding.Encoding, data []byte) string {
	text, _ := e.NewDecoder().Bytes(data) // these decoders replace bad bytes and never fail
	return string(text)
}

// looksJapanese asks for two Japanese characters in a row, and for a byte that starts
// the common ones and is no Latin-1 letter.
func looksJapanese(data []byte, text string) bool {
	isCommonLead := func(b byte) bool { return 0x81 <= b && b <= 0x9F }
	if strings.ContainsRune(text, utf8.RuneError) || !slices.ContainsFunc(data, isCommonLead) {
		return false
	}
	run := 0
	for _, r := range text {
		run++
		if !unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) || r >= 0xFF00 {
			run = 0
		} else if run == 2 {
			return true
		}
	}
	return false
}
