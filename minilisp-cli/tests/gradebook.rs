//! `--gradebook`: the points go into the platform's own file, and nothing else in it changes.

mod common;

use common::exports::{files, new_folder, text, zipped};
use common::{MINILISP, file, minilisp};
use std::process::Command;

const TESTS: &str = "#![submission(double)] #[points(7.5)] (test t (double 21) 42) #[points(2.5)] (test zero (double 0) 0)";
const RIGHT: &str = "(define (double n) (* 2 n))";
const WRONG: &str = "(define (double n) n)";

const MOODLE_EXPORT: [(&str, &str); 3] = [
    ("Ana Muñoz_101_assignsubmission_file/a.lisp", RIGHT),
    ("Íñigo Pérez_102_assignsubmission_file/a.lisp", WRONG),
    ("Olga Ruiz_777_assignsubmission_file/a.lisp", RIGHT),
];

/// A grading worksheet, with `<101>` for the cell of each participant who has submitted.
const MOODLE: &str = "\u{feff}Identificador,\"Nombre completo\",\"Dirección de correo\",Estado,Calificación,\"Calificación máxima\",\"La calificación puede ser cambiada\",\"Última modificación (entrega)\",\"Texto en línea\",\"Última modificación (calificación)\",\"Comentarios de retroalimentación\"
\"Participante 101\",\"Ana Muñoz\",ana@example.org,\"Enviado para calificar\",<101>,\"10,00\",Sí,\"jueves, 15 de enero de 2026, 10:30\",\"<p>(str \"\"a\\\"b\"\")</p>
Participante 102,x\",-,
\"Participante 1010\",\"Luz Gil\",luz@example.org,\"Sin entrega\",,\"10,00\",Sí,-,,-,
\"Participante 102\",\"Íñigo Pérez\",inigo@example.org,\"Enviado para calificar\",<102>,\"10,00\",Sí,\"jueves, 15 de enero de 2026, 11:00\",,-,
";

const CANVAS_EXPORT: [(&str, &str); 4] = [
    ("leeann_101_9001_a.lisp", RIGHT),
    ("kimbo_LATE_102_9002_a.lisp", WRONG),
    ("parkcy_104_9003_a.lisp", WRONG),
    ("gone_777_9004_a.lisp", RIGHT),
];

const CANVAS: &str =
    "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (4710),Homework 1 (4711),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,10.00,(read only)
\"Lee, Ann\",101,102,s1,Section 1,4.00,<101>,80.00
\"Kim, Bo\",102,101,s2,Section 1,3.50,<102>,70.00
\"Roe, Di\",103,103,s3,Section 1,,6.00,60.00
\"Park, Cy\",104,104,s4,Section 1,,EX,
\"Student, Test\",999,,abc,Section 1,,,
";

struct Run {
    status: i32,
    output: Vec<u8>,
    notes: String,
}

fn fill(name: &str, export: &[(&str, &str)], gradebook: &[u8], column: &str) -> Run {
    let tests = file(&format!("gradebooks/{name}/tests.lisp"), TESTS);
    let class = file(&format!("gradebooks/{name}/class.zip"), zipped(&files(export)));
    let gradebook = file(&format!("gradebooks/{name}/grades.csv"), gradebook);
    let output = Command::new(MINILISP)
        .args(["test", text(&tests), "--class", text(&class)])
        .args(["--gradebook", text(&gradebook), "--column", column])
        .output()
        .unwrap();
    Run {
        status: output.status.code().unwrap(),
        output: output.stdout,
        notes: String::from_utf8(output.stderr).unwrap(),
    }
}

fn with_points(template: &str, first: &str, second: &str) -> String {
    template.replace("<101>", first).replace("<102>", second)
}

impl Run {
    #[track_caller]
    fn assert(&self, output: &str, notes: &[&str]) {
        assert_eq!(String::from_utf8_lossy(&self.output), output, "{}", self.notes);
        for note in notes {
            assert!(self.notes.contains(note), "no {note} in {}", self.notes);
        }
    }
}

#[test]
fn a_spanish_worksheet_of_moodle_gets_its_points() {
    let run =
        fill("moodle", &MOODLE_EXPORT, with_points(MOODLE, "", "").as_bytes(), "Calificación");
    assert_eq!(run.status, 1);
    run.assert(
        &with_points(MOODLE, "10", "\"2,5\""),
        &[
            "Olga Ruiz (777) is not in the gradebook; Moodle's 777 is no user's id",
            "Luz Gil (Participante 1010), on line 4, has no submission",
            "`Calificación` is filled in for 2 of 3 rows",
        ],
    );
    assert!(!run.notes.contains("not scaled"), "{}", run.notes);
}

