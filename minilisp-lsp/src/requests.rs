//! The answer to each request about a document. An error is a message for the user.

use crate::diagnostics::{Finding, Findings};
use crate::documents::Documents;
use crate::params::{AtPosition, CodeActions, InDocument, References, Rename};
use crate::uris::is_snapshot;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, InsertReplaceEdit,
    Range, SymbolKind, TextEdit,
};
use minilisp_editor::completion::{self, Completion};
use minilisp_editor::names::{self, Name, Place};
use minilisp_editor::{format, hover, outline};
use minilisp_syntax::front::Analysis;
use minilisp_syntax::source::{Position, Span};
use serde::Serialize;
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

pub const QUICK_FIX: &str = "quickfix";

pub type Answer = Result<Value, String>;

struct Cursor {
    path: PathBuf,
    analysis: Rc<Analysis>,
    at: Position,
}

impl Cursor {
    fn new(documents: &mut Documents, params: &AtPosition) -> Result<Self, String> {
        let path = documents.focus(&params.text_document.uri);
        let analysis = documents.analysis(&path)?;
        let at = documents.positions(&analysis.core.sources[0]).read(params.position);
        Ok(Self { path, analysis, at })
    }

    fn name(&self) -> Option<Name> {
        names::name_at(&self.analysis, self.at)
    }

    fn range(&self, documents: &Documents, span: Span) -> Range {
        documents.positions(&self.analysis.core.sources[0]).range(span.start, span.end)
    }
}

#[derive(Serialize)]
struct Location {
    uri: String,
    range: Range,
}

fn locations(
    documents: &Documents,
    places: impl IntoIterator<Item = Place>,
) -> Result<Vec<Location>, String> {
    let mut all = Vec::new();
    for places in Vec::from_iter(places).chunk_by(|a, b| a.file == b.file) {
        let source = documents.project.source(&places[0].file)?;
        let uri = documents.uri(&places[0].file);
        let positions = documents.positions(&source);
        let location = |place: &Place| Location {
            uri: uri.clone(),
            range: positions.range(place.start, place.end),
        };
        all.extend(places.iter().map(location));
    }
    Ok(all)
}

pub fn hover(documents: &mut Documents, params: AtPosition) -> Answer {
    let cursor = Cursor::new(documents, &params)?;
    let Some(hover) = hover::hover(&cursor.analysis, cursor.at) else { return Ok(Value::Null) };
    let contents = if documents.client.has_markdown_hovers {
        let help = hover.help.map_or(String::new(), |help| format!("\n{}", as_markdown(&help)));
        json!({ "kind": "markdown", "value": format!("```minilisp\n{}\n```{help}", hover.code) })
    } else {
        let help = hover.help.map_or(String::new(), |help| format!("\n{help}"));
        json!({ "kind": "plaintext", "value": hover.code + &help })
    };
    Ok(json!({ "contents": contents, "range": cursor.range(documents, hover.span) }))
}

/// A comment stays text: what is outside backticks cannot become a link, an image or HTML.
fn as_markdown(text: &str) -> String {
    let is_balanced =
        |line: &str| line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let escaped = |line: &str| {
        let (mut result, mut is_code, has_code) = (String::new(), false, is_balanced(line));
        for character in line.chars() {
            if character == '`' && has_code {
                is_code = !is_code;
            } else if !is_code && "\\`[]<>*_#&~".contains(character) {
                result.push('\\');
            }
            result.push(character);
        }
        result
    };
    text.lines().map(escaped).collect::<Vec<_>>().join("\n")
}

pub fn completion(documents: &mut Documents, params: AtPosition) -> Answer {
    let path = documents.focus(&params.text_document.uri);
    let source = documents.project.source(&path)?;
    let positions = documents.positions(&source);
    let at = positions.read(params.position);
    let completions = completion::complete(&documents.project.setting_of(&path), &source, at);
    let insert = positions.range(completions.start, at);
    let replace = positions.range(completions.start, completions.end);
    let client = &documents.client;
    let edit = |new_text| match client.has_insert_and_replace {
        true => {
            CompletionTextEdit::InsertAndReplace(InsertReplaceEdit { new_text, insert, replace })
        }
        false => CompletionTextEdit::Edit(TextEdit::new(replace, new_text)),
    };
    let item = |(index, Completion { name, kind, ty, help })| CompletionItem {
        kind: Some(match kind {
            completion::Kind::Name => CompletionItemKind::VARIABLE,
            completion::Kind::Function => CompletionItemKind::FUNCTION,
            completion::Kind::Form => CompletionItemKind::KEYWORD,
            completion::Kind::Field => CompletionItemKind::FIELD,
            completion::Kind::Tag if client.has_kind_for_tags => CompletionItemKind::ENUM_MEMBER,
            completion::Kind::Tag => CompletionItemKind::ENUM,
        }),
        detail: ty,
        documentation: help.map(|help| Documentation::String(help.to_owned())),
        sort_text: Some(format!("{index:06}")),
        text_edit: Some(edit(name.clone())),
        label: name,
        ..Default::default()
    };
    Ok(json!(completions.all.into_iter().enumerate().map(item).collect::<Vec<_>>()))
}

