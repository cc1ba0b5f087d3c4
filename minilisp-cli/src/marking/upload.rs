//! One student's files, and the one of them that is the submission.

use super::archive::{STUDENT, composed};
use super::class::OwnFile;
use super::confinement::Confinement;
use super::labels::{CANVAS_LINK, Timestamp, is_number};
use super::typed_answer;
use minilisp_editor::project::is_source_file;
use minilisp_syntax::desugar::Item;
use minilisp_syntax::diagnostic::{excerpt, listing};
use minilisp_syntax::front::suite::test_word;
use minilisp_syntax::front::{Front, Included, Loader};
use minilisp_syntax::source::encoding::{DecodeError, decode};
use minilisp_syntax::source::{MAX_SOURCE_BYTES, Source};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

/// A zip file in a zip file is opened, but none inside that.
const MAX_ZIP_DEPTH: usize = 2;

pub struct Upload {
    /// Each is named by its path, with `/` between the parts.
    texts: BTreeMap<String, Source>,
    /// When each of them was uploaded, if the export says.
    times: HashMap<Arc<str>, Timestamp>,
    /// Why each of the others is no text.
    unreadable: Vec<String>,
    confinement: Arc<Confinement>,
}

/// The file that is marked.
pub struct Chosen {
    pub source: Source,
    /// Makes a loader for the files that it includes.
    pub new_loader: Box<dyn Fn() -> Loader>,
    /// A sentence on each file that could have been marked in its place.
    pub notes: Vec<String>,
}

/// A file that defines some of the submitted names.
#[derive(Clone)]
struct Candidate<'a> {
    source: &'a Source,
    /// How many, with those of the files that it includes.
    names: usize,
    defines_any_itself: bool,
    includes: Vec<Arc<str>>,
}

/// A file without what a platform or an editor has put around the program.
pub fn program_in(source: Source) -> Source {
    if !typed_answer::is_html(&source.name) {
        return without_language_line(source);
    }
    without_language_line(Source::new(&source.name, &typed_answer::text_of(source.code())))
}

