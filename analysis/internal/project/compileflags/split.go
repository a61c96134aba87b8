package compileflags

import (
	"slices"
	"strings"
	"unicode"
)

// splitCommand splits words by a shell's rules for quotes and backslashes, and expands nothing.
func splitCommand(command string) (words []string) {
	var word strings.Builder
	var quote byte
	for i := 0; i < len(command); i++ {
		c := command[i]
		escapes := c == '\\' && i+1 < len(command) && (quote == 0 || quote == '"' && strings.Contains("\"\\$`", command[i+1:i+2]))
		switch {
		case escapes:
			i++
			word.WriteByte(command[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && strings.Contains(" \t\r\n", command[i:i+1]):
			words = append(words, word.String())
			word.Reset()
		default:
			word.WriteByte(c)
		}
	}
	return slices.DeleteFunc(append(words, word.String()), func(word string) bool { return word == "" })
}

// splitList reads compile_flags.txt. A line is one argument, which may hold blanks,
// unless it is plainly several flags.
func splitList(text string) (words []string) {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		several := strings.Fields(line)
		isFlag := func(word string) bool { return len(word) > 1 && word[0] == '-' && unicode.IsLetter(rune(word[1])) }
		switch {
		case line == "", line[0] == '#':
		case isFlag(line) && slices.ContainsFunc(several[1:], isFlag):
			words = append(words, splitCommand(line)...)
		default:
			words = append(words, line)
		}
	}
	return words
}
