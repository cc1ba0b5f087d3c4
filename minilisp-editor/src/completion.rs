//! What may be written at the cursor.
//!
//! The word there is replaced by [`CURSOR`], and the text is analysed. The front end then says what is in
//! scope at that name, and lets that field or tag have any type.

use crate::cursor::{items_at, nodes_of};
use crate::hover::type_of_name;
use crate::reference;
use crate::setting::Setting;
use minilisp_syntax::ast::{Binder, Node};
use minilisp_syntax::desugar::{CURSOR, Depth, GENERATORS, predefined_names};
use minilisp_syntax::front::suite::{TEST_WORDS, test_word};
use minilisp_syntax::front::{Analysis, Host};
use minilisp_syntax::language::builtins::Builtin;
use minilisp_syntax::reader::characters::continues_name;
use minilisp_syntax::reader::{Syntax, SyntaxId};
use minilisp_syntax::source::{Lines, Position, Source};
use minilisp_syntax::types::{Members, Shape};
use std::collections::{BTreeMap, HashSet};

/// Printing a type takes time, and a list longer than this is only searched.
const MOST_TYPED: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    Function,
    Form,
    Field,
    Tag,
}

pub struct Completion {
    /// Without the `.` of a field or the `:` of a tag.
    pub name: String,
    pub kind: Kind,
    pub ty: Option<String>,
    pub help: Option<&'static str>,
}

pub struct Completions {
    /// The word that they replace. The cursor is in it.
    pub start: Position,
    pub end: Position,
    pub all: Vec<Completion>,
}

pub fn complete(setting: &Setting, source: &Source, at: Position) -> Completions {
    let (text, lines) = (source.code(), Lines::new(source.code()));
    let (before, after) = text.split_at(lines.offset(at));
    let kept = before.trim_end_matches(continues_name);
    let start = kept.chars().fold(Position::START, Position::after);
    let later = after.trim_start_matches(continues_name);
    let word = &text[kept.len()..text.len() - later.len()];
    let end = word.chars().fold(start, Position::after);
    if word.strip_prefix('-').unwrap_or(word).starts_with(|c: char| c.is_ascii_digit()) {
        return Completions { start, end, all: Vec::new() };
    }
    // The colon of `price:` ends a word, while that of a tag starts one.
    let follows_label = kept.len() == before.len()
        && kept.strip_suffix(':').is_some_and(|label| label.ends_with(continues_name));
    let analyze =
        |text: &str| setting.analyze_to(Depth::Completion, &Source::new(&source.name, text));
    let text = format!("{kept}{CURSOR}{later}");
    let mut analysis = analyze(&text);
    if let Some(end) = end_of_lone_case(&analysis, start) {
        let (before, after) = text.split_at(Lines::new(&text).offset(end));
        analysis = analyze(&format!("{before} error{after}"));
    }
    let path = items_at(&analysis, start);
    let is_cursor = |symbol| &**analysis.tree.spelling(symbol) == CURSOR;
    let all = match path.last().map(|&item| (item, analysis.tree.get(item))) {
        Some((_, Syntax::Name(_))) if follows_label || is_new_name(&analysis, &path) => Vec::new(),
        Some((_, Syntax::Name(symbol))) if is_cursor(symbol) => {
            let mut all = words_of_tests(&analysis, &path);
            all.extend(names(&analysis, setting, &path));
            all
        }
        Some((item, Syntax::Select(base, symbol))) if is_cursor(symbol) => {
            members(Kind::Field, fields_of(&analysis, item, base), &analysis, setting)
        }
        Some((_, Syntax::Tag(symbol))) if is_cursor(symbol) => {
            members(Kind::Tag, tags_at_cursor(&analysis), &analysis, setting)
        }
        _ => Vec::new(),
    };
    Completions { start, end, all }
}

