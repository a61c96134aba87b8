package frontend

import (
	"slices"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
)

// A C++ file is read as C. Most of C++ is then a syntax error. This file finds what parses in both
// languages and may mean something else in each. Overloads in the library need types: see lower.Dialect.

// CodeCPlusPlus is the code of a doubt about C++.
const CodeCPlusPlus = "c-plus-plus"

// NotC is the reason to give no verdict on some C++.
func NotC(what string) preprocess.Reason {
	return preprocess.Reason{Code: CodeCPlusPlus, Message: "this C++ is not also C with the same meaning: " + what,
		Advice: "loopeq checks C; write the kernel in what the two languages share"}
}

var (
	// pervasiveWords may change what names mean elsewhere in the file.
	pervasiveWords = strings.Fields("using namespace template operator class")
	// ownWords are keywords only in C++, or do something else there.
	ownWords = strings.Fields(`auto __auto_type typeof __typeof __typeof__ decltype _Generic constexpr consteval constinit mutable new delete
		this throw try catch nullptr typename thread_local virtual friend explicit static_cast const_cast reinterpret_cast dynamic_cast isinf signbit`)
	// boolOperators give a bool or a char in C++ and an int in C, or keep a type that C would promote.
	boolOperators = strings.Fields("< > <= >= == != ! && || ? , isnan isfinite isnormal")
)

// cPlusPlusDoubts lists the places in a file where the two languages may part.
func cPlusPlusDoubts(tokens []preprocess.Token) (doubts []preprocess.Doubt) {
	parameters := map[string]string{} // of each function, as first declared
	var opened []bool                 // for each open brace, whether it is a scope rather than extern "C"
	for i := range tokens {
		token := &tokens[i]
		where := preprocess.Range{Start: i, End: i + 1}
		isNested := slices.Contains(opened, true)
		what := difference(tokens, i, isNested)
		switch {
		case slices.Contains(pervasiveWords, token.Text):
			what = "it has the keyword " + token.Text
			where = preprocess.Everywhere
		case token.Text == "{":
			opened = append(opened, i == 0 || tokens[i-1].Kind != preprocess.String)
		case token.Text == "}":
			opened = opened[:max(len(opened)-1, 0)]
		case declaresFunction(tokens, i, isNested):
			types := parameterTypes(group(tokens[i+1:]))
			if earlier, found := parameters[token.Text]; found && earlier != types {
				what = token.Text + " may be overloaded"
			}
			parameters[token.Text] = types
			if !isNested && fallsOffTheEnd(tokens, i) {
				what = token.Text + " may end with no return, which C++ leaves undefined"
			}
		}
		if what != "" {
			doubts = append(doubts, preprocess.Doubt{Reason: NotC(what), Span: token.Outermost(), Tokens: where})
		}
	}
	return doubts
}

// difference says how the construct that starts at a token may differ, or gives "".
func difference(tokens []preprocess.Token, i int, isNested bool) string {
	rest := tokens[i:]
	switch text := rest[0].Text; {
	case slices.Contains(ownWords, text):
		return "it uses " + text
	case isEnumType(rest):
		return "an enum type is promoted by other rules"
	case text == "enum":
		if mixesTypes(rest) {
			return "within its enum, a constant has the type of its initialiser"
		}
	case text == "sizeof" || strings.Contains(strings.ToLower(text), "alignof") && syntax.IsKeyword(text):
		if slices.ContainsFunc(operandOfSizeof(rest[1:]), changesType) {
			return "a character, a comparison or a choice has another size"
		}
	case text == "struct" || text == "union":
		body := slices.IndexFunc(rest[:min(len(rest), 3)], func(t preprocess.Token) bool { return t.Text == "{" })
		if body > 0 && len(group(rest[body:])) == 0 {
			return "an empty struct has a size"
		}
		if body == 2 && isNested {
			return "the tag of an inner struct has another scope"
		}
		if body > 0 && slices.ContainsFunc(group(rest[body:]), func(t preprocess.Token) bool { return t.Text == "static" || t.Text == "enum" }) {
			return "a struct is a scope"
		}
	case text == "]" && len(rest) > 2 && rest[1].Text == ")" && rest[2].Text == "{" && isNested:
		if isCompoundLiteral(tokens[:i+2]) {
			return "a compound literal lives only until the end of its expression"
		}
	}
	return ""
}