pub fn definition(documents: &mut Documents, params: AtPosition) -> Answer {
    let cursor = Cursor::new(documents, &params)?;
    Ok(json!(locations(documents, cursor.name().and_then(|name| name.definition))?.first()))
}

pub fn references(documents: &mut Documents, params: References) -> Answer {
    let cursor = Cursor::new(documents, &params.at)?;
    let Some(name) = cursor.name() else { return Ok(Value::Null) };
    let mut places = names::references(&documents.project, &cursor.path, &name);
    places.retain(|place| {
        params.context.include_declaration || Some(place) != name.definition.as_ref()
    });
    Ok(json!(locations(documents, places)?))
}

pub fn prepare_rename(documents: &mut Documents, params: AtPosition) -> Answer {
    let cursor = Cursor::new(documents, &params)?;
    Ok(json!(
        cursor
            .name()
            .filter(|name| name.definition.is_some())
            .map(|name| cursor.range(documents, name.span))
    ))
}

pub fn rename(documents: &mut Documents, params: Rename) -> Answer {
    let cursor = Cursor::new(documents, &params.at)?;
    let name = cursor.name().ok_or("only a name that the program binds can be renamed")?;
    if is_snapshot(&params.at.text_document.uri) {
        return Err("this is an old version of the file, which cannot be edited".to_owned());
    }
    let mut places = names::rename(&documents.project, &cursor.path, &name, &params.new_name)?;
    places.retain(|place| !is_snapshot(&place.file.to_string_lossy()));
    let files: BTreeSet<_> = places.iter().map(|place| &place.file).collect();
    if let Some(file) =
        files.into_iter().find(|&file| *file != cursor.path && documents.has_two_texts(file))
    {
        return Err(format!(
            "`{}` is open under two paths, with different texts; close one of them",
            file.display()
        ));
    }
    let edits = |in_file: &[Location]| {
        let edits: Vec<_> = in_file
            .iter()
            .map(|location| TextEdit::new(location.range, params.new_name.clone()))
            .collect();
        (in_file[0].uri.to_string(), json!(edits))
    };
    let changes: Map<_, _> =
        locations(documents, places)?.chunk_by(|a, b| a.uri == b.uri).map(edits).collect();
    Ok(json!({ "changes": changes }))
}

pub fn symbols(documents: &mut Documents, params: InDocument) -> Answer {
    let path = documents.focus(&params.text_document.uri);
    let analysis = documents.analysis(&path)?;
    let positions = documents.positions(&analysis.core.sources[0]);
    let symbol = |outline::Entry { name, kind, name_span, span }| {
        let kind = match kind {
            outline::Kind::Function => SymbolKind::FUNCTION,
            outline::Kind::Value => SymbolKind::CONSTANT,
            outline::Kind::Test => SymbolKind::METHOD,
        };
        let [range, selection] =
            [span, name_span].map(|span: Span| positions.range(span.start, span.end));
        if documents.client.has_symbol_trees {
            json!({ "name": name, "kind": kind, "range": range, "selectionRange": selection })
        } else {
            let location = Location { uri: params.text_document.uri.clone(), range };
            json!({ "name": name, "kind": kind, "location": location })
        }
    };
    Ok(outline::outline(&analysis).into_iter().map(symbol).collect())
}

/// A text that cannot be read gets no edits. Its diagnostics say why.
pub fn formatting(documents: &mut Documents, params: InDocument) -> Answer {
    let path = documents.focus(&params.text_document.uri);
    let document = documents.in_front(&path).ok_or("this document is not open")?;
    let source = documents.project.source(&path)?;
    let text = document.text.as_str();
    let Ok(formatted) = format::format(&source.name, text) else { return Ok(Value::Null) };
    let edit =
        (formatted != text).then(|| TextEdit::new(documents.positions(&source).whole(), formatted));
    Ok(json!(Vec::from_iter(edit)))
}

pub fn code_actions(documents: &Documents, findings: &Findings, params: CodeActions) -> Answer {
    let client = &documents.client;
    // The empty kind is the parent of all.
    let is_wanted =
        |kinds: Vec<String>| kinds.iter().any(|kind| kind == QUICK_FIX || kind.is_empty());
    if !client.has_code_action_literals || !params.context.only.is_none_or(is_wanted) {
        return Ok(json!([]));
    }
    let uri = documents.known_uri(&params.text_document.uri);
    let touches = |range: Range| range.start <= params.range.end && params.range.start <= range.end;
    let action = |finding: &Finding| {
        let fix =
            finding.fix.as_ref().filter(|fix| touches(fix.range) || touches(finding.range))?;
        let title = match fix.new_text.as_str() {
            "" => "Delete it".to_owned(),
            text => format!("Write `{}`", text.trim()),
        };
        let mut action = json!({
            "title": title,
            "kind": QUICK_FIX,
            "diagnostics": [finding.diagnostic(client)],
            "edit": { "changes": { &uri: [fix] } },
        });
        if client.has_preferred_actions {
            action["isPreferred"] = true.into();
        }
        Some(action)
    };
    Ok(findings.get(&uri).into_iter().flatten().filter_map(action).collect())
}
