//! The results of a run, from which each report is made.

use super::class::Student;
use minilisp_viewer::marking::{Outcome, Planned, Reason};

/// How one student did, or the file of tests itself.
pub struct Marks<'a> {
    pub student: Option<&'a Student>,
    pub tests: &'a [Planned<'a>],
    pub outcome: Outcome,
    /// What a reader of the marks should know about the submission.
    pub notes: Vec<String>,
}

/// Without the error that adding fractions leaves.
fn sum(points: impl Iterator<Item = f64>) -> f64 {
    (points.fold(0.0, |sum, points| sum + points) * 1e6).round() / 1e6
}

/// `2`, not `2.0`.
pub fn as_json(points: f64) -> serde_json::Value {
    if points.fract() == 0.0 { (points as u64).into() } else { points.into() }
}

impl Marks<'_> {
    /// Each test, and why it failed.
    pub fn results(&self) -> impl Iterator<Item = (&Planned<'_>, Option<&Reason>)> {
        self.tests.iter().enumerate().map(|(index, planned)| (planned, self.outcome.failure(index)))
    }

    pub fn passed(&self) -> usize {
        self.results().filter(|(_, failure)| failure.is_none()).count()
    }

    pub fn is_perfect(&self) -> bool {
        self.passed() == self.tests.len()
    }

    pub fn points(&self) -> f64 {
        sum(self
            .results()
            .filter(|(_, failure)| failure.is_none())
            .map(|(planned, _)| planned.points()))
    }

    pub fn most_points(&self) -> f64 {
        sum(self.tests.iter().map(Planned::points))
    }

    /// Whether some test says what it is worth.
    pub fn are_weighted(&self) -> bool {
        self.tests.iter().any(|planned| planned.attributes.points.is_some())
    }

    /// Each reason that `text` picks, under the name of its test. One that fails every test is given once.
    pub fn reasons(&self, text: fn(&Reason) -> &String) -> Vec<(&str, &str)> {
        let all: Vec<_> = self
            .results()
            .filter_map(|(planned, failure)| Some((&*planned.test.name, &**text(failure?))))
            .collect();
        match all[..] {
            [(_, first), _, ..]
                if all.len() == self.tests.len()
                    && all.iter().all(|&(_, reason)| reason == first) =>
            {
                vec![("every test", first)]
            }
            _ => all,
        }
    }

    /// Each test's verdict, the reasons, and the total.
    pub fn in_full(&self, text: fn(&Reason) -> &String, ignored: usize) -> String {
        let verdict = |(planned, failure): (&Planned<'_>, Option<_>)| {
            format!("{:<8}{}\n", if failure.is_some() { "FAILED" } else { "ok" }, planned.test.name)
        };
        let mut report: String = self.notes.iter().map(|note| format!("note: {note}\n")).collect();
        report.extend(self.results().map(verdict));
        report.extend(
            self.reasons(text)
                .into_iter()
                .map(|(name, reason)| format!("\n---- {name}\n{reason}\n")),
        );
        report += &format!(
            "\n{} of {} passed",
            self.passed(),
            minilisp_syntax::diagnostic::count(self.tests.len(), "test")
        );
        report.extend((ignored > 0).then(|| format!(", {ignored} ignored")));
        report.extend(
            self.are_weighted()
                .then(|| format!(", for {} of {} points", self.points(), self.most_points())),
        );
        report + "\n"
    }
}
