//! How the entries of an export are read: whose they are, and which are left out.

mod common;

use common::exports::{files, new_folder, text, zipped};
use common::{file, json_lines, minilisp};

const TESTS: &str = "#![submission(double)] (test t (double 21) 42)";
const RIGHT: &str = "(define (double n) (* 2 n))";
const WRONG: &str = "(define (double n) n)";

struct Marked {
    /// Such as `ann 101 ✓`.
    students: Vec<String>,
    notes: String,
}

/// Marks an export as a folder and as a zip file, which must agree.
fn mark(name: &str, export: &[(&str, &str)], flags: &[&str]) -> Marked {
    let folder = new_folder(&format!("exports/{name}"));
    for (entry, content) in export {
        file(&format!("exports/{name}/{entry}"), content);
    }
    let zip = file(&format!("exports/{name}.zip"), zipped(&files(export)));
    let [from_folder, from_zip] = [folder, zip].map(|class| {
        let arguments = [&["test", "--json", "-", "--class", text(&class)], flags].concat();
        let (status, lines, notes) = minilisp(&arguments, TESTS);
        assert!(status <= 1, "{notes}");
        let student = |line: &serde_json::Value| {
            let id = line["id"].as_str().map(|id| format!(" {id}")).unwrap_or_default();
            let verdict = if line["passed"] == true { '✓' } else { '·' };
            format!("{}{id} {verdict}", line["student"].as_str().unwrap())
        };
        let message = |line: &serde_json::Value| format!("{}\n", line["message"].as_str().unwrap());
        Marked {
            students: json_lines(&lines).iter().map(student).collect(),
            notes: json_lines(&notes).iter().map(message).collect(),
        }
    });
    assert_eq!(from_folder.students, from_zip.students);
    assert_eq!(from_folder.notes, from_zip.notes);
    from_zip
}

impl Marked {
    #[track_caller]
    fn assert(&self, students: &[&str], notes: &[&str]) {
        assert_eq!(self.students, students, "{}", self.notes);
        for note in notes {
            assert!(self.notes.contains(note), "no {note} in {}", self.notes);
        }
    }
}

#[test]
fn names_that_only_look_like_a_platforms_are_not_merged() {
    let export = [("hw_1_2001_ann.lisp", RIGHT), ("hw_1_2002_bob.lisp", WRONG)];
    mark("doubt", &export, &[]).assert(
        &["hw_1_2001_ann ✓", "hw_1_2002_bob ·"],
        &["the layout is plain: 2 submissions", "`--layout canvas`"],
    );
    mark("doubt", &export, &["--layout", "canvas"]).assert(&["hw 1 ·"], &["Canvas's"]);
    for [first, second] in [
        ["hw_1_2001_ann", "lab_1_2002_bob"],
        ["hw_1_2001_ann", "hw_2_2002_bob"],
        ["ann_1_2_hw", "bob_1_2_hw"],
        ["2025_12_30_ann", "2026_1_2_bob"],
        ["hw_ann_2026-01-15-10-30-00_main", "hw_bob_2026-01-15-10-30-00_main"],
    ] {
        let names = [format!("{first}.lisp"), format!("{second}.lisp")];
        mark("doubt", &[(&names[0], RIGHT), (&names[1], WRONG)], &[])
            .assert(&[&format!("{first} ✓"), &format!("{second} ·")], &["plain"]);
    }
    let dotted = [("j.jones", RIGHT), ("j.smith", WRONG), ("k.lisp", RIGHT), ("k.md", "Hello")];
    mark("doubt", &dotted, &[]).assert(&["j.jones ✓", "j.smith ·", "k ✓"], &[]);
}

#[test]
fn one_students_files_stay_together_if_one_includes_another() {
    let main = "#![include(\"lib.lisp\")]";
    let export = [("ann_101_202_main.lisp", main), ("ann_101_203_lib.lisp", RIGHT)];
    mark("alone", &export, &[]).assert(&["ann 101 ✓"], &["Canvas's"]);
}

