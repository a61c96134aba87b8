package preprocess

import (
	"context"
	"embed"
	"strconv"
	"strings"
	"sync"
)

// headers holds the macros of the system headers, one definition a line as it would follow #define.
// A line "<name.h>" brings in those of another header.
//
//go:embed headers
var headers embed.FS

// systemHeader gives the definitions of a header that is built in.
func systemHeader(name string) (macros string, ok bool) {
	text, err := headers.ReadFile("headers/" + strings.TrimSuffix(name, ".h") + ".txt")
	return string(text), err == nil && strings.HasSuffix(name, ".h")
}

func (p *preprocessor) defineAll(macros string) {
	for line := range strings.Lines(macros) {
		if other, ok := strings.CutPrefix(line, "<"); ok {
			macros, _ := systemHeader(strings.TrimRight(other, ">\n"))
			p.defineAll(macros)
		} else {
			p.defineBuiltIn(line)
		}
	}
}

var predefinedMacros = sync.OnceValue(func() map[string]*macro {
	p := newPreprocessor(context.Background(), map[string]*macro{})
	macros, _ := systemHeader("predefined.h")
	p.defineAll(macros)
	for name, compute := range map[string]func(*preprocessor, *Token) []Token{
		"__LINE__":      (*preprocessor).currentLine,
		"__FILE__":      (*preprocessor).currentFile,
		"__COUNTER__":   (*preprocessor).nextCounter,
		"__has_include": (*preprocessor).hasInclude,
		"defined":       (*preprocessor).defined,
	} {
		p.macros[name] = &macro{name: name, compute: compute}
	}
	return p.macros
})

func number(n int) []Token { return []Token{{Kind: Number, Text: strconv.Itoa(n)}} }

func boolean(b bool) []Token { return number(int(truth(b).bits)) }

func (p *preprocessor) currentLine(name *Token) []Token {
	line := name.outermost().Line()
	if len(p.files) > 0 {
		line += p.file().lineShift
	}
	return number(line)
}

func (p *preprocessor) currentFile(name *Token) []Token {
	return []Token{{Kind: String, Text: `"` + escape(name.outermost().File.Path) + `"`}}
}

func (p *preprocessor) nextCounter(*Token) []Token {
	p.counter++
	return number(p.counter - 1)
}

func (p *preprocessor) defined(name *Token) []Token {
	operand := p.readOperand()
	if len(operand) != 1 || operand[0].Kind != Identifier {
		p.fail(name, codeDirective, "defined needs the name of a macro")
		return nil
	}
	return boolean(p.isDefined(operand[0].Text))
}

func (p *preprocessor) hasInclude(name *Token) []Token {
	h, ok := parseHeader(p.readOperand())
	if !ok {
		p.fail(name, codeDirective, `__has_include needs "FILE" or <FILE>`)
		return nil
	}
	_, isSystem := systemHeader(h.name)
	return boolean(isSystem || p.findHeader(name, h) != nil)
}

// readOperand takes one token, or those within parentheses, with no expansion.
func (p *preprocessor) readOperand() (operand []Token) {
	var token Token
	if !p.read(&token) {
		return nil
	}
	if token.Text != "(" {
		return []Token{token}
	}
	for p.read(&token) {
		if token.Text == ")" {
			return operand
		}
		operand = append(operand, token)
	}
	return nil
}
