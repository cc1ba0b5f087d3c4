//! The mistakes and the warnings of the open documents, by the file that each is in.

use crate::capabilities::Capabilities;
use crate::documents::Documents;
use crate::positions::Positions;
use lsp_types::{DiagnosticSeverity, Range, TextEdit};
use minilisp_editor::interface;
use minilisp_syntax::diagnostic::{Diagnostic, excerpt};
use minilisp_syntax::front::Analysis;
use minilisp_syntax::reader::Syntax;
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, PartialEq)]
pub struct Finding {
    pub range: Range,
    severity: DiagnosticSeverity,
    message: String,
    related: Option<Related>,
    pub fix: Option<TextEdit>,
}

#[derive(Clone, PartialEq)]
struct Related {
    uri: String,
    range: Range,
    message: String,
}

/// By URI. It has every open document that can be edited.
pub type Findings = BTreeMap<String, Vec<Finding>>;

type ByPath = BTreeMap<PathBuf, Vec<Finding>>;

impl Finding {
    pub fn diagnostic(&self, client: &Capabilities) -> Value {
        let mut diagnostic = json!({ "range": self.range, "severity": self.severity, "source": "minilisp", "message": self.message });
        match &self.related {
            Some(Related { uri, range, message }) if client.has_related_information => {
                let location = json!({ "uri": uri, "range": range });
                diagnostic["relatedInformation"] =
                    json!([{ "location": location, "message": message }]);
            }
            Some(Related { uri, range, message }) => {
                let file = uri.rsplit('/').next().unwrap_or(uri);
                let line = range.start.line + 1;
                diagnostic["message"] =
                    format!("{}\nnote: {message} ({file}:{line})", self.message).into();
            }
            None => {}
        }
        diagnostic
    }
}

pub fn find(documents: &mut Documents) -> Findings {
    let in_front = by_path(documents).into_iter();
    let mut findings: Findings = in_front.map(|(path, all)| (documents.uri(&path), all)).collect();
    for uri in documents.behind() {
        let front = documents.uri(&documents.open[&uri].path);
        let path = documents.focus(&uri);
        findings.insert(uri, by_path(documents).remove(&path).unwrap_or_default());
        documents.focus(&front);
    }
    findings
}

fn by_path(documents: &mut Documents) -> ByPath {
    let mut findings = ByPath::new();
    for path in documents.editable_paths() {
        findings.entry(path.clone()).or_default();
        if let Err(refusal) = documents.project.host_of(&path) {
            add(
                &mut findings,
                documents,
                &refusal.sources,
                &refusal.diagnostics,
                DiagnosticSeverity::ERROR,
            );
        }
        if path.ends_with(interface::FILE_NAME) {
            continue;
        }
        // A file that a script includes has the host's types only as a part of that.
        let scripts = documents.project.scripts_around(&path);
        for root in if scripts.is_empty() { std::slice::from_ref(&path) } else { &scripts[..] } {
            let Ok(analysis) = documents.analysis(root) else { continue };
            let mut mistakes = analysis.mistakes.clone();
            mistakes.extend(pointer_to_included(&analysis));
            // Tests lack the host's names, which is no fault of a script that they include.
            if !analysis.is_script && documents.project.interface_of(root).is_some() {
                mistakes.retain(|mistake| mistake.span.source == SourceId(0));
            }
            let missing = documents.project.setting_of(root).missing_functions(&analysis);
            let is_outermost =
                || scripts.is_empty() || documents.project.scripts_around(root).is_empty();
            if !missing.is_empty() && is_outermost() {
                mistakes.extend(missing);
            }
            add(
                &mut findings,
                documents,
                &analysis.core.sources,
                &mistakes,
                DiagnosticSeverity::ERROR,
            );
            add(
                &mut findings,
                documents,
                &analysis.core.sources,
                &analysis.warnings,
                DiagnosticSeverity::WARNING,
            );
        }
    }
    findings
}

/// A file whose only mistakes are in what it includes would look right.
fn pointer_to_included(analysis: &Analysis) -> Option<Diagnostic> {
    let first = analysis.mistakes.iter().find(|mistake| mistake.span.source != SourceId(0))?;
    let path = Path::new(&*analysis.core.sources.get(first.span.source.0 as usize)?.name);
    let is_its_path = |&(syntax, span): &(Syntax, Span)| {
        span.source == SourceId(0)
            && matches!(syntax, Syntax::String(written) if Path::new(&**analysis.tree.spelling(written)).file_name() == path.file_name())
    };
    let place = analysis
        .tree
        .all()
        .find(is_its_path)
        .map_or(Span::point(SourceId(0), Position::START), |(_, span)| span);
    let message = format!("`{}` has a mistake", excerpt(&path.file_name()?.to_string_lossy()));
    Some(Diagnostic::new(place, message).related(first.span, &first.message))
}

fn add(
    findings: &mut ByPath,
    documents: &Documents,
    sources: &[Source],
    diagnostics: &[Diagnostic],
    severity: DiagnosticSeverity,
) {
    if diagnostics.is_empty() {
        return;
    }
    let positions: Vec<Positions<'_>> =
        sources.iter().map(|source| documents.positions(source)).collect();
    let range =
        |span: Span| Some(positions.get(span.source.0 as usize)?.range(span.start, span.end));
    let path = |span: Span| Path::new(&*sources[span.source.0 as usize].name);
    for Diagnostic { message, span, related, help, fix } in diagnostics {
        let Some(own_range) = range(*span) else { continue };
        let related = related.as_ref().and_then(|label| {
            let range = range(label.span)?;
            Some(Related {
                uri: documents.uri(path(label.span)),
                range,
                message: label.message.clone(),
            })
        });
        let message =
            help.as_ref().map_or(message.clone(), |help| format!("{message}\nhelp: {help}"));
        let fix = fix.as_ref().filter(|fix| fix.span.source == span.source);
        let fix =
            fix.and_then(|fix| Some(TextEdit::new(range(fix.span)?, fix.replacement.clone())));
        let finding = Finding { range: own_range, severity, message, related, fix };
        let in_file = findings.entry(path(*span).to_owned()).or_default();
        if !in_file.contains(&finding) {
            in_file.push(finding);
        }
    }
}
