package preprocess

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"loopeq/analysis/internal/source"
)

// respell writes the letters of a literal as the bytes that its file holds, which are what gcc reads.
func (p *preprocessor) respell(t *Token) {
	file := t.Span.File
	if file == nil || file.Encoding == source.Unicode || !strings.ContainsFunc(t.Text, isBeyondASCII) {
		return
	}
	var text strings.Builder
	isNarrow := t.Text[0] == '"' || t.Text[0] == '\''
	for _, r := range t.Text {
		b, ok := file.Encoding.Byte(r)
		switch {
		case !ok || !isNarrow:
			t.castDoubt(&Reason{Code: codeUnsupported, Message: "a literal with letters in this file's encoding is not supported",
				Advice: "save the file as UTF-8, or write the bytes as escapes"})
			return
		case isBeyondASCII(r):
			fmt.Fprintf(&text, `\%03o`, b)
		default:
			text.WriteByte(b)
		}
	}
	t.Text = text.String()
}

func isBeyondASCII(r rune) bool { return r >= utf8.RuneSelf }

// characterValue gives a character constant the value and the sign that it has in gcc's #if.
func (p *preprocessor) characterValue(text string) (x integer, ok bool) {
	prefix, text, _ := strings.Cut(strings.TrimSuffix(text, "'"), "'")
	isNarrow := prefix == "" || prefix == "u8"
	units, ok := codeUnits(text, isNarrow)
	if !ok || len(units) == 0 {
		return integer{}, false
	}
	last := units[len(units)-1]
	switch {
	case isNarrow && len(units) > 1:
		var packed int32
		for _, unit := range units {
			packed = packed<<8 | int32(uint8(unit))
		}
		return integer{bits: uint64(packed)}, true
	case prefix == "u8", prefix == "" && p.target.UnsignedChar:
		return integer{uint64(uint8(last)), true}, true
	case prefix == "":
		return integer{bits: uint64(int8(last))}, true
	case prefix == "u":
		return integer{uint64(last), true}, last <= math.MaxUint16
	case prefix == "U", p.target.UnsignedWideChar():
		return integer{uint64(last), true}, true
	}
	return integer{bits: uint64(int32(last))}, true
}

// codeUnits reads the inside of a constant: as bytes of UTF-8 if it is narrow, and else as code points.
func codeUnits(text string, isNarrow bool) (units []uint32, ok bool) {
	const letters, meanings = `abeEfnrtv`, "\a\b\x1b\x1b\f\n\r\t\v"
	for _, match := range constantPart().FindAllString(text, -1) {
		r, _ := utf8.DecodeRuneInString(match)
		if escaped, isEscape := strings.CutPrefix(match, `\`); isEscape && escaped != "" {
			r, _ = utf8.DecodeRuneInString(escaped)
			digits, base := escaped[1:], 16
			if '0' <= r && r <= '7' {
				digits, base = escaped, 8
			}
			value, err := strconv.ParseUint(digits, base, 32)
			switch i := strings.IndexRune(letters, r); {
			case i >= 0:
				r = rune(meanings[i])
			case err != nil && strings.ContainsRune("xuU", r):
				return nil, false
			case r == 'u', r == 'U':
				r = rune(value)
			case err == nil:
				units = append(units, uint32(value))
				continue
			}
		}
		if !isNarrow {
			units = append(units, uint32(r))
			continue
		}
		for _, b := range utf8.AppendRune(nil, r) {
			units = append(units, uint32(b))
		}
	}
	return units, true
}

// constantPart matches one escape sequence or one character.
var constantPart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\\([0-7]{1,3}|x[[:xdigit:]]+|u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|.)|.`)
})
