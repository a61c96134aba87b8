package frontend

import (
	"errors"
	"fmt"
	"strings"

	"loopeq/analysis/internal/c/preprocess"
	"loopeq/analysis/internal/c/syntax"
	"loopeq/analysis/internal/source"
)

// Excuse gives the reason why what looks like a fault of the code may be none: the file is C++,
// or lacks a header that may declare or define the name at the span. The code is the failure's.
func (t *Translation) Excuse(code string, at source.Span) (preprocess.Reason, bool) {
	isFault := code == "syntax-error" || code == "invalid-c"
	if isFault && t.Target.CPlusPlus {
		return NotC("it cannot be read as C"), true
	}
	if len(t.MissingHeaders) == 0 || !isFault && (code != "unsupported" || !t.hasUnknownName(at)) {
		return preprocess.Reason{}, false
	}
	var headers []string
	for _, header := range t.MissingHeaders {
		headers = append(headers, "<"+header.Name+">")
	}
	return preprocess.Reason{
		Code:    preprocess.CodeUnreadHeader,
		Message: fmt.Sprintf("this may need %s, a header that was not found", strings.Join(headers, " or ")),
		Advice:  "name the header's folder with -I",
	}, true
}

// hasUnknownName reports whether a span starts with a name that is neither C's nor declared at file scope.
func (t *Translation) hasUnknownName(at source.Span) bool {
	tokens, _ := preprocess.Lex(at) // what comes before an open comment is enough
	return len(tokens) > 0 && tokens[0].Kind == preprocess.Identifier && !syntax.IsKeyword(tokens[0].Text) && !t.Declares(tokens[0].Text)
}

// excuseFile turns an error that stops a whole file into a doubt, if it has an excuse.
func (t *Translation) excuseFile(err error) error {
	var located *source.Error
	if !errors.As(err, &located) {
		return err
	}
	reason, found := t.Excuse(located.Code, located.Span)
	if !found {
		return err
	}
	reason.Message += " (" + located.Message + ")"
	return &preprocess.Doubt{Reason: reason, Span: located.Span}
}
