//! What a file is analysed among: pragmas, files to include, and a host.

use minilisp_syntax::desugar::Depth;
use minilisp_syntax::diagnostic::{Diagnostic, closest, excerpt};
use minilisp_syntax::front::{Analysis, Front, Host, Loader, Signature};
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::source::{Position, Source, SourceId, Span};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Setting {
    pub pragmas: Vec<Pragma>,
    pub host: Option<Rc<Host>>,
    /// The source is a file of tests, even before its first test is written.
    pub expects_tests: bool,
    /// A loader serves one analysis.
    pub new_loader: Option<Rc<dyn Fn() -> Loader>>,
}

impl Setting {
    pub fn front(&self) -> Front {
        let mut front = Front::with_pragmas(&self.pragmas);
        front.loader = self.new_loader.as_ref().map(|new_loader| new_loader());
        front
    }

    /// Of a program, a file of definitions, a file of tests or a script.
    pub fn analyze(&self, source: &Source) -> Analysis {
        self.analyze_to(Depth::Everything, source)
    }

    pub(crate) fn analyze_to(&self, depth: Depth, source: &Source) -> Analysis {
        if self.expects_tests || self.is_tests(source) {
            return self.front().analyze_tests(source.clone(), depth);
        }
        let mut analysis = self.front().analyze_for(self.host.as_deref(), source.clone(), depth);
        if let (Some(host), Depth::Everything) = (&self.host, depth) {
            host.signatures.iter().for_each(|signature| check(signature, &mut analysis));
            analysis.mistakes.sort_by_key(|mistake| mistake.span);
            analysis.mistakes.dedup_by_key(|mistake| mistake.span);
        }
        analysis
    }

    pub fn is_tests(&self, source: &Source) -> bool {
        if !["(test", "submission"].iter().any(|sign| source.code().contains(sign)) {
            return false;
        }
        let mut front = self.front();
        front.reader.comments = Some(Vec::new());
        front.sign_of_tests(source.clone()).is_some()
    }

    /// The functions that the host calls and a script lacks. A file that a script includes need not have them.
    pub fn missing_functions(&self, analysis: &Analysis) -> Vec<Diagnostic> {
        let Some(host) = self.host.as_ref().filter(|_| analysis.is_script) else {
            return Vec::new();
        };
        let missing = host
            .signatures
            .iter()
            .filter(|signature| analysis.definition(&signature.name).is_none());
        let explain = |Signature { name, .. }: &Signature| {
            let defined = analysis.exports.iter().map(|&binder| analysis.core.name(binder));
            let near = closest(name, defined)
                .and_then(|near| analysis.place_of(analysis.definition(near)?));
            let place = near.unwrap_or(Span::point(SourceId(0), Position::START));
            let name = excerpt(name);
            Diagnostic::new(
                place,
                format!("the host calls `{name}`, which this script does not define"),
            )
            .help(format!("write `(define ({name} parameter ...) body)`"))
        };
        missing.map(explain).collect()
    }
}

/// As `Script::check`. That tests no types of an untyped script, where a field that Rust lacks is still worth a warning.
fn check(Signature { name, parameters, result }: &Signature, analysis: &mut Analysis) {
    let Some(place) = analysis.definition(name).and_then(|binder| analysis.place_of(binder)) else {
        return;
    };
    let Some(misfit) = analysis.misfit(name, parameters, result) else { return };
    let message = format!("`{}` does not fit its Rust signature: {}", excerpt(name), misfit.reason);
    let span = misfit.place.unwrap_or(place);
    let diagnostic =
        Diagnostic::new(span, message).help(misfit.help).or_replace(span, misfit.replacement);
    if analysis.tree.is_damaged(span) && !misfit.is_missing_field {
        return;
    }
    if analysis.is_typed {
        analysis.mistakes.push(diagnostic);
    } else if misfit.is_missing_field {
        analysis.warnings.push(diagnostic);
    }
}
