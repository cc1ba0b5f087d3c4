//! From a platform's export to the gradebook.

mod common;

use common::exports::{Files, files, new_folder, text, zipped};
use common::{file, json_lines, minilisp};
use serde_json::{Value, json};
use std::fs;

const TESTS: &str = "#![submission(double, sort)] #![forbid(sort, sort-by)]
(test doubles (double 2) 4)
#[points(2.5)] #[hidden] (test negative (double -987) -1974)
#[points(2)] (test-random sorts ((l (lists 0 8 (integers -50 50)))) (sort l) (sort-by (lambda (n) n) l))";
const DOUBLE: &str = "(define (double n) (* 2 n))\n";
const SORT: &str = "(define (insert x l) (if (orelse (null? l) (<= x (head l))) (x, l) ((head l), (insert x (tail l)))))
(define (sort l) (foldr insert [] l))\n";

/// Each made-up student's name, files and points.
fn students() -> Vec<(&'static str, Files, f64)> {
    let (whole, main) = (format!("{DOUBLE}{SORT}"), format!("#![include(\"lib.lisp\")]\n{DOUBLE}"));
    let own_zip = zipped(&files(&[
        ("hw/main.lisp", &main),
        ("hw/lib.lisp", SORT),
        ("__MACOSX/hw/._main.lisp", "\0\u{5}"),
    ]));
    let own_tests = "#![include(\"a.lisp\")] #[ignore] (test t 1 1)";
    vec![
        (
            "ada",
            files(&[
                ("hw.lisp", &whole),
                ("notes.txt", "I define nothing."),
                ("tests.lisp", TESTS),
            ]),
            5.5,
        ),
        (
            "bo",
            files(&[
                ("hw.rkt", &format!("; mine\r\n#lang racket\r\n{whole}")),
                ("hw.rkt~", DOUBLE),
            ]),
            5.5,
        ),
        ("cy", files(&[("main.lisp", &main), ("lib.lisp", SORT)]), 5.5),
        ("di", vec![("hw.zip".to_owned(), own_zip)], 5.5),
        ("ed", files(&[("old.lisp", &format!("{whole};")), ("new.lisp", &whole)]), 0.0),
        (
            "fay",
            files(&[("hw.txt", &format!("{DOUBLE}(define (sort l) (sort-by (lambda (n) n) l))"))]),
            3.5,
        ),
        (
            "gil",
            files(&[
                (
                    "a.lisp",
                    &format!("(define (double n) (abs (* 2 n))) (define (unused n) typo)\n{SORT}"),
                ),
                ("b.lisp", own_tests),
            ]),
            3.0,
        ),
        ("íñigo", files(&[("hw.pdf", "%PDF-1.4\0\0\0\0\0\0")]), 0.0),
    ]
}

#[test]
fn every_layout_gives_the_same_marks_from_a_folder_and_from_a_zip_file() {
    let tests = file("layouts/tests.lisp", TESTS);
    type Place = fn(&str, usize, &str) -> String;
    let layouts: [(_, _, Place); 6] = [
        ("moodle", true, |name, id, file| format!("{name}_{id}_assignsubmission_file_/{file}")),
        ("new moodle", true, |name, id, file| {
            format!("export/{name}_{id}_assignsubmission_file/{file}")
        }),
        ("flat moodle", true, |name, id, file| format!("{name}_{id}_assignsubmission_file_{file}")),
        ("canvas", true, |name, id, file| {
            format!("{name}{}_{id}_{}_{file}", if id == 102 { "_LATE" } else { "" }, file.len())
        }),
        ("folders", false, |name, _, file| format!("{name}/{file}")),
        ("zip files", false, |name, _, _| format!("{name}.zip")),
    ];
    for (layout, has_ids, place) in layouts {
        let mut export =
            files(&[(".DS_Store", "\0"), ("__MACOSX/._ada", "\0"), ("._bo.lisp", "\0")]);
        for ((name, own, _), id) in students().into_iter().zip(101..) {
            match layout {
                "zip files" => export.push((place(name, id, ""), zipped(&own))),
                _ => export.extend(
                    own.into_iter().map(|(file, content)| (place(name, id, &file), content)),
                ),
            }
        }
        let folder = new_folder(&format!("layouts/{layout}"));
        export
            .iter()
            .for_each(|(name, content)| _ = file(&format!("layouts/{layout}/{name}"), content));
        for class in [folder, file(&format!("layouts/{layout}.zip"), zipped(&export))] {
            let (status, csv, errors) =
                minilisp(&["test", text(&tests), "--csv", "--class", text(&class)], "");
            assert!(
                status == 1 && errors.lines().all(|line| line.starts_with("note: ")),
                "{errors}"
            );
            let (heading, rows) = csv.split_once('\n').unwrap();
            assert_eq!(
                heading,
                "submission,doubles,negative,sorts,passed,total,student,id,points,max_points"
            );
            let row = |((name, _, points), id): (_, usize)| {
                format!(
                    "{name},{},{points},5.5",
                    if has_ids { id.to_string() } else { String::new() }
                )
            };
            let marks = rows.lines().map(|row| row.splitn(7, ',').last().unwrap());
            assert_eq!(
                marks.collect::<Vec<_>>(),
                students().into_iter().zip(101..).map(row).collect::<Vec<_>>(),
                "{class:?}"
            );
        }
    }
}