#[test]
fn the_layout_can_be_given() {
    let export = [("ann_101_202_a.lisp", RIGHT), ("bob_102_203_a.lisp", WRONG)];
    mark("given", &export, &["--layout", "plain"])
        .assert(&["ann_101_202_a ✓", "bob_102_203_a ·"], &["plain"]);
    let class = file("exports/misfit.zip", zipped(&files(&export)));
    let (status, _, error) =
        minilisp(&["test", "-", "--class", text(&class), "--layout", "moodle"], TESTS);
    assert!(
        status == 2 && error.contains("no entry is named as in an export of Moodle"),
        "{error}"
    );
}

#[test]
fn each_entry_that_is_left_out_has_a_line() {
    let export = [
        (". Suharto_103_assignsubmission_file/a.lisp", RIGHT),
        (".DS_Store", ""),
        ("Ann Lee_101_assignsubmission_file/.a.lisp", RIGHT),
        ("Default group_assignsubmission_file/a.lisp", RIGHT),
        ("__MACOSX/._a", ""),
        ("grades.csv", ""),
        ("late.lisp", RIGHT),
    ];
    mark("left-out", &export, &[]).assert(
        &[". Suharto 103 ✓", "Ann Lee 101 ·", "Default group ✓", "late ✓"],
        &[
            "the layout is Moodle's, with 4 submissions",
            "`.DS_Store` is left out",
            "`Ann Lee_101_assignsubmission_file/.a.lisp` is left out",
            "`__MACOSX` is left out",
            "`grades.csv` is left out: it is named after no student",
        ],
    );
    mark("left-out", &[(". Suharto/a.lisp", RIGHT), ("C#/a.lisp", RIGHT)], &[])
        .assert(&[". Suharto ✓", "C# ✓"], &[]);
}

#[cfg(unix)]
#[test]
fn so_has_a_link_and_a_file_of_the_tests() {
    let folder = new_folder("exports/links");
    let tests = file("exports/links/tests.lisp", TESTS);
    let own = file("exports/links/ann.lisp", RIGHT);
    std::os::unix::fs::symlink(own, folder.join("bob.lisp")).unwrap();
    let (status, _, notes) = minilisp(&["test", text(&tests), "--class", text(&folder)], "");
    assert_eq!(status, 0);
    assert!(notes.contains("note: `bob.lisp` is left out: it is a link"), "{notes}");
    assert!(notes.contains("note: `tests.lisp` is left out: it belongs to the tests"), "{notes}");
}

#[test]
fn a_folder_around_several_students_is_no_student() {
    let export = [
        ("all/README.txt", ""),
        ("all/monday/Ann_1_assignsubmission_file/a.lisp", RIGHT),
        ("all/monday/Bob_2_assignsubmission_file/a.lisp", WRONG),
        ("all/tuesday/Cy_3_assignsubmission_file/a.lisp", RIGHT),
        ("all/tuesday/Di_4_assignsubmission_file/a.lisp", RIGHT),
    ];
    mark("sections", &export, &[])
        .assert(&["Ann 1 ✓", "Bob 2 ·", "Cy 3 ✓", "Di 4 ✓"], &["`README.txt` is left out"]);
}

#[test]
fn blackboard_has_receipts_and_several_attempts() {
    for word in ["attempt", "intento"] {
        let export = [
            ("HW_1_ann_attempt_2026-01-15-10-30-00.txt", "Name: Ann Lee (ann)"),
            ("HW_1_ann_attempt_2026-01-15-10-30-00_main.lisp", "#![include(\"lib.lisp\")]"),
            ("HW_1_ann_attempt_2026-01-15-10-30-00_lib.lisp", RIGHT),
            ("HW_1_bob_kim_attempt_2026-01-15-09-00-00_main.lisp", WRONG),
            ("HW_1_bob_kim_attempt_2026-01-16-08-00-00_main.lisp", RIGHT),
            ("HW_1_cy_attempt_2026-01-15-11-00-00.txt", RIGHT),
        ];
        let names = export.map(|(name, _)| name.replace("attempt", word));
        let export: Vec<_> = (0..names.len()).map(|at| (&*names[at], export[at].1)).collect();
        mark("blackboard", &export, &[]).assert(
            &["ann ✓", "bob_kim ✓", "cy ·"],
            &["Blackboard's", "2 `.txt` receipts", "09-00-00_main.lisp` is left out: a later"],
        );
    }
}

