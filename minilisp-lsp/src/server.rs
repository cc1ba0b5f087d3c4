//! The protocol's life cycle, and which message goes where.

use crate::capabilities::Capabilities;
use crate::diagnostics::{self, Findings};
use crate::documents::Documents;
use crate::params::{DidChange, DidChangeFolders, DidOpen, InDocument};
use crate::positions::Encoding;
use crate::{requests, transport};
use lsp_server::{ErrorCode, Message, Notification, Request};
use minilisp_editor::interface;
use minilisp_editor::project::Project;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Running,
    ShutDown,
}

/// It reads and writes nothing but the files that documents include.
pub struct Server {
    stage: Stage,
    has_exited: bool,
    documents: Documents,
    /// `None` since a change.
    findings: Option<Findings>,
    /// The last notification of diagnostics for each URI.
    published: BTreeMap<String, Value>,
}

type Failure = (ErrorCode, String);

fn parse<P: DeserializeOwned>(params: Value) -> Result<P, Failure> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn register_watchers() -> Value {
    const METHOD: &str = "workspace/didChangeWatchedFiles";
    let watchers = ["*.lisp", "*.mlisp", interface::FILE_NAME]
        .map(|name| json!({ "globPattern": format!("**/{name}") }));
    let registration =
        json!({ "id": METHOD, "method": METHOD, "registerOptions": { "watchers": watchers } });
    transport::request(
        "watchers",
        "client/registerCapability",
        json!({ "registrations": [registration] }),
    )
}

impl Server {
    pub fn new(project: Project) -> Self {
        Self {
            stage: Stage::New,
            has_exited: false,
            documents: Documents::new(project),
            findings: None,
            published: BTreeMap::new(),
        }
    }

    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    pub fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    /// Gives the messages to send back.
    pub fn receive(&mut self, message: Value) -> Vec<Value> {
        // Not every client watches files, and none watches all that can be included.
        if self.documents.project.seen.take_change() {
            self.documents.forget_analyses();
            self.findings = None;
        }
        let id = message
            .get("id")
            .filter(|id| id.is_i64() || id.is_string())
            .cloned()
            .unwrap_or_default();
        let (has_id, is_response) =
            (message.get("id").is_some(), message.get("result").or(message.get("error")).is_some());
        match message.is_object().then(|| serde_json::from_value(message)) {
            Some(Ok(Message::Request(request))) => vec![match self.request(request) {
                Ok(result) => transport::response(id, result),
                Err((code, problem)) => transport::error(id, code, &problem),
            }],
            Some(Ok(Message::Notification(notification))) if !has_id => {
                if notification.method == "initialized" && self.documents.client.watches_files {
                    return vec![register_watchers()];
                }
                let Err((_, problem)) = self.notification(notification) else { return Vec::new() };
                vec![transport::notification(
                    "window/logMessage",
                    json!({ "type": 1, "message": problem }),
                )]
            }
            _ if is_response => Vec::new(),
            _ => vec![transport::error(
                id,
                ErrorCode::InvalidRequest,
                "this is no request, notification or response",
            )],
        }
    }

    fn request(&mut self, Request { method, params, .. }: Request) -> Result<Value, Failure> {
        let documents = &mut self.documents;
        let answer = match (self.stage, &*method) {
            (Stage::New, "initialize") => return Ok(self.initialize(&params)),
            (Stage::New, _) => {
                return Err((
                    ErrorCode::ServerNotInitialized,
                    "`initialize` comes first".to_owned(),
                ));
            }
            (Stage::ShutDown, _) => {
                return Err((ErrorCode::InvalidRequest, "the server is shut down".to_owned()));
            }
            (_, "initialize") => {
                return Err((
                    ErrorCode::InvalidRequest,
                    "the server is initialized already".to_owned(),
                ));
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => requests::hover(documents, parse(params)?),
            (_, "textDocument/completion") => requests::completion(documents, parse(params)?),
            (_, "textDocument/definition") => requests::definition(documents, parse(params)?),
            (_, "textDocument/references") => requests::references(documents, parse(params)?),
            (_, "textDocument/prepareRename") => {
                requests::prepare_rename(documents, parse(params)?)
            }
            (_, "textDocument/rename") => requests::rename(documents, parse(params)?),
            (_, "textDocument/documentSymbol") => requests::symbols(documents, parse(params)?),
            (_, "textDocument/formatting") => requests::formatting(documents, parse(params)?),
            (_, "textDocument/codeAction") => {
                let findings = self.findings.get_or_insert_with(|| diagnostics::find(documents));
                requests::code_actions(documents, findings, parse(params)?)
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("no method `{method}`"))),
        };
        answer.map_err(|problem| (ErrorCode::RequestFailed, problem))
    }

    /// It takes just what it needs, so that an odd capability does not stop it.
    fn initialize(&mut self, params: &Value) -> Value {
        let offered =
            parse::<Vec<_>>(params["capabilities"]["general"]["positionEncodings"].clone());
        self.documents.encoding = Encoding::choose(&offered.unwrap_or_default());
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        for uri in folders.chain([&params["rootUri"]]).filter_map(Value::as_str) {
            self.documents.add_folder(uri);
        }
        self.documents.client = Capabilities::read(&params["capabilities"]);
        let rename = if self.documents.client.prepares_renames {
            json!({ "prepareProvider": true })
        } else {
            json!(true)
        };
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "minilisp", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.documents.encoding.kind(),
                "textDocumentSync": { "openClose": true, "change": 1, "save": true },
                "hoverProvider": true,
                "completionProvider": { "triggerCharacters": [".", ":"] },
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": rename,
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": [requests::QUICK_FIX] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    fn notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Result<(), Failure> {
        self.has_exited |= method == "exit";
        match &*method {
            _ if self.stage != Stage::Running => return Ok(()),
            "textDocument/didOpen" => {
                let DidOpen { text_document } = parse(params)?;
                self.published.remove(&text_document.uri);
                self.documents.open(text_document);
            }
            "textDocument/didChange" => {
                let DidChange { text_document, content_changes } = parse(params)?;
                self.documents.change(text_document, content_changes);
            }
            "textDocument/didClose" => {
                let InDocument { text_document } = parse(params)?;
                self.documents.close(&self.documents.known_uri(&text_document.uri));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let DidChangeFolders { event } = parse(params)?;
                event.removed.iter().for_each(|folder| self.documents.remove_folder(&folder.uri));
                event.added.iter().for_each(|folder| self.documents.add_folder(&folder.uri));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.documents.forget_analyses()
            }
            _ => return Ok(()),
        }
        self.findings = None;
        Ok(())
    }

    /// The notifications that bring the client's diagnostics up to date.
    pub fn diagnostics(&mut self) -> Vec<Value> {
        let findings = self.findings.get_or_insert_with(|| diagnostics::find(&mut self.documents));
        let client = &self.documents.client;
        let mut earlier = std::mem::take(&mut self.published);
        let mut changed = Vec::new();
        for (uri, findings) in findings {
            let diagnostics: Vec<_> =
                findings.iter().map(|finding| finding.diagnostic(client)).collect();
            let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
            if let Some(document) = self.documents.open.get(uri)
                && client.has_diagnostic_versions
            {
                params["version"] = document.version.into();
            }
            if earlier.remove(uri).as_ref() != Some(&params) {
                changed.push(params.clone());
            }
            self.published.insert(uri.clone(), params);
        }
        changed.extend(earlier.into_keys().map(|uri| json!({ "uri": uri, "diagnostics": [] })));
        let notification =
            |params| transport::notification("textDocument/publishDiagnostics", params);
        changed.into_iter().map(notification).collect()
    }
}
