//! The documents that the client has open, and what is known about each.

use crate::positions::{Encoding, Positions};
use crate::uris::{path_of, uri_of};
use lsp_types::{TextDocumentContentChangeEvent, Uri};
use minilisp_editor::project::Project;
use minilisp_syntax::front::Analysis;
use minilisp_syntax::source::Source;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As the client has it, with its line ends.
    pub text: String,
}

pub struct Documents {
    pub project: Project,
    pub encoding: Encoding,
    pub open: BTreeMap<PathBuf, Document>,
    analyses: HashMap<PathBuf, Rc<Analysis>>,
}

impl Documents {
    pub fn new(project: Project) -> Self {
        Self {
            project,
            encoding: Encoding::default(),
            open: BTreeMap::new(),
            analyses: HashMap::new(),
        }
    }

    pub fn open(&mut self, document: Document) {
        self.store(path_of(&document.uri), document);
        self.forget_analyses();
    }

    pub fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let path = path_of(uri);
        let Some(mut document) = self.open.remove(&path) else { return };
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            let Some(range) = range else {
                document.text = text;
                continue;
            };
            document.text = Source::new("", &with_mark_as_space(&document.text)).code().to_owned();
            let positions = Positions::new(&document.text, self.encoding);
            let (start, end) = (positions.offset(range.start), positions.offset(range.end));
            document.text.replace_range(start..end.max(start), &text);
        }
        let is_interface = path.ends_with(minilisp_editor::interface::FILE_NAME);
        let is_unaffected = |analysis: &Analysis| {
            analysis.core.sources.iter().all(|source| Path::new(&*source.name) != path)
        };
        self.analyses.retain(|_, analysis| !is_interface && is_unaffected(analysis));
        self.store(path, Document { version, ..document });
    }

    pub fn close(&mut self, uri: &Uri) {
        let path = path_of(uri);
        self.open.remove(&path);
        Rc::make_mut(&mut self.project.unsaved).remove(&path);
        self.forget_analyses();
    }

    /// For when any file may have changed.
    pub fn forget_analyses(&mut self) {
        self.analyses.clear();
    }

    fn store(&mut self, path: PathBuf, document: Document) {
        let source = Source::new(&path.to_string_lossy(), &with_mark_as_space(&document.text));
        Rc::make_mut(&mut self.project.unsaved).insert(path.clone(), source);
        self.open.insert(path, document);
    }

    /// Of any file that can be read. It is kept only for one that is open.
    pub fn analysis(&mut self, path: &Path) -> Result<Rc<Analysis>, String> {
        if let Some(known) = self.analyses.get(path) {
            return Ok(known.clone());
        }
        let analysis = Rc::new(self.project.setting_of(path).analyze(&self.project.source(path)?));
        if self.open.contains_key(path) {
            self.analyses.insert(path.to_owned(), analysis.clone());
        }
        Ok(analysis)
    }

    /// As the client spells it, if it is open.
    pub fn uri(&self, path: &Path) -> Uri {
        self.open.get(path).map_or_else(|| uri_of(path), |document| document.uri.clone())
    }

    pub fn positions<'a>(&self, source: &'a Source) -> Positions<'a> {
        Positions::new(source.code(), self.encoding)
    }
}

/// A source drops a byte-order mark, but a client that sends one counts it. This space is as long in every encoding.
fn with_mark_as_space(text: &str) -> String {
    text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!("\u{2028}{rest}"))
}
