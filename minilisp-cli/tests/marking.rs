//! `minilisp test`, as a teacher uses it.

mod common;

use common::{file, json_lines, minilisp};
use serde_json::json;

const TESTS: &str = "#![submission(insert, sort)]
(test inserts (insert 2 [1, 3]) [1, 2, 3])
(define ten (range 0 10))
#[max_steps(200_000)]
(test sorts (sort (reverse ten)) ten)
#[ignore]
(test never (sort 1) 1)
(test-error refuses (insert 1 [#t]) Cmp-Err)";
const INSERT: &str = "(define (insert x l)
  (cond [(null? l) [x]] [(<= x (head l)) (x, l)] [else ((head l), (insert x (tail l)))]))\n";
const SORT: &str = "(define (sort l) (foldr insert [] l))\n";

fn path(name: &str, content: impl AsRef<[u8]>) -> String {
    file(name, content).to_str().unwrap().to_owned()
}

/// The ways that a file may be saved.
fn saved(text: &str, way: usize) -> Vec<u8> {
    let text = format!("; año\n{text}");
    match way {
        0 => text.into_bytes(),
        1 => format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        _ => text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    }
}

#[test]
fn thirty_submissions_of_ten_kinds_are_marked_in_one_command() {
    let kinds = [
        (format!("{INSERT}{SORT}"), [true, true, true], ""),
        (
            format!("#![typed]\n{INSERT}(output (insert 1 nothing)) (/ 1 0)\n{SORT}(sort [2, 1])"),
            [true, true, true],
            "",
        ),
        (format!("{INSERT}(define (sort l) l)"), [true, false, true], "expected [0, 1, 2,"),
        (
            format!("{INSERT}(define (range a b) [])\n(define (sort l) (begin (output 1) l))"),
            [true, false, true],
            "got [9, 8,",
        ),
        // The library's own `sort` does not stand in for it.
        (INSERT.to_owned(), [true, false, true], "`sort` is not defined"),
        (format!("{INSERT}(define (sort l) (foldr insert [] l)"), [false; 3], "unclosed `(`"),
        (format!("{INSERT}(define (sort l) (sort l))"), [true, false, true], "200000 steps"),
        (
            format!("{INSERT}(define (grow s) (grow (str s s)))\n(define (sort l) (grow \"x\"))"),
            [true, false, true],
            "memory",
        ),
        (format!("{INSERT}(define (sort l) (head []))"), [true, false, true], "Empty-List"),
        (String::new(), [false; 3], "is not defined"),
    ];
    let each = || {
        (0..3)
            .flat_map(|way| kinds.iter().enumerate().map(move |(number, kind)| (way, number, kind)))
    };
    let files: Vec<_> = each()
        .map(|(way, number, kind)| path(&format!("class/{number}-{way}.lisp"), saved(&kind.0, way)))
        .collect();
    let tests = path("class/tests", TESTS);
    let mut arguments = vec!["test", "--max-memory", "4M", &tests];
    arguments.extend(files.iter().map(String::as_str));

    let (status, table, errors) = minilisp(&arguments, "");
    assert_eq!((status, &*errors), (1, ""));
    assert!(
        table.ends_with("3  refuses  24/30\n\n6 of 30 submissions passed every test\n"),
        "{table}"
    );

    arguments.push("--json");
    let lines = json_lines(&minilisp(&arguments, "").1);
    assert_eq!(lines.len(), 90);
    for ((marks, file), (_, _, (_, expected, reason))) in lines.chunks(3).zip(&files).zip(each()) {
        for ((line, test), passed) in
            marks.iter().zip(["inserts", "sorts", "refuses"]).zip(expected)
        {
            assert_eq!(
                [&line["submission"], &line["test"], &line["passed"]],
                [&json!(file), &json!(test), &json!(passed)],
                "{line}"
            );
            assert!(*passed || line["reason"].as_str().unwrap().contains(reason), "{line}");
        }
    }
}

#[test]
fn a_file_name_stays_text_in_csv() {
    let tests = path("csv/tests", TESTS);
    let (_, csv, _) =
        minilisp(&["test", "--csv", &tests, "=SUM(1,\"2\").lisp", "007", "a\n\x1b.lisp"], "");
    let expected = "submission,inserts,sorts,refuses,passed,total\n\"'=SUM(1,\"\"2\"\").lisp\",0,0,0,0,3\n'007,0,0,0,0,3\na \u{fffd}.lisp,0,0,0,0,3\n";
    assert_eq!(csv, expected);
}

#[test]
fn a_file_of_tests_runs_by_itself() {
    file("alone/lib/inner.lisp", "(define one 1)");
    file("alone/lib/outer.lisp", "#![include(\"inner.lisp\")] (define (next n) (+ n one))");
    let tests = path(
        "alone/tests.lisp",
        "#![include(\"lib/outer.lisp\")] (test a? (next 1) 2) (test b (range 0 (next 1)) [])",
    );
    let (status, text, _) = minilisp(&["test", &tests], "");
    assert_eq!(status, 1);
    assert!(
        text.starts_with("ok      a?\nFAILED  b\n") && text.ends_with("1 of 2 tests passed\n"),
        "{text}"
    );
    assert!(text.contains("(+ 1 1)") && !text.contains("Lt-Num"), "{text}");
    let first = &json_lines(&minilisp(&["test", "--json", &tests], "").1)[0];
    assert_eq!(*first, json!({ "submission": null, "test": "a?", "passed": true, "reason": null }));
    assert_eq!(minilisp(&["test", "-"], "(test a 1 1)").0, 0);
}

#[test]
fn a_mistake_in_the_tests_is_no_submissions_fault() {
    let good = path("mistakes/good.lisp", format!("{INSERT}{SORT}"));
    for (tests, submissions, status, message) in [
        (
            "#![submission(sort)] (test a (sort nothing) [])",
            &[&*good][..],
            3,
            "unbound name `nothing`",
        ),
        ("#![submission(sort)] (test a (insert 1 []) [1])", &[&good], 3, "unbound name `insert`"),
        ("#[max_steps(many)] (test a 1 1)", &[], 3, "unknown attribute"),
        ("#![submission(sort)] (test a 1 1)", &[], 2, "the files to mark"),
        ("(test a 1 1)", &[&good], 2, "takes no submissions"),
        ("(define a 1)", &[], 2, "has no tests"),
        ("#![typed] #![submission(sort)] (test a (sort [2, 1]) [1, 2])", &[&good], 0, ""),
    ] {
        let (actual, _, error) = minilisp(&[&["test", "-"], submissions].concat(), tests);
        assert!(actual == status && error.contains(message), "{tests}: {actual} {error}");
    }
}

#[test]
fn only_takes_names_from_the_file_itself() {
    file("only/lib.lisp", "(define (range a b) 0) (define (f n) (range 0 n))");
    let run = |text: &str| minilisp(&[&path("only/main.lisp", text)], "");
    assert_eq!(run("#![include(\"lib.lisp\", only(f))] ((f 2), (range 0 2))").1, "[0, 0, 1]\n");
    let (status, _, error) = run("#![include(\"lib.lisp\", only(f, map))] 1");
    assert!(status == 3 && error.contains("`map`"), "{error}");
    assert!(run("#![include(\".\")] 1").2.contains("it is not a file"));
}
