//! Where a name is bound and used, across the files of a project, and renaming it.

use crate::cursor::items_at;
use crate::project::Project;
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::front::Analysis;
use minilisp_syntax::language::builtins::is_reserved;
use minilisp_syntax::reader::{Syntax, as_name};
use minilisp_syntax::source::{Lines, Position, Source, Span};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A span that means the same in every analysis.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: PathBuf,
    pub start: Position,
    pub end: Position,
}

impl Place {
    pub fn of(sources: &[Source], Span { source, start, end }: Span) -> Self {
        Self { file: (*sources[source.0 as usize].name).into(), start, end }
    }
}

/// A name at the cursor that the program or its host binds.
pub struct Name {
    pub spelling: String,
    pub span: Span,
    /// `None` if it is the host's.
    pub definition: Option<Place>,
}

pub fn name_at(analysis: &Analysis, at: Position) -> Option<Name> {
    let span = analysis.tree.span(*items_at(analysis, at).last()?);
    let binder = analysis.binder_at(span)?;
    let definition =
        analysis.place_of(binder).map(|place| Place::of(&analysis.core.sources, place));
    Some(Name { spelling: analysis.core.name(binder).to_owned(), span, definition })
}

/// Each file in which a name can be mentioned, with its analysis.
fn analyses(project: &Project, file: &Path, name: &Name) -> Vec<(PathBuf, Analysis)> {
    let mut files = BTreeSet::from([file.to_owned()]);
    if let Some(definition) = &name.definition {
        files.extend(project.includers(&definition.file));
        files.insert(definition.file.clone());
    }
    files.into_iter().filter_map(|file| Some((file.clone(), analyze(project, &file)?))).collect()
}

fn analyze(project: &Project, file: &Path) -> Option<Analysis> {
    Some(project.setting_of(file).analyze(&project.source(file).ok()?))
}

fn mentions(analyses: &[(PathBuf, Analysis)], name: &Name) -> BTreeSet<Place> {
    let mut found = BTreeSet::new();
    for (_, analysis) in analyses {
        let place = |span| Place::of(&analysis.core.sources, span);
        let is_it = |&&(_, binder): &&_| {
            analysis.core.name(binder) == name.spelling
                && analysis.place_of(binder).map(place) == name.definition
        };
        found.extend(analysis.mentions.iter().filter(is_it).map(|&(span, _)| place(span)));
    }
    found
}

/// With the definition. `file` is where the name was found.
pub fn references(project: &Project, file: &Path, name: &Name) -> BTreeSet<Place> {
    mentions(&analyses(project, file, name), name)
}

/// The places to write `new` at, or why that would change the program.
pub fn rename(
    project: &Project,
    file: &Path,
    name: &Name,
    new: &str,
) -> Result<BTreeSet<Place>, String> {
    let (old, shown) = (excerpt(&name.spelling), excerpt(new));
    let Some(definition) = &name.definition else {
        return Err(format!("the host defines `{old}`"));
    };
    if as_name(new).is_none_or(|new| is_reserved(&new) || new == "_") {
        return Err(format!("`{shown}` is reserved, or is no name"));
    }
    let before = analyses(project, file, name);
    for (file, analysis) in &before {
        let exported =
            analysis.definition(&name.spelling).and_then(|binder| analysis.place_of(binder));
        let is_called = |host: Rc<minilisp_syntax::front::Host>| {
            host.signatures.iter().any(|signature| *signature.name == name.spelling)
        };
        if exported.is_some_and(|span| Place::of(&analysis.core.sources, span) == *definition)
            && project.setting_of(file).host.is_some_and(is_called)
        {
            return Err(format!("the host calls `{old}` by that name"));
        }
        if has_unread_mention(analysis, &name.spelling) {
            return Err(format!(
                "mend `{}` first: a mistake there hides what `{old}` means",
                file.display()
            ));
        }
    }
    let places = mentions(&before, name);
    let renamed = with_edits(project, &places, new)?;
    let is_same = |(file, before): &(PathBuf, Analysis)| {
        analyze(&renamed, file).is_some_and(|after| {
            bindings(&after) == bindings(before) && after.mistakes.len() <= before.mistakes.len()
        })
    };
    if before.iter().all(is_same) {
        Ok(places)
    } else {
        Err(format!("renaming `{old}` would capture a name: `{shown}` already has a meaning there"))
    }
}

fn has_unread_mention(analysis: &Analysis, name: &str) -> bool {
    let tree = &analysis.tree;
    let is_unread = |(syntax, span)| {
        matches!(syntax, Syntax::Name(symbol) if &**tree.spelling(symbol) == name)
            && (analysis.binder_at(span).is_none() || tree.is_damaged(span))
    };
    !analysis.mistakes.is_empty() && tree.all().any(is_unread)
}

/// For each mention in turn, the number of the mention that binds it.
fn bindings(analysis: &Analysis) -> Vec<Option<usize>> {
    let number = |place: Span| analysis.mentions.partition_point(|&(span, _)| span < place);
    analysis.mentions.iter().map(|&(_, binder)| analysis.place_of(binder).map(number)).collect()
}

fn with_edits(project: &Project, places: &BTreeSet<Place>, new: &str) -> Result<Project, String> {
    let mut edited = project.clone();
    for places in Vec::from_iter(places).chunk_by(|a, b| a.file == b.file) {
        let source = project.source(&places[0].file)?;
        let (old, lines) = (source.code(), Lines::new(source.code()));
        let (mut text, mut copied) = (String::new(), 0);
        for place in places {
            text.extend([&old[copied..lines.offset(place.start).max(copied)], new]);
            copied = lines.offset(place.end).max(copied);
        }
        text += &old[copied..];
        Rc::make_mut(&mut edited.unsaved)
            .insert(places[0].file.clone(), Source::new(&source.name, &text));
    }
    Ok(edited)
}