#[test]
fn work_that_no_test_could_judge_is_never_a_silent_zero() {
    let export = [
        ("leeann_101_9001_a.lisp", RIGHT),
        ("leeann_101_9002_b.lisp", WRONG),
        ("kimbo_102_9003_a.lisp", "#![include(\"gone.lisp\")] (define (double n) n)"),
        ("roedi_103_9004_a.pdf", "%PDF-1.4\0\0"),
    ];
    fill("unjudged", &export, with_points(CANVAS, "", "").as_bytes(), "Homework 1").assert(
        &with_points(CANVAS, "", "0"),
        &[
            "leeann (101): it is ambiguous which file",
            "Lee, Ann (101), on line 4, has no file to mark",
            "cannot include `gone.lisp`",
            "roedi (103): cannot read `a.pdf`",
        ],
    );
}

#[test]
fn a_gradebook_of_canvas_gets_its_points() {
    for column in ["Homework 1 (4711)", "homework 1"] {
        fill("canvas", &CANVAS_EXPORT, with_points(CANVAS, "", "1.00").as_bytes(), column).assert(
            &with_points(CANVAS, "10", "2.5"),
            &[
                "gone (777) is not in the gradebook",
                "Roe, Di (103), on line 6, has no submission",
                "Park, Cy (104), on line 7, is excused",
                "Kim, Bo (102), on line 5, had `1.00`, and now has 2.5",
            ],
        );
    }
    let run = fill("canvas", &CANVAS_EXPORT, with_points(CANVAS, "", "").as_bytes(), "Quiz");
    assert!(run.notes.contains("is out of 5, but the tests give up to 10"), "{}", run.notes);
}

#[test]
fn it_stays_as_a_spreadsheet_saved_it() {
    let utf8 = |text: &str| text.as_bytes().to_vec();
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let encodings: [fn(&str) -> Vec<u8>; 3] = [utf8, utf16, latin1];
    let sheet = "Notas, enero|||\n\nID|Nombre|Calificación|Máximo\nTeilnehmer/in101| Ana Muñoz |<101>|10,00\n|||\nTeilnehmer/in102|\"Pérez, Íñigo\"|<102>|10,00";
    for (encode, (separator, line_end)) in
        encodings.iter().zip([(";", "\r\n"), ("\t", "\n"), (";", "\r")])
    {
        let saved = sheet.replace('|', separator).replace('\n', line_end);
        let run = fill(
            "saved",
            &MOODLE_EXPORT,
            &encode(&with_points(&saved, "", "\"\"")),
            "calificación",
        );
        assert_eq!(run.output, encode(&with_points(&saved, "10", "\"2,5\"")), "{}", run.notes);
    }
    let short = "sep=;\nStudent;ID;Section;HW\nAnn;101.0\nBo;'102;A";
    fill("saved", &CANVAS_EXPORT, short.as_bytes(), "HW")
        .assert("sep=;\nStudent;ID;Section;HW\nAnn;101.0;;10\nBo;'102;A;2.5", &[]);
}

#[test]
fn the_number_of_a_group_is_no_participants() {
    let export = [
        ("Team A_101_assignsubmission_file/a.lisp", RIGHT),
        ("Default group_assignsubmission_file/a.lisp", WRONG),
    ];
    let sheet = "Identifier,Full name,Status,Group,Grade\nParticipant 101,Ann,-,Default group,<102>\nParticipant 102,Bo,-,Team_A,<101>\nParticipant 103,Cy,-,Team_A,<101>\nParticipant 104,Di,-,Team B,\n";
    fill("groups", &export, with_points(sheet, "", "").as_bytes(), "Grade").assert(
        &with_points(sheet, "10", "2.5"),
        &["the export is of groups", "Di (Participant 104)"],
    );
    let without_groups = "Identifier,Full name,Grade\nParticipant 101,Ann,\n";
    fill("groups", &export, without_groups.as_bytes(), "Grade")
        .assert(without_groups, &["Team A (101) gets no row", "may be a group's"]);
}

