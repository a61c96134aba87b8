package server

import (
	"slices"

	"go.lsp.dev/protocol"
)

// clientFeatures is what the server needs to know of a client's capabilities. It sends nothing that they do not allow.
type clientFeatures struct {
	encoding                         protocol.PositionEncodingKind
	progress, watches, refreshesLens bool
	markdownHover                    bool
	relatedInformation, versions     bool // in diagnostics
	preferredActions                 bool
	// onlyCommands is for a client whose code actions must be commands, for which the server then applies the edit.
	// One that declares nothing of code actions, and yet asks for them, gets the usual ones.
	onlyCommands, appliesEdits bool
}

func featuresOf(capabilities *protocol.ClientCapabilities) clientFeatures {
	workspace, document := orZero(capabilities.Workspace), orZero(capabilities.TextDocument)
	features := clientFeatures{
		encoding:           protocol.PositionEncodingKindUTF16,
		progress:           orZero(orZero(capabilities.Window).WorkDoneProgress),
		watches:            orZero(orZero(workspace.DidChangeWatchedFiles).DynamicRegistration),
		refreshesLens:      orZero(orZero(workspace.CodeLens).RefreshSupport),
		markdownHover:      slices.Contains(orZero(document.Hover).ContentFormat, protocol.MarkupKindMarkdown),
		relatedInformation: orZero(orZero(document.PublishDiagnostics).RelatedInformation),
		versions:           orZero(orZero(document.PublishDiagnostics).VersionSupport),
		preferredActions:   orZero(orZero(document.CodeAction).IsPreferredSupport),
		onlyCommands:       document.CodeAction != nil && document.CodeAction.CodeActionLiteralSupport.CodeActionKind.ValueSet == nil,
		appliesEdits:       orZero(workspace.ApplyEdit),
	}
	// clangd too takes the client's first choice, and two servers on one buffer had better agree.
	for _, encoding := range orZero(capabilities.General).PositionEncodings {
		if slices.Contains(encodings, encoding) {
			features.encoding = encoding
			break
		}
	}
	return features
}

func orZero[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