#[test]
fn the_teacher_sees_hidden_tests_and_the_students_do_not() {
    let (tests, out) = (file("reports/tests.lisp", TESTS), new_folder("reports/out"));
    let mut export = files(&[("a<&\"\u{1}.lisp.txt", "(define (double n) \"]]>&<\")")]);
    export
        .extend(students().into_iter().map(|(name, own, _)| (format!("{name}.zip"), zipped(&own))));
    let (class, junit) = (file("reports/class.zip", zipped(&export)), out.join("junit.xml"));
    let arguments = [
        "test",
        text(&tests),
        "--class",
        text(&class),
        "--feedback",
        text(&out),
        "--junit",
        text(&junit),
    ];
    let report = minilisp(&arguments, "").1;
    for expected in [
        "expected -1974, got 1974",
        "ambiguous which file is the submission: `ed.zip/new.lisp`, `ed.zip/old.lisp`",
        "forbid the library's `sort-by`",
        "binary file",
        "2/3     3/5.5",
    ] {
        assert!(report.contains(expected), "no {expected} in {report}");
    }
    let lines = json_lines(&minilisp(&[&arguments[..], &["--json"]].concat(), "").1);
    let gil: Vec<_> = lines
        .iter()
        .filter(|line| line["student"] == "gil")
        .map(|line| json!([line["points"], line["reason"]]))
        .collect();
    assert_eq!(gil, [json!([1, null]), json!([0, "expected -1974, got 1974"]), json!([2, null])]);

    let read = |name: &str| fs::read_to_string(out.join(name)).unwrap();
    assert!(read("gil.txt").ends_with(
        "---- negative\nthis test is hidden\n\n2 of 3 tests passed, for 3 of 5.5 points\n"
    ));
    assert!(
        read("fay.txt").contains("hw.txt:2:19") && read("fay.txt").contains("help: do without it"),
        "{}",
        read("fay.txt")
    );
    assert_eq!(
        out.read_dir()
            .unwrap()
            .filter(|entry| !fs::read_to_string(entry.as_ref().unwrap().path())
                .unwrap()
                .contains("1974"))
            .count(),
        10
    );

    let xml = read("junit.xml");
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let all = |tag| xml.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!((all("testsuite").count(), all("testcase").count()), (9, 27));
    assert_eq!(
        xml.root_element().attribute("failures"),
        Some(&*all("failure").count().to_string())
    );
    assert!(all("failure").next().unwrap().text().unwrap().contains("\"]]>&<\""));
}

/// Marks one submission, and gives Gradescope's results and the teacher's reasons.
fn mark(name: &str, tests: &str, submission: &str) -> (Value, Vec<String>) {
    let (tests, own) = (
        file(&format!("{name}/tests.lisp"), tests),
        file(&format!("{name}/submission/hw.lisp"), submission),
    );
    let results = tests.with_file_name("results.json");
    let (status, lines, errors) = minilisp(
        &[
            "test",
            "--json",
            text(&tests),
            text(own.parent().unwrap()),
            "--gradescope",
            text(&results),
        ],
        "",
    );
    assert!(status <= 1, "{errors}");
    let reasons = json_lines(&lines)
        .iter()
        .map(|line| line["reason"].as_str().unwrap_or("passed").to_owned())
        .collect();
    (serde_json::from_slice(&fs::read(results).unwrap()).unwrap(), reasons)
}

