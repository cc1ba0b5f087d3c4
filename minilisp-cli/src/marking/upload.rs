//! One student's files, and the one of them that is the submission.

use super::archive::{STUDENT, composed};
use super::class::OwnFile;
use super::confinement::Confinement;
use minilisp_editor::project::is_source_file;
use minilisp_syntax::desugar::Item;
use minilisp_syntax::diagnostic::{excerpt, listing};
use minilisp_syntax::front::suite::test_word;
use minilisp_syntax::front::{Front, Included, Loader, Submission};
use minilisp_syntax::source::encoding::{DecodeError, decode};
use minilisp_syntax::source::{MAX_SOURCE_BYTES, Source};
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

/// A zip file in a zip file is opened, but none inside that.
const MAX_ZIP_DEPTH: usize = 2;

pub struct Upload {
    /// Each is named by its path, with `/` between the parts.
    texts: BTreeMap<String, Source>,
    /// Why each of the others is no text.
    unreadable: Vec<String>,
    confinement: Arc<Confinement>,
}

/// A file that defines some of the submitted names.
struct Candidate<'a> {
    source: &'a Source,
    /// How many, with those of the files that it includes.
    names: usize,
    defines_any_itself: bool,
    includes: Vec<Arc<str>>,
}

/// DrRacket starts a file with a line that names its language. The lines keep their numbers.
pub fn without_language_line(source: Source) -> Source {
    let mut lines: Vec<_> = source.code().split('\n').collect();
    let first_code = lines
        .iter_mut()
        .find(|line| !line.trim().is_empty() && !line.trim_start().starts_with(';'));
    let Some(line) = first_code.filter(|line| {
        ["#lang ", "#reader("].iter().any(|start| line.trim_start().starts_with(start))
    }) else {
        return source;
    };
    *line = "";
    Source {
        is_encoding_guessed: source.is_encoding_guessed,
        file: source.file.clone(),
        ..Source::new(&source.name, &lines.join("\n"))
    }
}

impl Upload {
    pub fn read(files: &[OwnFile], confinement: &Arc<Confinement>) -> Result<Self, String> {
        let mut upload = Self {
            texts: BTreeMap::new(),
            unreadable: Vec::new(),
            confinement: confinement.clone(),
        };
        let mut pending: Vec<_> = files.iter().map(|file| (file.clone(), 0)).collect();
        let mut count = 0;
        let mut bytes = 0;
        while let Some((OwnFile { name, content, uploaded }, depth)) = pending.pop() {
            if content.file().is_some_and(|file| confinement.is_teachers(file)) {
                continue;
            }
            let refused = |problem: String| format!("`{}` is refused: {problem}", excerpt(&name));
            let is_zip = content.is_zip(&name);
            let is_read = is_zip || content.size <= MAX_SOURCE_BYTES as u64;
            count += 1;
            if is_read {
                bytes += content.size.min(STUDENT.bytes + 1);
            }
            STUDENT
                .check(count, bytes)
                .map_err(|problem| format!("the submission is refused: {problem}"))?;
            if is_zip && depth == MAX_ZIP_DEPTH {
                return Err(refused(format!(
                    "zip files are nested more than {MAX_ZIP_DEPTH} deep"
                )));
            } else if is_zip {
                let listing = content.unzip(STUDENT).map_err(refused)?;
                for file in OwnFile::all(&listing.entries, uploaded) {
                    let name = format!("{name}/{}", file.name);
                    pending.push((OwnFile { name, ..file }, depth + 1));
                }
                continue;
            }
            let saved = if is_read {
                content.read(u64::MAX).map_err(DecodeError::Io)
            } else {
                Err(DecodeError::TooLarge)
            };
            match saved.and_then(|saved| decode(&name, &saved[..])) {
                Ok(source) => upload.add(source),
                Err(cause) => {
                    upload.unreadable.push(format!("cannot read `{}`: {cause}", excerpt(&name)))
                }
            }
        }
        Ok(upload)
    }

    /// Two uploads may have had one name.
    fn add(&mut self, mut source: Source) {
        let name = source.name.clone();
        for number in 2.. {
            if !self.texts.contains_key(&*source.name) {
                break;
            }
            source.name = format!("{name} ({number})").into();
        }
        self.texts.insert(source.name.to_string(), without_language_line(source));
    }

    /// `names` are those that the tests ask for.
    pub fn submission(self, names: &[Arc<str>]) -> Result<Submission, String> {
        let upload = Arc::new(self);
        let main = upload.choose(names)?.clone();
        let loader = upload.loader(&main);
        Ok(Submission::Given(main, loader))
    }