#[test]
fn blackboard_puts_a_typed_answer_in_its_receipt() {
    let receipt = |answer: &str| {
        format!(
            "Name: A (a)\r\n\r\nSubmission Field:\r\n{answer}\r\n\r\nComments:\r\n{WRONG}\r\n\r\nFiles:\r\n"
        )
    };
    let none = receipt("There is no student submission text data for this assignment.");
    let export = [
        ("HW_ann_attempt_2026-01-15-10-30-00.txt", &*receipt(WRONG)),
        ("HW_ann_attempt_2026-01-16-10-30-00.txt", &receipt(&format!("<p>{RIGHT}</p>"))),
        ("HW_bob_attempt_2026-01-15-10-30-00.txt", &receipt(RIGHT)),
        ("HW_bob_attempt_2026-01-16-10-30-00.txt", &none),
        ("HW_cy_attempt_2026-01-15-10-30-00.txt", &receipt(RIGHT)),
        ("HW_cy_attempt_2026-01-15-10-30-00_main.lisp", WRONG),
    ];
    mark("receipts", &export, &[]).assert(&["ann ✓", "bob ✓", "cy ·"], &["a later upload"]);
}

#[test]
fn brightspace_gives_the_latest_of_a_file() {
    let export = [
        ("123-456 - Ann Lee - Jan 15, 2026 1030 AM - main.lisp", WRONG),
        ("123-456 - Ann Lee - Jan 15, 2026 1205 AM - main.lisp", WRONG),
        ("123-456 - Ann Lee - Jan 15, 2026 1205 PM - main.lisp", WRONG),
        ("123-456 - Ann Lee - Jan 15, 2026 105 PM - main.lisp", RIGHT),
        ("124-456 - Bo Kim - Park - Feb 2, 2026 900 AM/main.lisp", RIGHT),
        ("124-456 - Bo Kim - Park - Jan 30, 2026 900 AM/main.lisp", WRONG),
        ("125-456 - Cy - 2 January 2026 0900 - a - b.lisp", RIGHT),
        ("125-456 - Cy - 31 December 2025 2359 - a - b.lisp", WRONG),
        // The order of these is not known, so neither is taken.
        ("126-456 - Di - 15 ene 2026 900 - main.lisp", WRONG),
        ("126-456 - Di - 16 ene 2026 900 - main.lisp", RIGHT),
        ("index.html", "<html></html>"),
    ];
    mark("brightspace", &export, &[]).assert(
        &["Ann Lee 123 ✓", "Bo Kim - Park 124 ✓", "Cy 125 ✓", "Di 126 ·"],
        &["Brightspace's", "`index.html` is left out"],
    );
}

#[test]
fn canvas_has_anonymous_students_and_groups_with_numbers() {
    let anonymous = [
        ("LATE_anon_aB3xZ_202_main.lisp", "#![include(\"lib.lisp\")]"),
        ("LATE_anon_aB3xZ_203_lib.lisp", RIGHT),
        ("anon_71234_204_main.lisp", WRONG),
    ];
    mark("canvas", &anonymous, &[]).assert(&["anon_71234 ·", "anon_aB3xZ ✓"], &["Canvas's"]);
    let groups = [
        ("3_101_202_main.lisp", RIGHT),
        ("4_LATE_102_203_main.lisp", WRONG),
        ("team_5_103_204_main.lisp", RIGHT),
        ("team_6_104_205_1_main.lisp", RIGHT),
    ];
    mark("canvas", &groups, &[])
        .assert(&["3 101 ✓", "4 102 ·", "team_5 103 ✓", "team_6 104 ✓"], &[]);
}

