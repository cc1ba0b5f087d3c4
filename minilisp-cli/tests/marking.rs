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
        (
            format!("{INSERT}(define (sort l) (foldr insert [] l)"),
            [true, false, true],
            "unclosed `(`",
        ),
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
        table.ends_with("3  refuses  27/30\n\n6 of 30 submissions passed every test\n"),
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
    let keys = ["submission", "test", "passed", "reason", "student", "points"];
    assert_eq!(json!(keys.map(|key| &first[key])), json!([null, "a?", true, null, null, 1]));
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

/// Why each test failed for each submission, in one run. `files` go in a folder of their own; the
/// first is the tests, and the submissions are those named `main.lisp` or `student-*`.
fn reasons(folder: &str, files: &[(&str, &str)]) -> Vec<String> {
    let paths = files.iter().map(|(name, text)| path(&format!("{folder}/{name}"), text));
    let is_marked = |path: &String| path.ends_with("main.lisp") || path.contains("student-");
    let paths: Vec<_> =
        paths.enumerate().filter(|(at, path)| *at == 0 || is_marked(path)).collect();
    let mut arguments = vec!["test", "--json"];
    arguments.extend(paths.iter().map(|(_, path)| &**path));
    let (status, output, errors) = minilisp(&arguments, "");
    assert!(status <= 1, "{errors}");
    json_lines(&output)
        .iter()
        .map(|line| line["reason"].as_str().unwrap_or("passed").to_owned())
        .collect()
}

#[track_caller]
fn assert_reasons(actual: &[String], expected: &[&str]) {
    let fits = actual.iter().zip(expected).all(|(reason, part)| reason.contains(part));
    assert!(fits && actual.len() == expected.len(), "{actual:#?}");
}

const MODEL: &str =
    "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (define model fib)";

#[test]
fn a_submitted_name_always_comes_from_the_submission() {
    let empty = path("hiding/empty.lisp", "");
    file("hiding/model.lisp", MODEL);
    for hider in [
        r#"#![include("model.lisp")]"#,
        r#"#![include("model.lisp", only(fib))]"#,
        "(define (fib n) 55)",
        "(define (other, fib) (0, (lambda (n) 55)))",
    ] {
        let tests = path(
            "hiding/tests.lisp",
            format!("#![submission(fib)] {hider} (test ten (fib 10) 55)"),
        );
        let (status, marks, error) = minilisp(&["test", &tests, &empty], "");
        assert!(
            status == 3 && marks.is_empty() && error.contains("hides the submission's `fib`"),
            "{error}"
        );
    }
    for pragmas in [
        r#"#![include("model.lisp")] #![submission(fib)]"#,
        r#"#![submission(fib)] #![include("model.lisp", only(model))]"#,
    ] {
        let tests = format!("{pragmas} (test ten (fib 10) (model 10))");
        let files = [
            ("tests.lisp", &*tests),
            ("student-1", ""),
            ("student-2", "(define fib fib)"),
            ("student-3", "(define fib model)"),
            ("student-4", "(define (fib n) 55)"),
        ];
        assert_reasons(
            &reasons("hiding", &files),
            &["not defined", "unbound name `fib`", "unbound name `model`", "passed"],
        );
    }
}

