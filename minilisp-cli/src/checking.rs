//! `minilisp check`.

use crate::arguments::Settings;
use crate::console::{front, read_file};
use crate::failure::Failure;
use crate::{marking, report};
use minilisp_editor::project::{Project, resolved};
use minilisp_editor::setting::Setting;
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::front::{Analysis, relative_loader, warnings};
use minilisp_syntax::source::Source;
use std::path::Path;
use std::rc::Rc;

pub fn check(file: &Path, project: &Project, settings: &Settings) -> Result<(), Failure> {
    let (source, path) = (read_file(file)?, resolved(file));
    let is_tests = || front(settings).sign_of_tests(source.clone()).is_some();
    if let Some(host) = project.host_of(&path)?.filter(|_| !is_tests()) {
        let setting = Setting {
            expects_tests: false,
            pragmas: settings.pragmas(),
            host: Some(Rc::new(host)),
            new_loader: Some(Rc::new(relative_loader)),
        };
        return check_script(
            &source,
            &setting,
            || !project.scripts_around(&path).is_empty(),
            settings,
        );
    }
    match front(settings).file(source.clone()) {
        Ok(checked) => {
            report::warn(&warnings(&checked, |_| None), &checked.core.sources, settings.json)
        }
        Err(_) if is_tests() => marking::with_suite(source, settings, |_| Ok(()))?,
        Err(refusal) => return Err(refusal.into()),
    }
    Ok(())
}

fn check_script(
    source: &Source,
    setting: &Setting,
    is_included: impl Fn() -> bool,
    settings: &Settings,
) -> Result<(), Failure> {
    let analysis = setting.analyze(source);
    let missing = setting.missing_functions(&analysis);
    let Analysis { mut mistakes, warnings, core, .. } = analysis;
    if !missing.is_empty() && !is_included() {
        mistakes.extend(missing);
    }
    if !mistakes.is_empty() {
        return Err(Refusal { diagnostics: mistakes, omitted: 0, sources: core.sources }.into());
    }
    report::warn(&warnings, &core.sources, settings.json);
    Ok(())
}
