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

// MaxFileSize is the most bytes that a C file may have. At four bytes a token,
// a larger one would be past the preprocessor's limit anyway.
const MaxFileSize = 4 << 20

// Encoding says which bytes a compiler sees for the letters of a file.
type Encoding uint8

// The encodings.
const (
	Unicode Encoding = iota // those of UTF-8, to which a compiler converts UTF-16 and UTF-32 too
	Latin1                  // one byte a letter; any code page that is not recognised is read as this one
	ShiftJIS
)

// Byte gives the one byte that stands for a character, if that is known.
func (e Encoding) Byte(r rune) (b byte, ok bool) {
	if r < utf8.RuneSelf {
		return byte(r), true
	}
	if e != Latin1 {
		return 0, false
	}
	if b, ok := charmap.Windows1252.EncodeRune(r); ok {
		return b, true
	}
	return byte(r), r <= unicode.MaxLatin1
}

// Decode makes a File of bytes as an editor saved them. Its error is an *Error.
func Decode(path string, data []byte) (*File, error) {
	if len(data) > MaxFileSize {
		message := fmt.Sprintf("the file is larger than the limit of %d MiB", MaxFileSize>>20)
		return nil, &Error{Span: Span{File: NewFile(path, "")}, Code: CodeLimit, Message: message}
	}
	text, saved := decodeText(data)
	text = strings.TrimLeft(text, "\ufeff")
	text = strings.TrimRight(text, "\x00") // some tools pad their output
	if strings.Contains(text, "\x00") {
		return nil, &Error{Span: Span{File: NewFile(path, "")}, Code: "unreadable-file", Message: "the file is not text: it holds NUL bytes"}
	}
	file := NewFile(path, text)
	file.Encoding = saved
	return file, nil
}

func decodeText(data []byte) (string, Encoding) {
	if wide := wideEncoding(data); wide != nil {
		return decodeAs(wide, data), Unicode
	}
	if utf8.Valid(data) {
		return string(data), Unicode
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	// Shift-JIS must be told apart, since the second byte of a character may be a backslash,
	// which would join the next line to a comment. Other code pages only misspell comments.
	if text := decodeAs(japanese.ShiftJIS, data); looksJapanese(data, text) {
		return text, ShiftJIS
	}
	return decodeLatin1(data), Latin1
}

// decodeLatin1 reads Windows-1252, and gives the five bytes that it lacks characters of their own.
func decodeLatin1(data []byte) string {
	var text strings.Builder
	for _, b := range data {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b)
		}
		text.WriteRune(r)
	}
	return text.String()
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
