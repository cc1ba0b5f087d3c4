//! Which files a submission may include: its own, and those that the tests provide.

use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::front::suite::TestFile;
use minilisp_syntax::front::{Included, Loader, beside, read_included};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Every path in it has its links resolved.
pub struct Confinement {
    /// The tests, and all that they read.
    teachers_files: HashSet<PathBuf>,
    provided: Vec<Provided>,
    submissions: HashSet<PathBuf>,
    submission_folders: HashSet<PathBuf>,
}

struct Provided {
    /// As the tests name it, which may be the name of a link.
    named: PathBuf,
    resolved: PathBuf,
}

fn folder_of(file: &Path) -> Option<PathBuf> {
    Path::new(".").join(file).parent()?.canonicalize().ok()
}

impl Confinement {
    pub fn new(tests: &TestFile, submissions: &[PathBuf]) -> Arc<Self> {
        let resolve = |name: &str| Path::new(name).canonicalize().ok();
        let provided = tests.provided_files.iter().filter_map(|name| {
            Some(Provided { named: PathBuf::from(&**name), resolved: resolve(name)? })
        });
        Arc::new(Self {
            teachers_files: tests
                .checked
                .core
                .sources
                .iter()
                .filter_map(|source| resolve(&source.name))
                .collect(),
            provided: provided.collect(),
            submissions: submissions.iter().filter_map(|path| path.canonicalize().ok()).collect(),
            submission_folders: submissions.iter().filter_map(|path| folder_of(path)).collect(),
        })
    }

    pub fn is_teachers(&self, file: &Path) -> bool {
        file.canonicalize().is_ok_and(|file| self.teachers_files.contains(&file))
    }

    /// By its name alone: on the student's machine a provided file may have been elsewhere.
    pub fn provides(&self, path: &Path) -> bool {
        self.provided.iter().any(|file| file.named.file_name() == path.file_name())
    }

    /// Whether a submission is a link that leads out of its folder, or to the teacher's files. That
    /// is an include by other means.
    pub fn links_to_others_work(&self, submission: &Path) -> bool {
        let Ok(target) = submission.canonicalize() else { return false };
        let is_elsewhere = |folder: &Path| Some(folder) != folder_of(submission).as_deref();
        let is_in_others_folder = target
            .parent()
            .is_some_and(|folder| self.submission_folders.contains(folder) && is_elsewhere(folder));
        submission.is_symlink() && (self.teachers_files.contains(&target) || is_in_others_folder)
    }

    pub fn loader(self: &Arc<Self>, submission: &Path) -> Loader {
        let (confinement, folder, main) =
            (self.clone(), folder_of(submission), submission.canonicalize().ok());
        let mut read = HashSet::from_iter(main.clone());
        Box::new(move |written, includer| {
            let path = beside(includer, written);
            let Ok(file) = path.canonicalize() else {
                return if confinement.provides(&path) {
                    Ok(Included::Provided)
                } else {
                    read_included(&path, &mut read)
                };
            };
            if confinement.provided.iter().any(|provided| provided.resolved == file) {
                return Ok(Included::Provided);
            }
            match confinement.objection(&file, folder.as_deref()) {
                Some(objection) if Some(&file) != main.as_ref() => Err(format!(
                    "a submission cannot include `{}`, which {objection}; the tests can offer a library with `#![provide(\"lib.lisp\")]`",
                    excerpt(written)
                )),
                _ => read_included(&path, &mut read),
            }
        })
    }

    /// Why a submission in `folder` may not read a file.
    fn objection(&self, file: &Path, folder: Option<&Path>) -> Option<&'static str> {
        let Some(folder) = folder.filter(|folder| file.starts_with(folder)) else {
            return Some("is outside its folder");
        };
        let mut inner_folders = file.ancestors().take_while(|&inner| inner != folder);
        if self.teachers_files.contains(file) {
            Some("belongs to the tests")
        } else if self.submissions.contains(file)
            || inner_folders.any(|inner| self.submission_folders.contains(inner))
        {
            Some("belongs to another submission")
        } else {
            None
        }
    }
}
