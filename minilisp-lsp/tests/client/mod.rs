//! A client for the tests. In the text of a document, `‸` marks the cursor.

#![allow(dead_code, reason = "not every test uses all of it")]

use minilisp_editor::project::Project;
use minilisp_lsp::Server;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Client {
    pub server: Server,
    pub folder: PathBuf,
    texts: BTreeMap<String, String>,
    cursor: Value,
    published: BTreeMap<String, Vec<Value>>,
}

impl Client {
    /// In a new folder with these files.
    pub fn new(name: &str, files: &[(&str, &str)]) -> Self {
        let document = json!({
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "completion": { "completionItem": { "insertReplaceSupport": true } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
        });
        Self::with_capabilities(name, files, json!({ "textDocument": document }))
    }

    pub fn with_capabilities(name: &str, files: &[(&str, &str)], capabilities: Value) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("año lsp").join(name);
        _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder).unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
        let texts = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
        let mut client = Self {
            server: Server::new(Project::default()),
            folder,
            texts,
            cursor: Value::Null,
            published: BTreeMap::new(),
        };
        client
            .request(
                "initialize",
                json!({ "capabilities": capabilities, "rootUri": client.uri("") }),
            )
            .unwrap();
        client
    }

    /// A name with a scheme is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let path = self.folder.join(name).to_str().unwrap().replace('\\', "/");
        format!(
            "file:///{}",
            path.trim_start_matches('/').replace(' ', "%20").replace('ñ', "%C3%B1")
        )
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        assert_eq!(
            self.server.receive(json!({ "jsonrpc": "2.0", "method": method, "params": params })),
            [Value::Null; 0]
        );
    }

    /// The result, or the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let [answer] = &self
            .server
            .receive(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }))[..]
        else {
            panic!("a request has one answer")
        };
        answer.get("result").cloned().ok_or_else(|| answer["error"].clone())
    }

    pub fn open(&mut self, name: &str, marked: &str) -> &mut Self {
        let (before, text, uri) =
            (marked.split('‸').next().unwrap(), marked.replace('‸', ""), self.uri(name));
        let position = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() });
        self.cursor = json!({ "textDocument": { "uri": uri }, "position": position });
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "languageId": "minilisp", "version": 1, "text": text } }));
        self.texts.insert(name.to_owned(), text);
        self
    }

    pub fn change(&mut self, name: &str, change: Value) {
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": self.uri(name), "version": 2 }, "contentChanges": [change] }));
    }

    /// Asks about the cursor, with whatever else any request needs.
    pub fn ask(&mut self, method: &str, extra: Value) -> Result<Value, Value> {
        let at = &self.cursor["position"];
        let mut params = json!({
            "textDocument": self.cursor["textDocument"], "position": at, "range": { "start": at, "end": at }, "newName": "new",
            "context": { "includeDeclaration": true, "diagnostics": [] }, "options": { "tabSize": 2, "insertSpaces": true },
        });
        if method == "completion" {
            params["context"] = Value::Null;
        }
        extra
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| params[key] = value.clone());
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn published(&mut self, name: &str) -> Vec<Value> {
        for message in self.server.diagnostics() {
            let params = &message["params"];
            self.published.insert(
                params["uri"].as_str().unwrap().to_owned(),
                params["diagnostics"].as_array().unwrap().clone(),
            );
        }
        self.published.get(&self.uri(name)).cloned().unwrap_or_default()
    }

    /// Each as its severity's letter and the text that it marks.
    pub fn mistakes(&mut self, name: &str) -> Vec<String> {
        let (all, text) = (self.published(name), &self.texts[name]);
        let summary = |diagnostic: &Value| {
            format!(
                "{} {}",
                if diagnostic["severity"] == 1 { 'E' } else { 'W' },
                &text[bytes(text, &diagnostic["range"])]
            )
        };
        all.iter().map(summary).collect()
    }

    /// The text of each file that a workspace edit changes.
    pub fn edited(&self, edit: &Value) -> Vec<String> {
        let edited = |(name, text): (&String, &String)| {
            let mut text = text.clone();
            for edit in edit["changes"][self.uri(name)].as_array()?.iter().rev() {
                text.replace_range(bytes(&text, &edit["range"]), edit["newText"].as_str().unwrap());
            }
            Some(text)
        };
        self.texts.iter().filter_map(edited).collect()
    }
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |at: &Value| {
        let start: usize = text
            .split_inclusive('\n')
            .take(at["line"].as_u64().unwrap() as usize)
            .map(str::len)
            .sum();
        let units: Vec<_> =
            text[start..].encode_utf16().take(at["character"].as_u64().unwrap() as usize).collect();
        start + String::from_utf16(&units).unwrap().len()
    };
    offset(&range["start"])..offset(&range["end"])
}