#[test]
fn a_submission_includes_only_its_own_files_and_what_is_provided() {
    let tests = r#"#![submission(fib)] #![include("model.lisp", only(model))] #![provide("lib/lib.lisp")]
        (test secret (twice (fib 10)) (twice (model 10)))"#;
    let stolen = |file: &str| format!(r#"#![include("{file}")] (define fib fib)"#);
    let files = [
        ("tests.lisp", tests),
        ("model.lisp", MODEL),
        ("lib/lib.lisp", "(define (twice n) (* 2 n))"),
        ("ann/main.lisp", r#"#![include("parts/fib.lisp")]"#),
        ("ann/parts/fib.lisp", "(define (fib n) 55) (fib 1) (fib 2)"),
        ("bob/main.lisp", &stolen("../model.lisp")),
        ("cy/main.lisp", &stolen("../ann/parts/fib.lisp")),
        ("di/main.lisp", "(define (fib n) (add1 (twice 27)))"),
        (
            "ed/main.lisp",
            r#"#![include("../lib/lib.lisp")] #![include("lib.lisp")] (define (fib n) (add1 (twice 27)))"#,
        ),
        ("student-1", &stolen("tests.lisp")),
        ("student-2", &stolen("./ann/../model.lisp")),
        ("student-3", &stolen("ann/parts/fib.lisp")),
        ("student-4", &stolen("student-3")),
    ];
    let marks = reasons("confined", &files);
    let (outside, teachers, others) =
        ("outside its folder", "belongs to the tests", "another submission");
    assert_reasons(
        &marks,
        &["passed", outside, outside, "passed", "passed", teachers, teachers, others, others],
    );
    assert!(marks[1].contains("#![provide(") && !marks.concat().contains("secret"), "{marks:?}");

    #[cfg(unix)]
    {
        let (tests, model) =
            (path("confined/tests.lisp", tests), file("confined/model.lisp", MODEL));
        let main = path("confined/links/main.lisp", stolen("own.lisp"));
        let link = main.replace("main.lisp", "own.lisp");
        _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(model, &link).unwrap();
        for (submission, reason) in [(main, outside), (link, "is a link")] {
            let (status, output, _) = minilisp(&["test", &tests, &submission], "");
            assert!(status == 1 && output.contains(reason), "{output}");
        }
    }
}

#[test]
fn an_error_before_a_test_is_not_the_tests_outcome() {
    let tests = "#![submission(second)]
        (test-error empty (second []) Empty-List)
        (define early (second [1]))
        (test-error unreached 0 Empty-List)";
    let files = [
        ("tests.lisp", tests),
        ("student-1", "(define (second l) 0) (define try (head []))"),
        ("student-2", "(define (second l) (head (tail l)))"),
    ];
    let expected = ["got 0", "got 0", "passed", "a definition before the test fails"];
    assert_reasons(&reasons("loading", &files), &expected);
    assert_eq!(minilisp(&["test", "-"], "(define x (head [])) (test-error t 1 Empty-List)").0, 1);
}

#[test]
fn only_a_failure_that_reaches_no_submitted_name_cancels_the_marks() {
    let good = path("blunders/good.lisp", "(define (fib n) 55) (define (two _) (1, 2))");
    let crashing = path("blunders/crashing.lisp", "(define (fib n) (head [])) (define two fib)");
    for (tests, status) in [
        ("(test bad (fib 10) (head []))", 3),
        ("(define table (/ 1 0)) (test-error bad (fib 10) Div-Zero)", 3),
        ("#[max_steps(99)] (test bad (fib 10) (while #t 1))", 3),
        ("#[ignore] (test bad (fib 10) (head [])) (test fine (fib 10) 55)", 1),
        ("(define (again n) (fib n)) (test fine 55 (again 10))", 1),
        ("(define (a, b) (two ())) (test fine 3 (add1 b))", 1),
        ("(define r (ref 0)) (define _ (:= r (fib 1))) (test fine 1 (/ 55 (val r)))", 1),
    ] {
        let text = format!("#![submission(fib, two)] {tests}");
        let (actual, marks, error) = minilisp(&["test", "-", &good, &crashing], &text);
        let is_marked = marks.ends_with("1 of 2 submissions passed every test\n");
        assert!(actual == status && is_marked == (status == 1), "{tests}: {marks}{error}");
    }
}

#[test]
fn long_values_show_where_they_differ() {
    let long = "(join \"\" (map str (range 0 60)))";
    for (actual, expected, difference) in [
        ("(append (range 0 90) [0])", "(range 0 91)", "item 90: expected 90, got 0"),
        ("(range 0 90)", "(range 0 91)", "item 90: expected 90, but the list ends"),
        (
            "(a: (range 0 90), b: [(1, 2, 3)])",
            "(a: (range 0 90), b: [(1, 2, 4)])",
            "part 2 of item 0 of the field `b`: expected 4, got 3",
        ),
        (
            &format!("(str {long} \"a\")"),
            &format!("(str {long} \"b\")"),
            "character 110: expected `…253545556575859b`",
        ),
        ("(expt 10 99)", "(add1 (expt 10 99))", "digit 99"),
        (
            "(dict (zip (range 0 50) (range 0 50)))",
            "(put 49 0 (dict (zip (range 0 50) (range 0 50))))",
            "the value for `49`: expected 0, got 49",
        ),
    ] {
        let tests = format!("(test long {actual} {expected})");
        for flags in [&["test", "-"][..], &["test", "--json", "-"]] {
            let output = minilisp(flags, &tests).1;
            assert!(output.contains(&format!("they first differ at {difference}")), "{output}");
        }
    }
}

#[test]
fn an_endless_loop_is_said_to_be_one() {
    for flags in
        [&["--max-steps", "99"][..], &["--timeout", "10ms"], &["--json", "--max-steps", "99"]]
    {
        let output = minilisp(&[&["test", "-"], flags].concat(), "(test spins (while #t 1) 1)").1;
        assert!(output.contains("may not end") && !output.contains("Options"), "{output}");
    }
}

#[test]
fn csv_has_no_doubled_column_and_keeps_names_as_text() {
    let tests = path(
        "names/tests",
        "#![submission(f)] (test passed 1 1) (test total 1 1) (test may-1 1 1) (test e1 1 1)",
    );
    let converted = ["2024-01-05", "1/2", "10:30 PM", "50%", "1e5", "TRUE", "5-Mar", "(12)"];
    let plain = ["infinity", "NaN", "1.lisp", "2024-01-05.lisp", "año", "student_1"];
    let csv = minilisp(&[&["test", "--csv", &tests][..], &converted, &plain].concat(), "").1;
    let (heading, rows) = csv.split_once('\n').unwrap();
    assert_eq!(heading, "submission,test passed,test total,'may-1,e1,passed,total");
    let expected = converted.iter().map(|name| format!("'{name}")).chain(plain.map(String::from));
    assert!(rows.lines().map(|row| row.split(',').next().unwrap()).eq(expected), "{csv}");
    assert!(
        minilisp(&["test", "--csv", "--bom", &tests, "año"], "")
            .1
            .starts_with("\u{feff}submission,")
    );
}

#[test]
fn flags_conflict_on_either_side_of_the_command() {
    for arguments in [
        &["--json", "test", "--csv", "-"][..],
        &["test", "--csv", "--json", "-"],
        &["--typed", "eval", "--allow-unbound", "1"],
        &["--allow-unbound", "-", "--typed"],
    ] {
        let (status, _, error) = minilisp(arguments, "");
        assert!(status == 2 && error.contains("cannot be used with"), "{arguments:?}: {error}");
    }
}

#[test]
fn the_other_commands_know_a_file_of_tests() {
    let own = path(
        "others/own.lisp",
        "(define (f n) n) #[ignore] (test a (f 1) 1) (define g 2) (test-error b 1 Limit)",
    );
    let (teachers, solution) =
        (path("others/teachers.lisp", TESTS), path("others/solution.lisp", INSERT));
    assert_eq!(minilisp(&["check", &own, &teachers], ""), (0, String::new(), String::new()));
    let (status, _, error) = minilisp(&["check", "-"], "(test a (nothing 1) 1)");
    assert!(status == 3 && error.contains("`nothing`") && !error.contains("`test`"), "{error}");
    for (command, tests) in [("run", &own), ("run", &teachers), ("trace", &own)] {
        let (status, _, error) = minilisp(&[command, tests], "");
        assert!(
            status == 3 && error.contains("`minilisp test FILE`") && !error.contains("unbound"),
            "{error}"
        );
    }
    let entries = format!(
        ":load {own}\n(f g)\n:type g\n:load {solution}\n:load {teachers}\n(insert 1 (take 1 ten))"
    );
    assert_eq!(minilisp(&[], &entries), (0, "2\nInt\n[0, 1]\n".to_owned(), String::new()));

    let program = "(define (test a b) (+ a b)) (test 1 x)";
    assert!(minilisp(&["-"], program).2.contains("unbound name `x`"));
}

#[test]
fn arrays_that_look_alike_are_explained() {
    let tests = path("arrays/tests.lisp", "(test same (array [1]) (array [1]))");
    let (status, report, _) = minilisp(&["test", &tests], "");
    assert!(status == 1 && report.contains("`(array-items a)`"), "{report}");
}

#[test]
fn strings_that_look_alike_are_shown_to_differ() {
    for (actual, expected, shown) in [
        (r#""a\u{a0}b""#, r#""a b""#, r#""a\u{a0}b""#),
        (r#"["ab\u{200b}"]"#, r#"["ab"]"#, r#"["ab\u{200b}"]"#),
        (r#"(dict [("a\u{2009}b", 1)])"#, r#"(dict [("a b", 1)])"#, r#""a\u{2009}b""#),
        (r#"(x: "e\u{301}")"#, r#"(x: "é")"#, "character 0 of the field `x`: expected U+00E9"),
        (r#""c\u{430}t""#, r#""cat""#, "character 1: expected U+0061 in `cat`, got U+0430"),
    ] {
        let tests = format!("(test alike {actual} {expected})");
        let report = minilisp(&["test", "-"], &tests).1;
        let line = &json_lines(&minilisp(&["test", "--json", "-"], &tests).1)[0];
        assert!(
            report.contains(shown) && line["reason"].as_str().unwrap().contains(shown),
            "{report}{line}"
        );
    }
}