    fn choose(self: &Arc<Self>, names: &[Arc<str>]) -> Result<&Source, String> {
        let mut candidates: Vec<_> =
            self.texts.values().filter_map(|source| self.candidate(source, names)).collect();
        if candidates.is_empty() {
            return self.only_program(names);
        }
        let most = candidates.iter().map(|candidate| candidate.names).max();
        candidates.retain(|candidate| Some(candidate.names) == most);
        let mut texts = HashSet::new();
        candidates.retain(|candidate| texts.insert(candidate.source.code()));
        loop {
            let is_included = |inner: &Candidate<'_>| {
                candidates.iter().any(|outer| outer.includes.contains(&inner.source.name))
            };
            let outermost: Vec<_> =
                candidates.iter().filter(|candidate| !is_included(candidate)).collect();
            match outermost[..] {
                [only] => return Ok(only.source),
                // Several files may only try out what another defines.
                [_, ..]
                    if outermost.len() < candidates.len()
                        && outermost.iter().all(|candidate| !candidate.defines_any_itself) =>
                {
                    let dropped: Vec<_> =
                        outermost.iter().map(|candidate| candidate.source.name.clone()).collect();
                    candidates.retain(|candidate| !dropped.contains(&candidate.source.name));
                }
                _ => {
                    let rivals =
                        if outermost.is_empty() { candidates.iter().collect() } else { outermost };
                    let files = listing(rivals.iter().map(|candidate| &candidate.source.name));
                    return Err(format!(
                        "it is ambiguous which file is the submission: {files} each define names that the tests ask for"
                    ));
                }
            }
        }
    }

    /// Where no file defines a name, the mistakes in one can still tell why not.
    fn only_program(&self, names: &[Arc<str>]) -> Result<&Source, String> {
        let mut programs: Vec<_> = self.texts.values().collect();
        if programs.len() > 1 {
            programs.retain(|source| is_source_file(Path::new(&*source.name)));
        }
        match (&programs[..], self.unreadable.first()) {
            ([only], _) => Ok(only),
            (_, Some(problem)) if self.texts.is_empty() => Err(problem.clone()),
            _ if self.texts.is_empty() => Err("the submission has no files".to_owned()),
            _ => Err(format!(
                "none of {} defines {}",
                listing(self.texts.keys()),
                listing(names.iter())
            )),
        }
    }

    fn candidate<'a>(
        self: &Arc<Self>,
        source: &'a Source,
        names: &[Arc<str>],
    ) -> Option<Candidate<'a>> {
        let text = source.code();
        if !text.contains("#!") && !text.contains("define") {
            return None;
        }
        let mut front = Front::default();
        (front.loader, front.reader.comments, front.reader.attributes) =
            (Some(self.loader(source)), Some(Vec::new()), Some(Vec::new()));
        let forms = front.reader.read_text(source.clone());
        let body = front.read_pragmas(&forms.items);
        let tree = &front.reader.tree;
        let own: Vec<_> =
            body.iter().filter_map(|&form| Item::definition(tree, form, false)).collect();
        let is_in = |items: &[Item], name: &str| items.iter().any(|item| item.defines(tree, name));
        let count =
            names.iter().filter(|name| is_in(&own, name) || is_in(&front.items, name)).count();
        let defines_any_itself = names.iter().any(|name| is_in(&own, name));
        let is_tests = body.iter().any(|&form| test_word(tree, form).is_some());
        let includes =
            front.reader.sources[1..].iter().map(|included| included.name.clone()).collect();
        (count > 0 && (defines_any_itself || !is_tests)).then_some(Candidate {
            source,
            names: count,
            defines_any_itself,
            includes,
        })
    }

    fn loader(self: &Arc<Self>, main: &Source) -> Loader {
        let (upload, mut read) = (self.clone(), HashSet::from([main.name.clone()]));
        Box::new(move |written, includer| match upload.find(written, &includer.name) {
            Some(source) if read.insert(source.name.clone()) => Ok(Included::New(source.clone())),
            Some(source) => Ok(Included::Repeated(source.clone())),
            None if upload.confinement.provides(Path::new(written)) => Ok(Included::Provided),
            None => Err(format!(
                "a submission cannot include `{}`, which is not among its files; the tests can offer a library with `#![provide(\"lib.lisp\")]`",
                excerpt(written)
            )),
        })
    }

    fn find(&self, written: &str, includer: &str) -> Option<&Source> {
        let (written, mut parts): (_, Vec<_>) = (composed(written), includer.split('/').collect());
        parts.pop();
        for part in written.split(['/', '\\']) {
            match part {
                "." => {}
                ".." => _ = parts.pop()?,
                _ => parts.push(part),
            }
        }
        // Many systems ignore capitals. A platform drops the folders of an upload, and Canvas turns a second
        // `lib.lisp` into `lib-1.lisp`.
        let (path, file) = (parts.join("/"), parts.last()?.to_lowercase());
        let is_renamed = |name: &&String| {
            let name = name.to_lowercase();
            let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, ""));
            let unnumbered =
                stem.rsplit_once('-').filter(|(_, number)| number.parse::<u32>().is_ok());
            name == path.to_lowercase()
                || name == file
                || unnumbered.is_some_and(|(stem, _)| file == format!("{stem}.{extension}"))
        };
        self.texts.get(&path).or_else(|| {
            self.texts.get(self.texts.keys().filter(|name| *name != includer).find(is_renamed)?)
        })
    }
}
