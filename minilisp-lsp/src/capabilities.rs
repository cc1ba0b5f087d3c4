//! What the client has said that it can take.

use lsp_types::CompletionItemKind;
use serde_json::{Value, json};

#[derive(Default)]
pub struct Capabilities {
    pub has_markdown_hovers: bool,
    pub has_symbol_trees: bool,
    pub has_related_information: bool,
    pub has_diagnostic_versions: bool,
    pub has_code_action_literals: bool,
    pub has_preferred_actions: bool,
    pub has_insert_and_replace: bool,
    pub has_kind_for_tags: bool,
    pub prepares_renames: bool,
    pub watches_files: bool,
}

impl Capabilities {
    /// What is missing or odd counts as not there.
    pub fn read(capabilities: &Value) -> Self {
        let document = &capabilities["textDocument"];
        let completion = &document["completion"];
        let diagnostics = &document["publishDiagnostics"];
        let kinds = completion["completionItemKind"]["valueSet"].as_array();
        Self {
            // The formats come in the order of the client's preference.
            has_markdown_hovers: document["hover"]["contentFormat"][0] == "markdown",
            has_symbol_trees: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                == true,
            has_related_information: diagnostics["relatedInformation"] == true,
            has_diagnostic_versions: diagnostics["versionSupport"] == true,
            // A fix has no plainer form, so a client that says nothing about documents still gets it.
            has_code_action_literals: document.is_null()
                || document["codeAction"]["codeActionLiteralSupport"].is_object(),
            has_preferred_actions: document["codeAction"]["isPreferredSupport"] == true,
            has_insert_and_replace: completion["completionItem"]["insertReplaceSupport"] == true,
            has_kind_for_tags: kinds
                .is_some_and(|kinds| kinds.contains(&json!(CompletionItemKind::ENUM_MEMBER))),
            prepares_renames: document["rename"]["prepareSupport"] == true,
            watches_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"]
                == true,
        }
    }
}
