//! From one student's work to that student's marks.

use super::archive;
use super::class::{OwnFile, Student, Work};
use super::confinement::Confinement;
use super::marks::Marks;
use super::progress;
use super::upload::{Chosen, Upload, program_in};
use crate::console::read_file;
use minilisp_syntax::diagnostic::for_terminal;
use minilisp_syntax::front::Submission;
use minilisp_viewer::marking::{Outcome, Planned, Reason, Replay, Suite};
use std::sync::Arc;

pub struct Marker<'a> {
    pub suite: &'a Suite<'a>,
    pub tests: &'a [Planned<'a>],
    pub confinement: Arc<Confinement>,
    pub replay: Replay,
}

impl<'a> Marker<'a> {
    /// For tests that take no submission.
    pub fn run_alone(&self) -> Marks<'a> {
        let outcome = self.suite.run_alone(self.replay, &progress::show);
        Marks { student: None, tests: self.tests, outcome, notes: Vec::new() }
    }

    /// `announce` gets the name of each test as it starts.
    pub fn mark(&self, student: &'a Student, announce: &dyn Fn(&str)) -> Marks<'a> {
        let mut notes = Vec::new();
        let outcome = match self.submission(student) {
            Ok(chosen) => {
                notes.extend(chosen.notes.iter().map(|note| for_terminal(note)));
                let submission = || Submission::Given(chosen.source.clone(), (chosen.new_loader)());
                let marked = self.suite.mark(&submission, self.replay, announce);
                notes.extend(marked.notes);
                marked.outcome
            }
            Err(problem) => Outcome::NoProgram(Reason::plain(&problem)),
        };
        Marks { student: Some(student), tests: self.tests, outcome, notes }
    }

    fn submission(&self, student: &Student) -> Result<Chosen, String> {
        let files = match &student.work {
            Work::Files(files) => files,
            Work::Path(path) if self.confinement.links_to_others_work(path) => {
                return Err("the submission is a link to a file that is not its own".to_owned());
            }
            Work::Path(path) if archive::is_folder_or_zip(path) => {
                let listing = archive::open(path, archive::STUDENT)
                    .map_err(|problem| format!("the submission is refused: {problem}"))?;
                &OwnFile::all(&listing.entries, None)
            }
            Work::Path(path) => {
                let source = read_file(path).map_err(|failure| failure.to_string())?;
                let confinement = self.confinement.clone();
                let path = path.clone();
                let new_loader = Box::new(move || confinement.loader(&path));
                return Ok(Chosen { source: program_in(source), new_loader, notes: Vec::new() });
            }
        };
        Upload::read(files, &self.confinement)?.submission(&self.suite.alone.checked.missing)
    }
}
