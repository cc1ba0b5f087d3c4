//! The files around a file: those that are unsaved, those that include it, and its interface.

use crate::disk::SeenFiles;
use crate::interface;
use crate::setting::Setting;
use minilisp_syntax::diagnostic::{Diagnostic, Refusal};
use minilisp_syntax::front::{Host, Included, Loader, beside, read_included};
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use walkdir::{DirEntry, WalkDir};

/// A search for the files that include one looks at no more entries of a folder.
const MOST_SEARCHED: usize = 20_000;

/// Every path in it is [`resolved`], and is the name of its source.
#[derive(Clone, Default)]
pub struct Project {
    pub pragmas: Vec<Pragma>,
    /// For every file, instead of the nearest.
    pub interface: Option<PathBuf>,
    pub folders: Vec<PathBuf>,
    pub unsaved: Rc<HashMap<PathBuf, Source>>,
    pub seen: SeenFiles,
}

/// One name for a file, which need not exist.
pub fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let mut resolved = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir if resolved.pop() => {}
                Component::CurDir => {}
                _ => resolved.push(component),
            }
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
        resolved
    })
}

pub fn is_source_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["lisp", "mlisp"].iter().any(|ours| extension.eq_ignore_ascii_case(ours))
    })
}

/// All that is in a folder, by name, less what is hidden or built. It follows no links.
pub fn walk(folder: &Path) -> impl Iterator<Item = walkdir::Result<DirEntry>> + use<> {
    let is_skipped = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        name.starts_with('.') || name == "node_modules" || is_built_by_cargo(entry)
    };
    WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(move |entry| entry.depth() == 0 || !is_skipped(entry))
}

/// Cargo tags its output, under any name, but only if it was the one to make the folder.
fn is_built_by_cargo(entry: &DirEntry) -> bool {
    let path = entry.path();
    entry.file_type().is_dir()
        && (path.join("CACHEDIR.TAG").exists()
            || (entry.file_name() == "target" && path.with_file_name("Cargo.toml").exists()))
}

impl Project {
    pub fn source(&self, path: &Path) -> Result<Source, String> {
        if let Some(source) = self.unsaved.get(path) {
            return Ok(source.clone());
        }
        self.seen.note(path);
        match read_included(path, &mut HashSet::new())? {
            Included::New(source) | Included::Repeated(source) => Ok(source),
            Included::Provided => {
                unreachable!("only a submission's loader knows of provided files")
            }
        }
    }

    fn loader(&self) -> Loader {
        let (project, mut read) = (self.clone(), HashSet::new());
        Box::new(move |path, includer| {
            read.insert(PathBuf::from(&*includer.name));
            let path = resolved(&beside(includer, path));
            let source = project.source(&path)?;
            Ok(if read.insert(path) { Included::New(source) } else { Included::Repeated(source) })
        })
    }

    pub fn interface_of(&self, path: &Path) -> Option<PathBuf> {
        let mut candidates = path
            .ancestors()
            .skip(1)
            .filter(|folder| folder.is_absolute())
            .map(|folder| folder.join(interface::FILE_NAME))
            .inspect(|file| self.seen.note(file));
        self.interface.clone().or_else(|| candidates.find(|file| file.is_file()))
    }

    pub fn host_of(&self, path: &Path) -> Result<Option<Host>, Refusal> {
        let Some(file) = self.interface_of(path) else { return Ok(None) };
        let source = self.source(&file).map_err(|problem| {
            let mistake = Diagnostic::new(Span::point(SourceId(0), Position::START), problem);
            Refusal::of(mistake, vec![Source::new(&file.to_string_lossy(), "")])
        })?;
        interface::read(source).map(Some)
    }

    /// Without a host, if its interface cannot be read.
    pub fn setting_of(&self, path: &Path) -> Setting {
        Setting {
            host: self.host_of(path).ok().flatten().map(Rc::new),
            ..self.setting_without_host()
        }
    }

    fn setting_without_host(&self) -> Setting {
        let project = self.clone();
        Setting {
            pragmas: self.pragmas.clone(),
            host: None,
            expects_tests: false,
            new_loader: Some(Rc::new(move || project.loader())),
        }
    }

    /// The files in the project's folders that include this one, directly or not.
    pub fn includers(&self, path: &Path) -> Vec<PathBuf> {
        let own_folder = path.parent().filter(|folder| {
            folder.is_absolute() && !self.folders.iter().any(|open| folder.starts_with(open))
        });
        self.includers_in(self.folders.iter().map(PathBuf::as_path).chain(own_folder), path)
    }

    /// The scripts beside or below its interface that include it.
    pub fn scripts_around(&self, path: &Path) -> Vec<PathBuf> {
        let Some(interface) = self.interface_of(path) else { return Vec::new() };
        let folder = interface.parent().filter(|folder| path.starts_with(folder)).or(path.parent());
        let mut scripts = self.includers_in(folder.into_iter(), path);
        scripts.retain(|script| {
            self.source(script).is_ok_and(|source| !self.setting_without_host().is_tests(&source))
        });
        scripts
    }

    fn includers_in<'a>(
        &self,
        folders: impl Iterator<Item = &'a Path>,
        path: &Path,
    ) -> Vec<PathBuf> {
        let saved = folders
            .flat_map(|folder| walk(folder).take(MOST_SEARCHED))
            .flatten()
            .map(DirEntry::into_path);
        let saved = saved.filter(|file| is_source_file(file)).map(|file| resolved(&file));
        let files: BTreeSet<_> = saved.chain(self.unsaved.keys().cloned()).collect();
        let includes_it = |file: &PathBuf| {
            let Some(source) = self.source(file).ok().filter(|source| source.code().contains("#!"))
            else {
                return false;
            };
            let mut front = self.setting_without_host().front();
            front.reader.comments = Some(Vec::new());
            front.read_without_tests(source);
            front.reader.sources.iter().any(|included| Path::new(&*included.name) == path)
        };
        files.into_iter().filter(|file| file != path && includes_it(file)).collect()
    }
}