// mixesTypes reports whether the enum at the start may have a value that is no int, and uses one of its own constants.
func mixesTypes(tokens []preprocess.Token) bool {
	var hasOtherType, repeats bool
	seen := map[string]bool{}
	for _, token := range tokens[1:] {
		if token.Text == "}" {
			break
		}
		isName := token.Kind == preprocess.Identifier
		isWide := token.Kind == preprocess.Number && (strings.ContainsAny(token.Text, "uUlL") || len(token.Text) >= len("0x80000000"))
		isTypeName := syntax.IsKeyword(token.Text) || syntax.StandardType(token.Text) != ""
		hasOtherType = hasOtherType || isWide || isTypeName
		repeats = repeats || isName && seen[token.Text]
		seen[token.Text] = true
	}
	return hasOtherType && repeats
}

func changesType(t preprocess.Token) bool {
	return t.Kind == preprocess.Character || slices.Contains(boolOperators, t.Text)
}

// operandOfSizeof gives at least the tokens that decide the operand's type.
func operandOfSizeof(tokens []preprocess.Token) []preprocess.Token {
	for len(tokens) > 0 && (tokens[0].Text == "*" || tokens[0].Text == "&" || tokens[0].Text == "__extension__") {
		tokens = tokens[1:]
	}
	if len(tokens) > 0 && tokens[0].Text == "(" {
		return group(tokens)
	}
	return tokens[:min(len(tokens), 1)]
}

// isCompoundLiteral reports whether the parenthesis that ends the tokens follows no keyword of a statement.
func isCompoundLiteral(tokens []preprocess.Token) bool {
	depth := 0
	for i := len(tokens) - 1; i > 0; i-- {
		depth += nesting(tokens[i].Text)
		if depth == 0 {
			return !slices.Contains([]string{"if", "for", "while", "switch"}, tokens[i-1].Text)
		}
	}
	return true
}

func declaresFunction(tokens []preprocess.Token, i int, isNested bool) bool {
	if i == 0 || i+1 == len(tokens) || tokens[i].Kind != preprocess.Identifier || tokens[i+1].Text != "(" ||
		syntax.IsKeyword(tokens[i].Text) || syntax.StandardType(tokens[i].Text) != "" {
		return false
	}
	before := &tokens[i-1]
	isType := before.Kind == preprocess.Identifier && (syntax.IsTypeKeyword(before.Text) || !syntax.IsKeyword(before.Text))
	return isType || !isNested && (before.Text == "*" || before.Text == ")" || before.Kind == preprocess.Identifier)
}

// parameterTypes spells a list of parameters without their names.
func parameterTypes(list []preprocess.Token) string {
	var words []string
	hasType := false
	for _, token := range list {
		isName := token.Kind == preprocess.Identifier && !syntax.IsKeyword(token.Text)
		if !isName || !hasType {
			words = append(words, token.Text)
		}
		hasType = token.Text != "," && token.Text != "(" && token.Text != "[" && (hasType || isName || syntax.IsTypeKeyword(token.Text))
	}
	return strings.TrimSuffix(strings.Join(words, " "), "void")
}

// fallsOffTheEnd reports whether the function named at a token has a result, and a body with no return in it.
func fallsOffTheEnd(tokens []preprocess.Token, i int) bool {
	after := tokens[min(i+len(group(tokens[i+1:]))+len("f()"), len(tokens)):]
	if len(after) == 0 || after[0].Text != "{" || tokens[i].Text == "main" {
		return false
	}
	for j := i - 1; j >= 0 && !slices.Contains([]string{";", "{", "}", "*"}, tokens[j].Text); j-- {
		if tokens[j].Text == "void" {
			return false
		}
	}
	return !slices.ContainsFunc(group(after), func(t preprocess.Token) bool { return t.Text == "return" })
}

// group gives the tokens within the bracket that the tokens start with.
func group(tokens []preprocess.Token) []preprocess.Token {
	depth := 0
	for i := range tokens {
		depth += nesting(tokens[i].Text)
		if depth == 0 {
			return tokens[min(1, i):i]
		}
	}
	return tokens
}

func nesting(text string) int {
	switch text {
	case "(", "[", "{":
		return 1
	case ")", "]", "}":
		return -1
	}
	return 0
}