#[test]
fn gradescope_gets_scores_and_no_secret() {
    let (results, _) = mark("gradescope", TESTS, "(define (double n) 4) (define (sort l) l)");
    let row = |test: &Value| {
        json!(["name", "score", "max_score", "visibility", "output"].map(|key| &test[key]))
    };
    let expected = json!([
        ["doubles", 1, 1, "visible", ""],
        ["negative", 0, 2.5, "after_published", "this test is hidden"],
        ["sorts", 0, 2, "visible", "l = [1, 0]\nexpected: [0, 1]\n  actual: [1, 0]"],
    ]);
    assert_eq!(
        (&results["score"], results["tests"].as_array().unwrap().iter().map(row).collect()),
        (&json!(1), expected)
    );

    let typed = "#![typed] #![submission(f)]\n#[hidden] (test t (f 987) 0)";
    let (results, reasons) = mark("gradescope", typed, "(define (f n) (not n))");
    assert!(
        !results.to_string().contains("987") && reasons[0].contains("tests.lisp:2:"),
        "{results} {reasons:?}"
    );
}

#[test]
fn no_report_for_a_student_quotes_the_model_or_what_hidden_tests_use() {
    file(
        "secrets/model.lisp",
        "(define (helper x) (* x 777)) (define (model x) (newvar (n 777) (helper x)))",
    );
    let start = "#![submission(f)] #![include(\"model.lisp\", only(model))]\n";
    for (pragma, tests, submission) in [
        ("", "(test t (f 1) 1)", "(define (f x) (helper x))"),
        ("", "(test t (f 1) 1)", "(define f model)"),
        ("#![typed]", "(test t (f 1) 1)", "(define f model)"),
        ("", "(test t (f 1) 1)", "#![normal_order] (define (f x) x)"),
        ("#![typed]", "(test t (model (f 1)) 1)", "(define f str)"),
        ("", "(test t (model (f 1)) 1)", "(define f str)"),
        ("#![typed]", "(define (h _) (+ 777 (f 1)))\n#[hidden] (test t (h 0) 1)", "(define f str)"),
        (
            "",
            "(define h (f 777))\n#[hidden] (test t h 1)\n(test u 1 1)",
            "(define (f x) (error \"\" x))",
        ),
    ] {
        let (results, _) = mark("secrets", &format!("{pragma} {start}{tests}"), submission);
        assert!(
            results["score"] == 0 && !results.to_string().contains("777"),
            "{submission}: {results}"
        );
    }
}

#[test]
fn a_name_is_read_as_the_platform_meant_it() {
    let main = "#![include(\"Líb.lisp\")] (define double twice)";
    let export = files(&[
        ("2024_03_15_ann.lisp", DOUBLE),
        ("bob_2_12_ann_1_assignsubmission_file_.lisp", DOUBLE),
        ("cy_3_13_main.lisp", main),
        ("cy_3_14_li\u{301}b-1.lisp", "(define (twice n) (* 2 n))"),
        ("grades.csv", ""),
    ]);
    let class = file("names.zip", zipped(&export));
    let (status, lines, _) = minilisp(
        &["test", "--json", "-", "--class", text(&class)],
        "#![submission(double)] (test t (double 1) 2)",
    );
    let students: Value =
        json_lines(&lines).iter().map(|line| json!([line["student"], line["id"]])).collect();
    assert_eq!(
        (status, students),
        (0, json!([["2024_03_15_ann", null], ["bob", "2"], ["cy", "3"]]))
    );
}

#[test]
fn a_slip_fails_only_the_tests_that_reach_it() {
    let tests = "#![submission(f, g)] #![forbid(sort, expt)] (test a (f 0) 0) (test b (f 1) 1) (test c (g [1]) [1])";
    let (unbound, forbidden) =
        ("unbound name `lenght` at hw.lisp:1:", "the tests forbid the library's");
    for (submission, expected) in [
        ("(define (f n) (if0 n 0 (lenght [n]))) (define (g l) l)", ["passed", unbound, "passed"]),
        (
            "(define k (lenght [])) (define (f n) n) (define (g l) [k])",
            ["passed", "passed", unbound],
        ),
        ("(define (f n) (if0 n 0 (expt n 1))) (define g sort)", ["passed", forbidden, forbidden]),
        ("(define (f n) n) (define g (lambda (l) (sort l)))", ["passed", "passed", forbidden]),
        ("(define (sort l) l) (define (f n) n) (define g sort)", ["passed"; 3]),
    ] {
        let (_, reasons) = mark("slips", tests, submission);
        assert!(
            reasons.iter().zip(expected).all(|(reason, start)| reason.starts_with(start)),
            "{submission}: {reasons:?}"
        );
    }
    let (_, reasons) = mark(
        "slips",
        &format!("#![typed] {tests}"),
        "(define (f n) n) (define (g l) l) (define (h n) typo)",
    );
    assert!(reasons.iter().all(|reason| reason.starts_with("refused")));
    let (_, reasons) = mark(
        "slips",
        "#![submission(sort)] #![forbid(sort)] (test a (sort [1]) [1])",
        "(define sort sort)",
    );
    assert!(reasons[0].starts_with(forbidden));
    let (_, reasons) = mark(
        "slips",
        "#![submission(f)] #![forbid(*)] (test a (f 2) (* 2 2))",
        "(define (f n) (* n n))",
    );
    assert!(reasons[0].starts_with(forbidden));
    assert!(
        minilisp(&["check", "-"], "#![submission(f)] #![forbid(srot)] (test a 1 1)")
            .2
            .contains("did you mean `sort`?")
    );
}

