//! The mistakes and the warnings of the open documents, by the file that each is in.

use crate::documents::Documents;
use crate::positions::Positions;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, TextEdit};
use minilisp_editor::interface;
use minilisp_syntax::diagnostic::{Diagnostic, excerpt};
use minilisp_syntax::front::Analysis;
use minilisp_syntax::reader::Syntax;
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, PartialEq)]
pub struct Finding {
    pub diagnostic: lsp_types::Diagnostic,
    pub fix: Option<TextEdit>,
}

/// It has every open document.
pub type Findings = BTreeMap<PathBuf, Vec<Finding>>;

pub fn find(documents: &mut Documents) -> Findings {
    let mut findings: Findings =
        documents.open.keys().map(|path| (path.clone(), Vec::new())).collect();
    for path in Vec::from_iter(findings.keys().cloned()) {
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
    findings: &mut Findings,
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
            let location = Location::new(documents.uri(path(label.span)), range);
            Some(vec![DiagnosticRelatedInformation { location, message: label.message.clone() }])
        });
        let diagnostic = lsp_types::Diagnostic {
            range: own_range,
            severity: Some(severity),
            source: Some("minilisp".to_owned()),
            message: help
                .as_ref()
                .map_or(message.clone(), |help| format!("{message}\nhelp: {help}")),
            related_information: related,
            ..Default::default()
        };
        let fix = fix.as_ref().filter(|fix| fix.span.source == span.source);
        let fix =
            fix.and_then(|fix| Some(TextEdit::new(range(fix.span)?, fix.replacement.clone())));
        let (finding, in_file) =
            (Finding { diagnostic, fix }, findings.entry(path(*span).to_owned()).or_default());
        if !in_file.contains(&finding) {
            in_file.push(finding);
        }
    }
}
