package preprocess

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// computed gives the macros that have no body, with the function that stands in for it.
func computed() map[string]func(*call) Token {
	return map[string]func(*call) Token{
		"__LINE__": (*call).line, "__COUNTER__": (*call).nextCounter, "__INCLUDE_LEVEL__": (*call).includeLevel,
		"__FILE__": (*call).fileName, "__FILE_NAME__": (*call).fileName, "__BASE_FILE__": (*call).fileName,
		"__DATE__": (*call).time, "__TIME__": (*call).time, "__TIMESTAMP__": (*call).time,
		"defined": (*call).defined, "__has_include": (*call).hasInclude, "__has_include_next": (*call).hasInclude,
		"__has_builtin": (*call).hasBuiltin, "__has_attribute": (*call).hasAttribute,
		"__has_c_attribute": (*call).hasAttribute, "__has_cpp_attribute": (*call).hasAttribute,
	}
}

// cPlusPlusWords spell in C those keywords of C++ that C has in <stdbool.h> and <iso646.h>.
var cPlusPlusWords = []string{"bool _Bool", "true (1 == 1)", "false (1 == 0)", "and &&", "or ||", "not !", "not_eq !=",
	"bitand &", "bitor |", "xor ^", "compl ~", "and_eq &=", "or_eq |=", "xor_eq ^="}

func (p *preprocessor) predefine() {
	for m := range p.target.Predefined() {
		p.unparsed[m.Name] = m
	}
	for name, compute := range computed() {
		p.parsed[name] = &macro{name: name, compute: compute, isSystem: true}
	}
	p.parsed[pragmaOperator] = &macro{name: pragmaOperator, isSystem: true} // for #ifdef; it is never replaced
	if p.target.CPlusPlus {
		for _, definition := range cPlusPlusWords {
			p.define(p.parseBuiltIn(definition))
		}
	}
	for name, flag := range p.target.Unsure() {
		p.unsure[name] = &Reason{
			Code:    CodeUnmodelledFlag,
			Message: "the code depends on " + name + ", which " + flag + " may or may not define",
			Advice:  "settle the macro with -D" + name + " or -U" + name,
		}
	}
}

func number(n int) Token { return Token{Kind: Number, Text: strconv.Itoa(n)} }

func boolean(b bool) Token { return number(int(truth(b).bits)) }

func (c *call) line() Token {
	// As in gcc, a __LINE__ in a macro's argument is on its own line, and one in a body is on that of the use.
	span := c.name.Span
	for use := c.name.Expansion; use != nil; use = use.Parent {
		if !use.Use.Contains(span) {
			span = use.Use
		}
	}
	line := span.Line()
	if len(c.p.files) > 0 {
		line += c.p.file().lineShift
	}
	return number(line)
}

func (c *call) nextCounter() Token {
	c.p.counter++
	return number(c.p.counter - 1)
}

func (c *call) includeLevel() Token { return number(max(len(c.p.files)-1, 0)) }

func (c *call) fileName() Token {
	path := c.name.Outermost().File.Path
	switch {
	case c.macro.name == "__BASE_FILE__":
		path = c.p.mainFile.Path
	case len(c.p.files) > 0 && c.p.file().shownName != "" && c.macro.name == "__FILE__":
		return Token{Kind: String, Text: c.p.file().shownName}
	case c.macro.name == "__FILE_NAME__":
		path = filepath.Base(path)
	}
	c.use.isFileName = c.use.doubt == nil && c.macro.name != "__BASE_FILE__"
	c.dependsOnTheBuild()
	return Token{Kind: String, Text: `"` + escape(path) + `"`}
}

func (c *call) time() Token {
	c.dependsOnTheBuild()
	return Token{Kind: String, Text: `"?"`}
}

func (c *call) dependsOnTheBuild() {
	c.use.doubt = &Reason{
		Code:    codeUnsupported,
		Message: fmt.Sprintf("%s, whose value changes from build to build, is not supported", c.macro.name),
		Advice:  "keep it out of the compared function",
	}
}

func (c *call) defined() Token {
	operand := c.p.readOperand()
	if len(operand) != 1 || operand[0].Kind != Identifier {
		c.p.fail(&c.name, codeDirective, "defined needs the name of a macro")
		return number(0)
	}
	c.use.doubt = cmp.Or(c.p.doubtAbout(operand[0].Text), c.use.doubt)
	return boolean(c.p.isDefined(operand[0].Text))
}

func (c *call) hasInclude() Token {
	h, ok := c.p.readHeader(c.p.readOperand())
	if !ok {
		c.p.fail(&c.name, codeDirective, `%s needs "FILE" or <FILE>`, c.macro.name)
		return number(0)
	}
	h.isNext = c.macro.name == "__has_include_next"
	found := c.p.findHeader(&c.name, h)
	if found.file != nil || found.builtIn != nil || c.p.isInstalled(h.name) {
		return boolean(true)
	}
	if c.p.target.CPlusPlus && !strings.Contains(h.name, ".") { // perhaps one of its library
		c.leaveOpen(h.name)
	}
	return boolean(false)
}

func (c *call) hasBuiltin() Token {
	name := c.readName()
	answer, sure := c.p.target.HasBuiltin(name)
	if !sure {
		c.leaveOpen(name)
	}
	return Token{Kind: Number, Text: answer}
}

func (c *call) hasAttribute() Token {
	whole := c.readName()
	scope, name, isScoped := strings.Cut(whole, "::")
	if !isScoped {
		scope, name = "", whole
	}
	answer, sure := c.p.target.HasAttribute(scope, name, c.macro.name == "__has_c_attribute")
	if !sure {
		c.leaveOpen(whole)
	}
	return Token{Kind: Number, Text: answer}
}

// readName takes the operand of an operator such as __has_builtin, with macros expanded.
func (c *call) readName() string {
	operand := c.p.expandAlone(nil, c.p.readOperand())
	if len(operand) == 0 || operand[0].Kind != Identifier {
		c.p.fail(&c.name, codeDirective, "%s needs a name", c.macro.name)
	}
	return strings.ReplaceAll(spell(operand, plain), " ", "")
}

func (c *call) leaveOpen(operand string) {
	c.use.doubt = &Reason{
		Code:    codeUnsupported,
		Message: fmt.Sprintf("the code depends on %s(%s), whose answer for this build is not known", c.macro.name, operand),
		Advice:  "test a macro in its place",
	}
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
	for depth := 1; p.read(&token); {
		depth += nesting(&token)
		if depth == 0 {
			return operand
		}
		operand = append(operand, token)
	}
	return nil
}