/// Sets a field of each entry in the zip file's directory.
fn with_stated_size(mut zip: Vec<u8>, size: u32) -> Vec<u8> {
    let starts: Vec<_> =
        (0..zip.len()).filter(|&at| zip[at..].starts_with(b"PK\x01\x02")).collect();
    starts.into_iter().for_each(|at| zip[at + 24..at + 28].copy_from_slice(&size.to_le_bytes()));
    zip
}

/// The directory of a zip file of one entry, a million times over.
fn a_million_entries() -> Vec<u8> {
    let one = zipped(&files(&[("a", "")]));
    let find = |signature: &[u8]| one.windows(4).position(|bytes| bytes == signature).unwrap();
    let (start, end) = (find(b"PK\x01\x02"), find(b"PK\x05\x06"));
    let mut zip = [&one[..start], &one[start..end].repeat(1_000_000)].concat();
    let (length, record) = ((zip.len() - start) as u64, zip.len() as u64);
    zip.extend([&b"PK\x06\x06"[..], &44_u64.to_le_bytes(), &[45, 0, 45, 0], &[0; 8]].concat());
    zip.extend([1_000_000, 1_000_000, length, start as u64].map(u64::to_le_bytes).concat());
    zip.extend(
        [
            &b"PK\x06\x07"[..],
            &[0; 4],
            &record.to_le_bytes(),
            &[1, 0, 0, 0],
            b"PK\x05\x06",
            &[0; 4],
            &[0xff; 12],
            &[0; 2],
        ]
        .concat(),
    );
    zip
}

#[test]
fn a_hostile_zip_file_is_refused_and_costs_no_other_student_anything() {
    let (tests, zeros) =
        (file("hostile/tests.lisp", TESTS), zipped(&vec![("a.lisp".to_owned(), vec![0; 1 << 20])]));
    let nested = (0..3).fold(DOUBLE.into(), |inner, _| zipped(&vec![("a.zip".to_owned(), inner)]));
    for (zip, for_class, for_student) in [
        (zipped(&files(&[("a/../../evil.lisp", "1")])), Some("leads out of it"), "leads out of it"),
        (zipped(&files(&[("..\\evil.lisp", "1")])), Some("leads out of it"), "leads out of it"),
        (a_million_entries(), Some("more than 50000 entries"), "more than 2000 entries"),
        (
            with_stated_size(zeros.clone(), 4_000_000_000),
            Some("more than 1024 MiB"),
            "more than 128 MiB",
        ),
        (with_stated_size(zeros.clone(), 10), None, "cannot read"),
        (
            zeros[..100].to_vec(),
            Some("cannot be read as a zip file"),
            "cannot be read as a zip file",
        ),
        (nested, None, "nested more than 2 deep"),
    ] {
        let hostile = file("hostile/class/eve.zip", zip);
        file("hostile/class/ada.lisp", format!("{DOUBLE}{SORT}"));
        let (_, report, _) =
            minilisp(&["test", text(&tests), "--class", text(hostile.parent().unwrap())], "");
        assert!(
            report.contains(for_student)
                && report.ends_with("1 of 2 submissions passed every test\n"),
            "{report}"
        );
        let (status, _, error) = minilisp(&["test", text(&tests), "--class", text(&hostile)], "");
        assert!(
            for_class.map_or(status == 1, |refusal| status == 2 && error.contains(refusal)),
            "{status} {error}"
        );
    }
}