#[test]
fn namesakes_and_anonymous_students_are_told_apart_by_their_numbers() {
    for (name, sheet) in [
        (
            "Ann Lee",
            "Identifier,Full name,Grade\nParticipant 101,Ann Lee,<101>\nParticipant 102,Ann Lee,<102>\nParticipant 103,Ann Lee,\n",
        ),
        (
            "Participant",
            "Identifier,Status,Grade\nParticipant 102,Submitted,<102>\nParticipant 101,Submitted,<101>\n",
        ),
        ("参加者", "ID,ステータス,Grade\n参加者101,-,<101>\n参加者102,-,<102>\n"),
    ] {
        let entries = [101, 102].map(|id| format!("{name}_{id}_assignsubmission_file/a.lisp"));
        let export = [(&*entries[0], RIGHT), (&*entries[1], WRONG)];
        fill("namesakes", &export, with_points(sheet, "", "").as_bytes(), "Grade")
            .assert(&with_points(sheet, "10", "2.5"), &[]);
    }
}

#[test]
fn a_file_or_a_column_that_does_not_fit_is_refused_with_the_reason() {
    let canvas = with_points(CANVAS, "", "");
    let moodle = with_points(MOODLE, "", "");
    for (gradebook, column, reason) in [
        (&*canvas, "Current Scor", "did you mean `Current Score`?"),
        (&canvas, "Exam", "line 1 has `Student`, `ID`"),
        (&canvas, "ID", "tells the students apart"),
        (&canvas, "Current Score", "Canvas computes"),
        (&moodle, "Calificación", "it is Moodle's, and the submissions are not"),
        ("Student,ID,HW (1),HW (2)\nAnn,101,,", "HW", "fits several columns"),
        ("Name,Grade\nAnn,\n", "Grade", "neither Canvas's column `ID`"),
        ("Student,ID,HW\n\"Ann,101,\n", "HW", "line 2 starts with a quote"),
        ("", "HW", "it is empty"),
        ("PK\u{3}\u{4}\0\0\0\0\0", "HW", "save a workbook as CSV"),
    ] {
        let run = fill("misfits", &CANVAS_EXPORT, gradebook.as_bytes(), column);
        assert_eq!(run.status, 2, "{}", run.notes);
        run.assert("", &[reason]);
    }
    for flags in [&["--json"][..], &["--csv"]] {
        let arguments = [flags, &["--gradebook", "a.csv", "--column", "HW"]].concat();
        let (status, _, error) = minilisp(&[&["test", "-"], &arguments[..]].concat(), TESTS);
        assert!(status == 2 && error.contains("cannot be used with"), "{error}");
    }
}

#[test]
fn feedback_can_be_named_for_moodles_upload() {
    let names = |export: &[(&str, &str)], flags: &[&str]| {
        let class = file("gradebooks/feedback.zip", zipped(&files(export)));
        let folder = new_folder("gradebooks/feedback");
        let start = ["test", "-", "--class", text(&class), "--feedback", text(&folder)];
        let (status, _, notes) = minilisp(&[&start, flags].concat(), TESTS);
        assert_eq!(status, 0, "{notes}");
        let entries = folder.read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    };
    let export = [
        (". Suharto_103_assignsubmission_file/a.lisp", RIGHT),
        ("s1_Ann (Annie) Lee_101_assignsubmission_file/a.lisp", RIGHT),
        ("late.lisp", RIGHT),
    ];
    assert_eq!(names(&export, &[]), ["Suharto_103.txt", "late.txt", "s1_Ann _Annie_ Lee_101.txt"]);
    assert_eq!(
        names(&export, &["--feedback-names", "moodle"]),
        [
            "Suharto_103_assignsubmission_file_feedback.txt",
            "late.txt",
            "s1 Ann  Annie  Lee_101_assignsubmission_file_feedback.txt"
        ]
    );
    let sheet = "Identifier,Full name,Group,Grade\nParticipant 7,Ann,B,\nParticipant 8,Bo,A,\nParticipant 9,Cy,A,";
    let sheet = file("gradebooks/feedback.csv", sheet);
    let flags = ["--feedback-names", "moodle", "--gradebook", text(&sheet), "--column", "Grade"];
    assert_eq!(
        names(&[("A_7_assignsubmission_file/a.lisp", RIGHT)], &flags),
        ["A_8_assignsubmission_file_feedback.txt", "A_9_assignsubmission_file_feedback.txt"]
    );
}
