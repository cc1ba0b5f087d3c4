//! The parts of the client's messages that the server reads.
//!
//! A URI stays the string that the client sent. Clients send some that are not valid, such as one
//! with a `[` in it, and know a document only by their own spelling.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Resource {
    pub uri: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct InDocument {
    pub text_document: Resource,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AtPosition {
    pub text_document: Resource,
    pub position: Position,
}

#[derive(Deserialize)]
pub struct References {
    #[serde(flatten)]
    pub at: AtPosition,
    pub context: ReferenceContext,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ReferenceContext {
    pub include_declaration: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rename {
    #[serde(flatten)]
    pub at: AtPosition,
    pub new_name: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct CodeActions {
    pub text_document: Resource,
    pub range: Range,
    #[serde(default)]
    pub context: ActionContext,
}

#[derive(Default, Deserialize)]
pub struct ActionContext {
    /// The kinds of action that are wanted, if not all are.
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidOpen {
    pub text_document: OpenedDocument,
}

#[derive(Deserialize)]
pub struct OpenedDocument {
    pub uri: String,
    pub version: i32,
    pub text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidChange {
    pub text_document: ChangedDocument,
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Deserialize)]
pub struct ChangedDocument {
    pub uri: String,
    pub version: i32,
}

#[derive(Deserialize)]
pub struct DidChangeFolders {
    pub event: FolderChanges,
}

#[derive(Deserialize)]
pub struct FolderChanges {
    pub added: Vec<Resource>,
    pub removed: Vec<Resource>,
}
