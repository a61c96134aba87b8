package server

import (
	"context"
	"slices"
	"strings"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"loopeq/analysis"
)

const (
	fixKind     = protocol.CodeActionKindQuickFix
	settingKind = protocol.CodeActionKindRefactorRewrite // a pin or a focus
)

func (s *server) codeActions(ctx context.Context, params *protocol.CodeActionParams) (any, error) {
	path := pathOf(params.TextDocument.URI)
	userAsked := params.Context.TriggerKind != protocol.CodeActionTriggerKindAutomatic
	var fixes, settings []protocol.CodeAction
	for _, r := range s.resultsFor(ctx, path, userAsked) {
		fixes = append(fixes, r.fixesAt(path, params.Range)...)
		settings = append(settings, r.settingsAt(path, params.Range)...)
	}
	actions := slices.DeleteFunc(append(fixes, settings...), func(action protocol.CodeAction) bool {
		return !isWanted(*action.Kind, params.Context.Only)
	})
	if s.client.onlyCommands {
		return orNull(s.asCommands(actions)), nil
	}
	return orNull(actions), nil
}

func (s *server) asCommands(actions []protocol.CodeAction) (commands []protocol.Command) {
	for _, action := range actions {
		if s.client.appliesEdits {
			commands = append(commands, protocol.Command{Title: action.Title, Command: applyCommand, Arguments: []protocol.LSPAny{encode(action.Edit)}})
		}
	}
	return commands
}

func (s *server) apply(arguments []protocol.LSPAny) error {
	var edit protocol.WorkspaceEdit
	if len(arguments) != 1 || decode(arguments[0], &edit) != nil || !s.client.appliesEdits {
		return jsonrpc2.Errorf(jsonrpc2.InvalidParams, "%s takes one edit, from a client that applies edits", applyCommand)
	}
	s.ask(protocol.MethodWorkspaceApplyEdit, &protocol.ApplyWorkspaceEditParams{Edit: edit})
	return nil
}

// isWanted reports whether a kind passes the client's filter, in which "refactor" covers "refactor.rewrite".
func isWanted(kind protocol.CodeActionKind, only []protocol.CodeActionKind) bool {
	return len(only) == 0 || slices.ContainsFunc(only, func(wanted protocol.CodeActionKind) bool {
		return wanted == "" || strings.HasPrefix(string(kind)+".", string(wanted)+".")
	})
}

// fixesAt lists the fixes of the diagnostics on the selected lines, best first.
func (r *result) fixesAt(path string, selection protocol.Range) []protocol.CodeAction {
	var actions []protocol.CodeAction
	for _, diagnostic := range r.Diagnostics {
		if r.homeOf(diagnostic) != path {
			continue
		}
		shown := r.convert(diagnostic)
		if shown.Range.End.Line < selection.Start.Line || shown.Range.Start.Line > selection.End.Line {
			continue
		}
		for i, fix := range diagnostic.Fixes {
			if action, ok := r.codeAction(fixKind, fix); ok {
				action.Diagnostics = []protocol.Diagnostic{shown}
				if r.client.preferredActions {
					action.IsPreferred = new(i == 0 && fix.Proved)
				}
				actions = append(actions, action)
			}
		}
	}
	return actions
}

// settingsAt lists the pins and focuses that the selection offers.
func (r *result) settingsAt(path string, selection protocol.Range) []protocol.CodeAction {
	selected := func(at analysis.Location) bool {
		here, ok := r.rangeIn(path, at)
		return ok && touches(here, selection)
	}
	var actions []protocol.CodeAction
	for _, offer := range r.Actions {
		if slices.ContainsFunc(offer.At, selected) {
			if action, ok := r.codeAction(settingKind, offer.Fix); ok {
				actions = append(actions, action)
			}
		}
	}
	return actions
}

// codeAction converts a fix, unless it would edit a git revision.
func (r *result) codeAction(kind protocol.CodeActionKind, fix analysis.Fix) (protocol.CodeAction, bool) {
	changes := map[uri.URI][]protocol.TextEdit{}
	for _, edit := range fix.Edits {
		location, ok := r.locate(edit.Location)
		if !ok {
			return protocol.CodeAction{}, false
		}
		changes[location.URI] = append(changes[location.URI], protocol.TextEdit{Range: location.Range, NewText: edit.Text})
	}
	return protocol.CodeAction{Title: titleOf(fix), Kind: &kind, Edit: &protocol.WorkspaceEdit{Changes: changes}}, true
}

// titleOf makes a menu entry of a fix, whose own title may be no more than the new text.
func titleOf(fix analysis.Fix) string {
	title := fix.Title
	if len(fix.Edits) == 1 && fix.Edits[0].Text == title {
		title = "Change to " + title
	}
	if fix.Proved {
		title += " (proved equivalent)"
	}
	return title
}