#[test]
fn an_include_finds_an_upload_that_was_renamed() {
    let main = "#![include(\"lib.lisp\")] (define double twice)";
    let lib = "(define (twice n) (* 2 n))";
    let export = [
        ("ann_101_202_main-1.lisp", main),
        ("ann_101_203_lib-3f2b8c1e-9a4d-4e6f-8b7a-012345678901.lisp", lib),
        ("bob_102_204_main.lisp", main),
        ("bob_102_205_lib (2)-1.lisp", lib),
        ("cy_103_206_main.lisp", main),
        ("cy_103_207_lib-old.lisp", lib),
    ];
    mark("renamed", &export, &[]).assert(&["ann 101 ✓", "bob 102 ✓", "cy 103 ·"], &[]);
}

#[test]
fn a_later_upload_wins_under_another_name_too() {
    let export = [
        ("1-9 - Ann - Jan 15, 2026 900 AM - main.lisp", WRONG),
        ("1-9 - Ann - Jan 16, 2026 900 AM - fixed.lisp", RIGHT),
    ];
    mark("later", &export, &[]).assert(&["Ann 1 ✓"], &[]);
    let class = file("exports/later-note.zip", zipped(&files(&export)));
    let note = "`fixed.lisp` is marked, and not `main.lisp`";
    let report = minilisp(&["test", "-", "--class", text(&class)], TESTS).1;
    assert!(report.starts_with(&format!("Ann (1)\n    note: {note}\n")), "{report}");
    let notes = minilisp(&["test", "-", "--csv", "--class", text(&class)], TESTS).2;
    assert!(notes.contains(&format!("note: Ann (1): {note}\n")), "{notes}");
}

#[test]
fn an_answer_that_was_typed_online_is_read_and_a_file_wins_over_it() {
    let typed = "<p>; mine</p><p>(define (double n)<br>&nbsp; (if (&lt; n 0) 0 (* 2 n)))</p>";
    let page = format!(
        "<!DOCTYPE html><html><head><meta charset=\"UTF-8\"></head><body>{typed}</body></html>"
    );
    let moodle = [
        ("Ann_101_assignsubmission_onlinetext/onlinetext.html", &*page),
        ("Bob_102_assignsubmission_file/a.lisp", WRONG),
        ("Bob_102_assignsubmission_onlinetext/onlinetext.html", &page),
        ("Cy_103_assignsubmission_file_report.pdf", "%PDF-1.4\0\0"),
        ("Cy_103_assignsubmission_onlinetext_textoenlinea.html", &page),
        ("Di_104_assignsubmission_file/a.txt", RIGHT),
        ("Di_104_assignsubmission_onlinetext/onlinetext.html", "<p>(define double 1)</p>"),
    ];
    mark("typed", &moodle, &[]).assert(&["Ann 101 ✓", "Bob 102 ·", "Cy 103 ✓", "Di 104 ✓"], &[]);
    let page = format!(
        "<html><head><title>HW (1: Ann</title></head>\n<body>\n<h1>HW (1: Ann</h1>\n<div style=\"width: 600px\">\n  {typed}\n</div>\n</body></html>"
    );
    let canvas = [("ann_106_text.html", &*page), ("bob_LATE_107_link.html", "<a href=\"x\">x</a>")];
    mark("typed", &canvas, &[]).assert(&["ann 106 ✓", "bob 107 ·"], &[]);
}

#[test]
fn a_program_wins_over_a_report_that_quotes_it() {
    let report = format!("My answer:\n```\n{WRONG}\n```");
    let export = [("ann/README.md", &*report), ("ann/hw.lisp", RIGHT), ("bob/hw.lisp", WRONG)];
    mark("quoted", &export, &[]).assert(&["ann ✓", "bob ·"], &[]);
}

#[test]
fn an_include_may_double_its_backslashes() {
    let main = r#"#![include("lib\\twice.lisp")] (define double twice)"#;
    let twice = "(define (twice n) (* 2 n))";
    let export = [("ann/main.lisp", main), ("ann/lib/twice.lisp", twice), ("bob/hw.lisp", WRONG)];
    mark("backslashes", &export, &[]).assert(&["ann ✓", "bob ·"], &[]);
}
