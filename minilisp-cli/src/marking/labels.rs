//! How each platform names the entries of an export.

use crate::arguments::ExportLayout;

/// What the name of an entry at the top of an export says.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub student: &'a str,
    /// The platform's number for the student.
    pub id: Option<&'a str>,
    pub role: Role<'a>,
    /// Only the platforms that export every attempt give it.
    pub uploaded: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role<'a> {
    /// With the name that the student gave the file. That of a folder is empty.
    Work(&'a str),
    /// The platform's own record of an attempt.
    Receipt,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp {
    year: u32,
    month: u32,
    day: u32,
    second_of_day: u32,
}

impl<'a> Label<'a> {
    pub fn new(student: &'a str, id: Option<&'a str>, file: &'a str) -> Self {
        Self { student, id, role: Role::Work(file), uploaded: None }
    }
}

impl ExportLayout {
    /// `None` if the platform would not name an entry so.
    pub fn label(self, name: &str) -> Option<Label<'_>> {
        match self {
            Self::Moodle => moodle(name),
            Self::Canvas => canvas_readings(name).next(),
            Self::Blackboard => blackboard(name).map(|attempt| attempt.label),
            Self::Brightspace => brightspace(name),
            Self::Plain => None,
        }
    }
}

pub fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Name_101_assignsubmission_file_`, and after that the file's name if the export has no folders.
/// The students who are in no group have no number: `Default group_assignsubmission_file`.
fn moodle(name: &str) -> Option<Label<'_>> {
    let (owner, after) = name.split_once("_assignsubmission_")?;
    let file = after.split_once('_').map_or("", |(_plugin, file)| file);
    Some(match owner.rsplit_once('_') {
        Some((student, id)) if is_number(id) => Label::new(student, Some(id), file),
        _ => Label::new(owner, None, file),
    })
}

/// `name_101_202_file.lisp`, where 101 is the student and 202 the file. Typed text has no number of
/// its own, and `LATE` may stand before the student's. A name that ends in a number, as `team_3`
/// does, gives a second reading.
pub fn canvas_readings(name: &str) -> impl Iterator<Item = Label<'_>> {
    let numbered = name.match_indices('_').filter_map(|(at, _)| {
        let (id, rest) = name[at + 1..].split_once('_')?;
        let owner = &name[..at];
        let student = owner.strip_suffix("_LATE").or(owner.strip_suffix("_late")).unwrap_or(owner);
        let is_id = is_number(id) && !id.starts_with('0');
        if !is_id || student.is_empty() || is_year_and_month(student, id) {
            return None;
        }
        Some(Label::new(student, Some(id), canvas_file(rest)?))
    });
    anonymous_canvas(name).into_iter().chain(numbered)
}

/// `anon_aB3xZ_202_file.lisp`. The code is no id of the gradebook, so it stays a part of the name.
fn anonymous_canvas(name: &str) -> Option<Label<'_>> {
    const MARK: &str = "anon_";
    const CODE_LENGTH: usize = 5;
    let name = name.strip_prefix("LATE_").or(name.strip_prefix("late_")).unwrap_or(name);
    let (code, rest) = name.strip_prefix(MARK)?.split_once('_')?;
    if code.len() != CODE_LENGTH {
        return None;
    }
    Some(Label::new(&name[..MARK.len() + CODE_LENGTH], None, canvas_file(rest)?))
}

/// What Canvas calls an answer that is a web address.
pub const CANVAS_LINK: &str = "link.html";
pub const CANVAS_TEXT: &str = "text.html";

fn canvas_file(rest: &str) -> Option<&str> {
    match rest.split_once('_') {
        Some((number, file)) if is_number(number) => Some(file),
        _ if rest == CANVAS_TEXT || rest == CANVAS_LINK => Some(rest),
        _ => None,
    }
}

/// `2026_11_15_ann.lisp` starts with a date, and not with a group called `2026`.
fn is_year_and_month(first: &str, second: &str) -> bool {
    matches!(first.parse(), Ok(1990..=2100_u32)) && matches!(second.parse(), Ok(1..=12_u32))
}

pub struct BlackboardAttempt<'a> {
    /// Its student still starts with the assignment's title, as in `HW1_ann`.
    pub label: Label<'a>,
    /// "attempt", in the site's language.
    pub word: &'a str,
}

/// `HW1_ann_attempt_2026-01-15-10-30-00_main.lisp`, and its receipt, which ends in the time and `.txt`.
pub fn blackboard(name: &str) -> Option<BlackboardAttempt<'_>> {
    const TIME_LENGTH: usize = "2026-01-15-10-30-00".len();
    name.match_indices('_').find_map(|(at, _)| {
        let (time, rest) = name[at + 1..].split_at_checked(TIME_LENGTH)?;
        let numbers: Vec<u32> = time.split('-').map_while(|part| part.parse().ok()).collect();
        let [year, month, day, hour, minute, second] = numbers[..] else { return None };
        let (student, word) = name[..at].rsplit_once('_')?;
        let role = match rest {
            ".txt" => Role::Receipt,
            _ => Role::Work(rest.strip_prefix('_')?),
        };
        let uploaded =
            Some(Timestamp { year, month, day, second_of_day: (hour * 60 + minute) * 60 + second });
        Some(BlackboardAttempt { label: Label { student, id: None, role, uploaded }, word })
    })
}

/// `123-456 - Ann Lee - Jan 15, 2026 1030 AM - main.lisp`, where 123 is the student and 456 the
/// assignment. A folder's name ends with the time.
fn brightspace(name: &str) -> Option<Label<'_>> {
    const SEPARATOR: &str = " - ";
    let (numbers, rest) = name.split_once(SEPARATOR)?;
    let (id, assignment) = numbers.split_once('-')?;
    if !is_number(id) || !is_number(assignment) {
        return None;
    }
    // A student's name may have the separator in it, but no year.
    rest.match_indices(SEPARATOR).find_map(|(at, _)| {
        let after = &rest[at + SEPARATOR.len()..];
        let (time, file) = after.split_once(SEPARATOR).unwrap_or((after, ""));
        let has_year = time.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() == 4);
        let label = Label::new(&rest[..at], Some(id), file);
        has_year.then(|| Label { uploaded: brightspace_time(time), ..label })
    })
}

/// `Jan 15, 2026 1030 AM` or `15 January 2026 2230`. Of another language it makes no guess.
fn brightspace_time(text: &str) -> Option<Timestamp> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let text = text.to_lowercase().replace('.', "");
    let words = || text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let first_word = words().next()?;
    let month = MONTHS.iter().position(|month| first_word.starts_with(month))? as u32 + 1;
    let digits = text.split(|c: char| !c.is_ascii_digit());
    let numbers: Vec<u16> = digits.filter_map(|digits| digits.parse().ok()).collect();
    let (day, year, hour, minute) = match numbers[..] {
        [day, year, time] => (day, year, time / 100, time % 100),
        [day, year, hour, minute] => (day, year, hour, minute),
        _ => return None,
    };
    let hour = match words().nth(1) {
        None => hour,
        Some("am") => hour % 12,
        Some("pm") => hour % 12 + 12,
        Some(_) => return None,
    };
    let second_of_day = (u32::from(hour) * 60 + u32::from(minute)) * 60;
    Some(Timestamp { year: year.into(), month, day: day.into(), second_of_day })
}