/// DrRacket starts a file with a line that names its language. The lines keep their numbers.
fn without_language_line(source: Source) -> Source {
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
            times: HashMap::new(),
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
                Ok(_) if name == CANVAS_LINK => {
                    upload.unreadable.push("the answer is a web address, and no file".to_owned())
                }
                Ok(source) => upload.add(program_in(source), uploaded),
                Err(cause) => {
                    upload.unreadable.push(format!("cannot read `{}`: {cause}", excerpt(&name)))
                }
            }
        }
        Ok(upload)
    }

    /// Two uploads may have had one name.
    fn add(&mut self, mut source: Source, uploaded: Option<Timestamp>) {
        let name = source.name.clone();
        for number in 2.. {
            if !self.texts.contains_key(&*source.name) {
                break;
            }
            source.name = format!("{name} ({number})").into();
        }
        if let Some(time) = uploaded {
            self.times.insert(source.name.clone(), time);
        }
        self.texts.insert(source.name.to_string(), source);
    }

    /// `names` are those that the tests ask for.
    pub fn submission(self, names: &[Arc<str>]) -> Result<Chosen, String> {
        let upload = Arc::new(self);
        let candidates: Vec<_> =
            upload.texts.values().filter_map(|source| upload.candidate(source, names)).collect();
        let main = upload.choose(candidates.clone(), names)?;
        let chosen = candidates.iter().find(|candidate| candidate.source.name == main.name);
        let is_passed_over = |other: &&Candidate<'_>| {
            other.source.name != main.name
                && other.defines_any_itself
                && !chosen.is_some_and(|chosen| chosen.includes.contains(&other.source.name))
        };
        let note = |other: &Candidate<'_>| {
            format!("`{}` is marked, and not `{}`", main.name, other.source.name)
        };
        let notes = candidates.iter().filter(is_passed_over).map(note).collect();
        let source = main.clone();
        let main = main.clone();
        Ok(Chosen { source, new_loader: Box::new(move || upload.loader(&main)), notes })
    }

    fn choose<'a>(
        &'a self,
        mut candidates: Vec<Candidate<'a>>,
        names: &[Arc<str>],
    ) -> Result<&'a Source, String> {
        // A file wins over an answer that was typed online.
        let is_file = |candidate: &Candidate<'_>| !typed_answer::is_html(&candidate.source.name);
        if candidates.iter().any(is_file) || self.programs().next().is_some() {
            candidates.retain(is_file);
        }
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
                    if let Some(best) = self.latest(&rivals).or_else(|| beside_reports(&rivals)) {
                        return Ok(best);
                    }
                    let files = listing(rivals.iter().map(|candidate| &candidate.source.name));
                    return Err(format!(
                        "it is ambiguous which file is the submission: {files} each define names that the tests ask for"
                    ));
                }
            }
        }
    }

    /// The one that was uploaded after all the others, as `main (1).lisp` is after `main.lisp`.
    fn latest<'a>(&self, rivals: &[&Candidate<'a>]) -> Option<&'a Source> {
        let timed =
            |rival: &&Candidate<'a>| Some((self.times.get(&rival.source.name)?, rival.source));
        let mut rivals: Vec<_> = rivals.iter().map(timed).collect::<Option<_>>()?;
        rivals.sort_by_key(|&(time, _)| time);
        match rivals[..] {
            [.., (earlier, _), (last, source)] if earlier < last => Some(source),
            _ => None,
        }
    }

    /// The files that are named as programs are.
    fn programs(&self) -> impl Iterator<Item = &Source> {
        self.texts.values().filter(|source| is_source_file(Path::new(&*source.name)))
    }

    /// Where no file defines a name, the mistakes in one can still tell why not.
    fn only_program(&self, names: &[Arc<str>]) -> Result<&Source, String> {
        let programs: Vec<_> = match self.texts.len() {
            1 => self.texts.values().collect(),
            _ => self.programs().collect(),
        };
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
        let forms = front.reader.read_leniently(source.clone());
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
                "" | "." => {}
                ".." => _ = parts.pop()?,
                _ => parts.push(part),
            }
        }
        // Many systems ignore capitals, and a platform drops the folders of an upload.
        let path = parts.join("/");
        let file = parts.last()?.to_lowercase();
        let is_renamed = |name: &&String| {
            let name = name.to_lowercase();
            name == path.to_lowercase() || earlier_names(name).any(|earlier| earlier == file)
        };
        self.texts.get(&path).or_else(|| {
            self.texts.get(self.texts.keys().filter(|name| *name != includer).find(is_renamed)?)
        })
    }
}

/// The only one that is no report, since a report may quote the program.
fn beside_reports<'a>(rivals: &[&Candidate<'a>]) -> Option<&'a Source> {
    let mut others = rivals.iter().filter(|rival| !is_report(&rival.source.name));
    let first = others.next()?;
    others.next().is_none().then_some(first.source)
}

fn is_report(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    name.starts_with("readme") || name.ends_with(".md") || name.ends_with(".tex")
}

/// A name, and what it may have been before Canvas or a browser made it unique: `lib-1.lisp`,
/// `lib-<UUID>.lisp` and `lib (1).lisp` were all `lib.lisp`.
fn earlier_names(name: String) -> impl Iterator<Item = String> {
    std::iter::successors(Some(name), |name| {
        let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        Some(format!("{}{extension}", without_uuid(stem).or_else(|| without_number(stem))?))
    })
}

fn without_uuid(stem: &str) -> Option<&str> {
    const SHAPE: &str = "-00000000-0000-0000-0000-000000000000";
    let (start, end) = stem.split_at_checked(stem.len().checked_sub(SHAPE.len())?)?;
    let fits = |(byte, wanted): (u8, u8)| match wanted {
        b'0' => byte.is_ascii_hexdigit(),
        _ => byte == wanted,
    };
    end.bytes().zip(SHAPE.bytes()).all(fits).then_some(start)
}

fn without_number(stem: &str) -> Option<&str> {
    let (start, number) = match stem.strip_suffix(')') {
        Some(open) => open.rsplit_once('(')?,
        None => stem.rsplit_once('-')?,
    };
    is_number(number).then(|| start.trim_end())
}