/// Whether the name at the end of `path` is being introduced, as a parameter is.
fn is_new_name(analysis: &Analysis, path: &[SyntaxId]) -> bool {
    let tree = &analysis.tree;
    let Some(&name) = path.last() else { return false };
    let place = tree.span(name);
    if analysis.binder_at(place).is_some_and(|binder| analysis.place_of(binder) == Some(place)) {
        return true;
    }
    // The front end does not look inside these while they are unfinished.
    let starts_with =
        |group, item| tree.spaced_items(group).is_some_and(|items| items.first() == Some(&item));
    let is_first_operand =
        |form, item| tree.form(form).is_some_and(|(_, operands)| operands.first() == Some(&item));
    match *path {
        [test, _] if test_word(tree, test).is_some() && analysis.is_tests => {
            is_first_operand(test, name)
        }
        [.., form, binding, _] if matches!(tree.form(form), Some(("for", _))) => {
            is_first_operand(form, binding) && starts_with(binding, name)
        }
        _ => false,
    }
}

/// The words that only a file of tests has, where they can stand.
fn words_of_tests(analysis: &Analysis, path: &[SyntaxId]) -> Vec<Completion> {
    let tree = &analysis.tree;
    let form =
        |name: &str, help| Completion { name: name.to_owned(), kind: Kind::Form, ty: None, help };
    match *path {
        _ if !analysis.is_tests => Vec::new(),
        [top, head] if tree.spaced_items(top).is_some_and(|items| items.first() == Some(&head)) => {
            let help = |word| reference::article(word).map(|article| article.help);
            TEST_WORDS.into_iter().map(|word| form(word, help(word))).collect()
        }
        [test, inputs, ..] if matches!(tree.form(test), Some(("test-random", &[_, written, ..])) if written == inputs) =>
        {
            let generator = |(word, usage): (&str, &str)| Completion {
                ty: usage.split('`').next().map(str::to_owned),
                ..form(word, None)
            };
            GENERATORS.into_iter().map(generator).collect()
        }
        _ => Vec::new(),
    }
}

/// Where the case ends, if the cursor is in a clause of `match` that has no result yet.
fn end_of_lone_case(analysis: &Analysis, at: Position) -> Option<Position> {
    let tree = &analysis.tree;
    items_at(analysis, at).windows(2).find_map(|pair| {
        match (tree.form(pair[0])?, tree.spaced_items(pair[1])?) {
            (("match", [value, ..]), &[case]) if *value != pair[1] => Some(tree.span(case).end),
            _ => None,
        }
    })
}

fn names(analysis: &Analysis, setting: &Setting, path: &[SyntaxId]) -> Vec<Completion> {
    let mut binders =
        analysis.scope_at_cursor.clone().unwrap_or_else(|| bound_earlier(analysis, path));
    // The innermost come first.
    binders.sort_unstable_by(|a, b| b.cmp(a));
    let own = binders.iter().enumerate().map(|(index, &binder)| {
        let ty = (index < MOST_TYPED).then(|| type_of_name(analysis, binder)).flatten();
        let kind = if ty.as_ref().is_some_and(|ty| ty.contains("->")) {
            Kind::Function
        } else {
            Kind::Name
        };
        Completion { name: analysis.core.name(binder).to_owned(), kind, ty, help: None }
    });
    let host = setting.host.iter().filter(|_| analysis.is_script).flat_map(|host| &host.names).map(
        |given| Completion {
            name: given.name.to_string(),
            kind: if given.parameters.is_some() { Kind::Function } else { Kind::Name },
            ty: analysis.type_of_global(&given.name),
            help: None,
        },
    );
    let submitted = analysis.submitted.iter().map(|name| Completion {
        name: name.to_string(),
        kind: Kind::Function,
        ty: None,
        help: Some("the submission defines it"),
    });
    let built_in = predefined_names().filter_map(reference::article).map(|article| Completion {
        name: article.name.to_owned(),
        kind: if matches!(Builtin::named(article.name), Some(Builtin::Special(_))) {
            Kind::Form
        } else {
            Kind::Function
        },
        ty: Some(article.ty.to_owned()),
        help: Some(article.help),
    });
    let mut seen = HashSet::from([CURSOR.to_owned()]);
    own.chain(submitted)
        .chain(host)
        .chain(built_in)
        .filter(|completion| seen.insert(completion.name.clone()))
        .collect()
}

