//! The documents that the client has open, and what is known about each.

use crate::capabilities::Capabilities;
use crate::params::{ChangedDocument, OpenedDocument};
use crate::positions::{Encoding, Positions};
use crate::uris::{is_snapshot, path_of, uri_of, uri_within};
use lsp_types::TextDocumentContentChangeEvent;
use minilisp_editor::project::Project;
use minilisp_syntax::front::Analysis;
use minilisp_syntax::source::Source;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Document {
    pub path: PathBuf,
    pub version: i32,
    /// As the client has it, with its line ends.
    pub text: String,
}

/// Through a link, one file can be open as several documents, each with its own text. One of them is
/// *in front*: its text stands for the file. That is the one which was last edited or asked about.
#[derive(Default)]
pub struct Documents {
    pub project: Project,
    pub encoding: Encoding,
    pub client: Capabilities,
    /// By URI.
    pub open: BTreeMap<String, Document>,
    in_front: BTreeMap<PathBuf, String>,
    /// The URI of each of the project's folders.
    folder_uris: BTreeMap<PathBuf, String>,
    analyses: HashMap<PathBuf, Rc<Analysis>>,
}

impl Documents {
    pub fn new(project: Project) -> Self {
        Self { project, ..Self::default() }
    }

    pub fn add_folder(&mut self, uri: &str) {
        let path = path_of(uri);
        if self.folder_uris.insert(path.clone(), uri.to_owned()).is_none() {
            self.project.folders.push(path);
        }
    }

    pub fn remove_folder(&mut self, uri: &str) {
        let path = path_of(uri);
        self.folder_uris.remove(&path);
        self.project.folders.retain(|folder| *folder != path);
    }

    pub fn open(&mut self, OpenedDocument { uri, version, text }: OpenedDocument) {
        self.close(&uri);
        self.open.insert(uri.clone(), Document { path: path_of(&uri), version, text });
        self.bring_to_front(&uri);
    }

    pub fn change(
        &mut self,
        changed: ChangedDocument,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let uri = self.known_uri(&changed.uri);
        let Some(document) = self.open.get_mut(&uri) else { return };
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            let Some(range) = range else {
                document.text = text;
                continue;
            };
            document.text = Source::new("", &with_mark_as_space(&document.text)).code().to_owned();
            let positions = Positions::new(&document.text, self.encoding);
            let start = positions.offset(range.start);
            let end = positions.offset(range.end);
            document.text.replace_range(start..end.max(start), &text);
        }
        document.version = changed.version;
        self.bring_to_front(&uri);
    }

    pub fn close(&mut self, uri: &str) {
        self.forget_analyses();
        let Some(Document { path, .. }) = self.open.remove(uri) else { return };
        self.in_front.remove(&path);
        Rc::make_mut(&mut self.project.unsaved).remove(&path);
        let other = self.open.iter().find(|(_, document)| document.path == path);
        if let Some(other) = other.map(|(uri, _)| uri.clone()) {
            self.bring_to_front(&other);
        }
    }

    /// For when any file may have changed.
    pub fn forget_analyses(&mut self) {
        self.analyses.clear();
    }

    /// The URI under which the client has opened a document, should it now spell that otherwise.
    pub fn known_uri(&self, uri: &str) -> String {
        if self.open.contains_key(uri) {
            return uri.to_owned();
        }
        self.in_front.get(&path_of(uri)).map_or(uri, String::as_str).to_owned()
    }

    /// The path of the document that a request is about. Its text then stands for that path.
    pub fn focus(&mut self, uri: &str) -> PathBuf {
        let Some(document) = self.open.get(uri) else { return path_of(uri) };
        let path = document.path.clone();
        if self.in_front[&path] != uri {
            self.bring_to_front(uri);
        }
        path
    }

    fn bring_to_front(&mut self, uri: &str) {
        let Document { path, text, .. } = &self.open[uri];
        let is_interface = path.ends_with(minilisp_editor::interface::FILE_NAME);
        let is_unaffected = |analysis: &Analysis| {
            analysis.core.sources.iter().all(|source| Path::new(&*source.name) != path)
        };
        self.analyses.retain(|_, analysis| !is_interface && is_unaffected(analysis));
        let source = Source::new(&path.to_string_lossy(), &with_mark_as_space(text));
        Rc::make_mut(&mut self.project.unsaved).insert(path.clone(), source);
        self.in_front.insert(path.clone(), uri.to_owned());
    }

    pub fn in_front(&self, path: &Path) -> Option<&Document> {
        self.open.get(self.in_front.get(path)?)
    }

    /// Each open file once, less the old versions of files.
    pub fn editable_paths(&self) -> Vec<PathBuf> {
        let editable = self.in_front.iter().filter(|(_, uri)| !is_snapshot(uri));
        editable.map(|(path, _)| path.clone()).collect()
    }

    /// The URIs of the documents that are not in front.
    pub fn behind(&self) -> Vec<String> {
        let is_behind =
            |&(uri, document): &(&String, &Document)| self.in_front[&document.path] != *uri;
        self.open.iter().filter(is_behind).map(|(uri, _)| uri.clone()).collect()
    }

    /// Whether a file is open as two documents that differ.
    pub fn has_two_texts(&self, path: &Path) -> bool {
        let Some(front) = self.in_front(path) else { return false };
        self.open.values().any(|other| other.path == path && other.text != front.text)
    }

    /// Of any file that can be read. It is kept only for one that is open.
    pub fn analysis(&mut self, path: &Path) -> Result<Rc<Analysis>, String> {
        if let Some(known) = self.analyses.get(path) {
            return Ok(known.clone());
        }
        let analysis = Rc::new(self.project.setting_of(path).analyze(&self.project.source(path)?));
        if self.in_front.contains_key(path) {
            self.analyses.insert(path.to_owned(), analysis.clone());
        }
        Ok(analysis)
    }

    /// As the client spells it or its folder. By another way to the file, the client would open it twice.
    pub fn uri(&self, path: &Path) -> String {
        if let Some(uri) = self.in_front.get(path) {
            return uri.clone();
        }
        let within = |(folder, uri): (&PathBuf, &String)| {
            Some(uri_within(uri, path.strip_prefix(folder).ok()?))
        };
        self.folder_uris.iter().rev().find_map(within).unwrap_or_else(|| uri_of(path))
    }

    pub fn positions<'a>(&self, source: &'a Source) -> Positions<'a> {
        Positions::new(source.code(), self.encoding)
    }
}

/// A source drops a byte-order mark, but a client that sends one counts it. This space is as long in every encoding.
fn with_mark_as_space(text: &str) -> String {
    text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!("\u{2028}{rest}"))
}
