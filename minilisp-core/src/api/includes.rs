//! Lets a text include the files of one folder, and no others.

use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::front::{Included, Loader, read_included};
use minilisp_syntax::source::Source;
use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// The files that a loader has read, as they were named.
pub type FilesRead = Rc<RefCell<Vec<PathBuf>>>;

/// A text whose includes are being read.
struct Includer {
    name: Arc<str>,
    /// Where its includes start from.
    folder: PathBuf,
    /// With links resolved. A text that comes from no file has none.
    file: Option<PathBuf>,
}

struct Includes {
    folder: PathBuf,
    /// From the main text to the file that was read last.
    chain: Vec<Includer>,
    resolved_so_far: HashSet<PathBuf>,
    files: FilesRead,
}

/// The loader for `main`, which was read from `file` or else given as text.
pub fn confined_loader(
    folder: &Path,
    main: &Source,
    file: Option<&Path>,
    files: FilesRead,
) -> Loader {
    let beside = |path: &Path| path.parent().unwrap_or(path).to_owned();
    let named = beside(Path::new(&*main.name));
    let start = match file {
        Some(file) => beside(file),
        None if resolved(&named).starts_with(resolved(folder)) => named,
        None => folder.to_owned(),
    };
    let main = Includer { name: main.name.clone(), folder: start, file: file.map(resolved) };
    let mut includes = Includes {
        folder: folder.to_owned(),
        chain: vec![main],
        resolved_so_far: HashSet::new(),
        files,
    };
    Box::new(move |written, includer| includes.load(written, includer))
}

impl Includes {
    fn load(&mut self, written: &str, includer: &Source) -> Result<Included, String> {
        let depth = self.chain.iter().rposition(|outer| outer.name == includer.name).unwrap_or(0);
        self.chain.truncate(depth + 1);
        let (path, shown) = (self.chain[depth].folder.join(written), excerpt(written));
        let file = resolved(&path);
        if !file.starts_with(resolved(&self.folder)) {
            return Err(format!(
                "cannot include `{shown}`: it is outside `{}`, the folder that the host allows",
                self.folder.display()
            ));
        }
        if let Some(first) = self.chain.iter().position(|outer| outer.file.as_ref() == Some(&file))
        {
            let names = self.chain[first..].iter().chain([&self.chain[first]]);
            let circle: Vec<_> = names.map(|outer| format!("`{}`", outer.name)).collect();
            return Err(format!("the includes go in a circle: {}", circle.join(" includes ")));
        }
        let included = read_included(&path, &mut self.resolved_so_far)?;
        if let Included::New(_) = included {
            // A watcher reports no path with `..` in it.
            let is_plain = Path::new(written).components().all(|part| part != Component::ParentDir);
            self.files.borrow_mut().push(if is_plain { path.clone() } else { file.clone() });
        }
        if let Included::New(source) | Included::Repeated(source) = &included {
            let folder = path.parent().unwrap_or(&path).to_owned();
            self.chain.push(Includer { name: source.name.clone(), folder, file: Some(file) });
        }
        Ok(included)
    }
}

/// Where a path leads, whether or not there is a file. So a refusal does not tell a script which
/// files exist outside its folder.
fn resolved(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    for existing in path.ancestors() {
        let (Ok(mut place), Ok(rest)) = (existing.canonicalize(), path.strip_prefix(existing))
        else {
            continue;
        };
        for component in rest.components() {
            match component {
                Component::ParentDir => _ = place.pop(),
                other => place.push(other),
            }
        }
        return place;
    }
    path
}