/// A guess, for a form so unfinished that the front end has not looked inside it.
fn bound_earlier(analysis: &Analysis, path: &[SyntaxId]) -> Vec<Binder> {
    let (form, cursor) = (analysis.tree.span(path[0]), analysis.tree.span(path[path.len() - 1]));
    let earlier =
        analysis.mentions.iter().filter(|&&(span, _)| form.contains(span) && span < cursor);
    earlier.map(|&(_, binder)| binder).chain(analysis.exports.iter().copied()).collect()
}

fn fields_of(analysis: &Analysis, selection: SyntaxId, base: SyntaxId) -> Option<Members> {
    let record = nodes_of(analysis, analysis.tree.span(selection)).find_map(|node| match analysis
        .core
        .node(node)
    {
        Node::Field(_, record) => analysis.members_of(record),
        _ => None,
    });
    record.or_else(|| analysis.members_of_binder(analysis.binder_at(analysis.tree.span(base))?))
}

fn tags_at_cursor(analysis: &Analysis) -> Option<Members> {
    let core = &analysis.core;
    let is_cursor =
        |node: &Node| matches!(*node, Node::Variant(tag, _) if &**core.text(tag) == CURSOR);
    analysis.members_of(minilisp_syntax::ast::NodeId(core.nodes.iter().position(is_cursor)? as u32))
}

/// Where the type may have more than is known, adds those of the host's types that fit best, or else all in the text.
fn members(
    kind: Kind,
    known: Option<Members>,
    analysis: &Analysis,
    setting: &Setting,
) -> Vec<Completion> {
    let known = known.filter(|members| members.are_tags == (kind == Kind::Tag));
    let is_closed = known.as_ref().is_some_and(|members| members.is_closed);
    let mut all: BTreeMap<_, _> = known
        .into_iter()
        .flat_map(|members| members.all)
        .map(|(name, ty)| (name, Some(ty)))
        .collect();
    if !is_closed {
        let rows = setting.host.as_deref().map(|host| rows_of(host, kind)).unwrap_or_default();
        let shared = |row: &Vec<&str>| row.iter().filter(|&&name| all.contains_key(name)).count();
        let most = rows.iter().map(shared).max().filter(|&most| most > 0 || all.is_empty());
        let mut guesses: Vec<_> =
            rows.iter().filter(|row| Some(shared(row)) == most).flatten().copied().collect();
        if most.is_none() || all.is_empty() {
            guesses.extend(written(analysis, kind));
        }
        guesses.into_iter().for_each(|name| _ = all.entry(name.to_owned()).or_insert(None));
    }
    all.remove(CURSOR);
    all.into_iter().map(|(name, ty)| Completion { name, kind, ty, help: None }).collect()
}

/// The fields of each of the host's records, or the tags of each of its variants.
fn rows_of(host: &Host, kind: Kind) -> Vec<Vec<&'static str>> {
    let (mut rows, mut pending): (_, Vec<_>) = (Vec::new(), host.types.iter().collect());
    while let Some(shape) = pending.pop() {
        match (shape, kind) {
            (Shape::Record(fields), Kind::Field) => {
                rows.push(fields.iter().map(|&(name, _)| name).collect())
            }
            (Shape::Variant(tags), Kind::Tag) => {
                rows.push(tags.iter().map(|&(name, _)| name).collect())
            }
            (Shape::Variant(tags), _) => pending.extend(tags.iter().flat_map(|(_, parts)| parts)),
            _ => {}
        }
    }
    rows
}

fn written(analysis: &Analysis, kind: Kind) -> impl Iterator<Item = &str> {
    let names = analysis.tree.all().filter_map(move |(syntax, _)| match (syntax, kind) {
        (Syntax::Label(name) | Syntax::Select(_, name), Kind::Field)
        | (Syntax::Tag(name), Kind::Tag) => Some(name),
        _ => None,
    });
    names.map(|name| &**analysis.tree.spelling(name))
}
