//! Scripts of several files.

use minilisp::{ErrorKind, Interpreter, Pragma, Script};
use std::fs;
use std::path::{Path, PathBuf};

/// A fresh folder with these files, and `secret.lisp` beside its `rules`.
fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("includes").join(name);
    _ = fs::remove_dir_all(&root);
    for (path, text) in [("../secret.lisp", "(define secret 1)")].iter().chain(files) {
        let path = root.join("rules").join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root.join("rules")
}

#[test]
fn a_script_includes_each_file_once_and_lists_them() {
    let rules = folder(
        "diamond",
        &[
            (
                "main.lisp",
                r#"#![include("tax/vat.lisp")] #![include("base.lisp")] (define (total n) (vat (+ n fee)))"#,
            ),
            ("tax/vat.lisp", "#![include(\"../base.lisp\")]\n(define (vat n) (* 2 n))"),
            ("base.lisp", "(define fee 5)"),
        ],
    );
    let builder = Script::builder().pragma(Pragma::Typed);
    assert_eq!(builder.load(rules.join("main.lisp")).unwrap_err().kind(), ErrorKind::Refused);
    let script = builder.includes(&rules).load(rules.join("main.lisp")).unwrap();
    assert_eq!(
        (script.call::<i64>("total", (1,)).unwrap(), script.get::<i64>("fee").unwrap()),
        (12, 5)
    );
    assert_eq!(
        script.files(),
        [
            rules.join("main.lisp"),
            rules.join("tax/vat.lisp"),
            rules.join("base.lisp").canonicalize().unwrap()
        ]
    );
    let misfit = script.check::<(String,), i64>("vat").unwrap_err().location().unwrap();
    assert!(misfit.file().ends_with("vat.lisp") && misfit.line() == 2, "{misfit}");
    assert!(
        script.get::<String>("fee").unwrap_err().to_string().contains("the definition of `fee`")
    );
    assert_eq!(script.get::<i64>("fees").unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn no_file_outside_the_folder_is_read_or_told_of() {
    let rules = folder("confined", &[("inner.lisp", r#"#![include("../secret.lisp")]"#)]);
    let absolute = rules.with_file_name("secret.lisp").display().to_string();
    let mut paths = vec![
        "../secret.lisp",
        "../missing.lisp",
        "none/../../secret.lisp",
        "inner.lisp",
        &absolute,
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&absolute, rules.join("link.lisp")).unwrap();
        std::os::unix::fs::symlink("..", rules.join("up")).unwrap();
        paths.extend(["link.lisp", "up/secret.lisp", "up/missing.lisp"]);
    }
    let mut lisp = Interpreter::new();
    lisp.allow_includes(&rules);
    for path in paths {
        let text = format!("#![include({path:?})] (define n secret)");
        let refusals = [
            Script::builder().includes(&rules).parse("main", &text).unwrap_err(),
            lisp.eval(&text).unwrap_err(),
        ];
        for refusal in refusals {
            assert!(refusal.to_string().contains("it is outside"), "{refusal}");
        }
    }
}

#[test]
fn circles_and_missing_files_are_refused_with_their_place() {
    let rules = folder(
        "circle",
        &[
            ("a.lisp", r#"#![include("b.lisp")]"#),
            ("b.lisp", "\n#![include(\"a.lisp\", only(x))]"),
            ("c.lisp", "\n#![include(\"gone.lisp\")]"),
            ("d.lisp", "(define d 4)"),
        ],
    );
    for (main, file, expected) in
        [("a.lisp", "b.lisp", "go in a circle"), ("c.lisp", "c.lisp", "cannot read")]
    {
        let refusal = Script::builder().includes(&rules).load(rules.join(main)).unwrap_err();
        let place = refusal.location().unwrap();
        assert!(
            refusal.to_string().contains(expected)
                && place.file().ends_with(file)
                && place.line() == 2,
            "{refusal}"
        );
    }
    let mut lisp = Interpreter::new();
    assert!(
        lisp.eval(r#"#![include("d.lisp")] d"#).unwrap_err().to_string().contains("allow_includes")
    );
    lisp.allow_includes(&rules);
    lisp.eval(r#"#![include("d.lisp")]"#).unwrap();
    assert_eq!(lisp.eval("d").unwrap().to_string(), "4");
}

const RATES: [(&str, &str); 6] = [
    ("a.lisp", "(define rate 1)"),
    ("b.lisp", "(define rate 2)"),
    ("uses_a.lisp", r#"#![include("./a.lisp")] (define (of-a _) rate)"#),
    ("uses_both.lisp", r#"#![include("b.lisp")] #![include("uses_a.lisp")] (define of-both rate)"#),
    ("raises_a.lisp", r#"#![include("uses_a.lisp")] (define rate (+ rate 10))"#),
    ("free.lisp", "(define of-earlier rate)"),
];

fn including(files: &str, rest: &str) -> String {
    let pragma = |file| format!("#![include(\"{file}.lisp\")]");
    files.split(' ').map(pragma).chain([rest.to_owned()]).collect()
}

#[test]
fn a_name_from_a_files_own_includes_means_that_definition() {
    let rules = folder("own_names", &RATES);
    for (files, expression, expected) in [
        ("a b uses_a", "((of-a ()), rate)", "(1, 2)"),
        ("b uses_a", "((of-a ()), rate)", "(1, 1)"),
        ("uses_a b", "((of-a ()), rate)", "(1, 2)"),
        ("a b uses_a free", "of-earlier", "2"),
        ("a b uses_both", "(of-both, (of-a ()))", "(2, 1)"),
        ("b a uses_both", "of-both", "1"),
        ("a b raises_a", "(rate, (of-a ()))", "(11, 1)"),
        ("a raises_a uses_both", "(of-both, rate)", "(2, 2)"),
        ("b a raises_a uses_both", "(of-both, rate)", "(1, 11)"),
    ] {
        let mut lisp = Interpreter::new();
        lisp.allow_includes(&rules);
        let value = lisp.eval(&including(files, expression)).unwrap();
        assert_eq!(value.to_string(), expected, "{files}");
    }
    let text = including(
        "a b",
        r#"#![include("uses_a.lisp", only(of-a))] (define all ((of-a ()), rate))"#,
    );
    let script = Script::builder().includes(&rules).parse("main", &text).unwrap();
    assert_eq!(script.get::<(i64, i64)>("all").unwrap(), (1, 2));
}

#[test]
fn an_included_definition_that_hides_another_gets_a_warning() {
    let rules = folder("hiding", &RATES);
    let builder = Script::builder().includes(&rules).define("of-a", 1);
    for (text, expected) in [
        (
            including("a b", ""),
            &["`rate` hides another file's", "a.lisp", "b.lisp", "`import`"][..],
        ),
        (including("a", r#"#![include("b.lisp", only(rate))]"#), &["a.lisp", "b.lisp"]),
        (including("uses_a", ""), &["`of-a` hides the host's", "uses_a.lisp", "`import`"]),
        (including("a", r#"#![include("uses_both.lisp", only(of-both))]"#), &[]),
        (including("a", r#"#![include("./a.lisp", only(rate))]"#), &[]),
        (including("a", "(define rate 3)"), &[]),
    ] {
        let script = builder.clone().pragma(Pragma::DenyWarnings).parse("main", &text).unwrap();
        let found: Vec<_> = script.warnings().iter().map(ToString::to_string).collect();
        assert_eq!(found.len(), expected.len().min(1), "{text}: {found:?}");
        assert!(expected.iter().all(|part| found[0].contains(part)), "{text}: {found:?}");
        let denied = builder.clone().pragma(Pragma::DenyAllWarnings).parse("main", &text);
        assert_eq!(denied.is_ok(), expected.is_empty(), "{text}");
    }
    let mut lisp = Interpreter::new();
    lisp.allow_includes(&rules);
    for _ in 0..2 {
        lisp.eval(r#"#![deny(all_warnings)] #![include("a.lisp")]"#).unwrap();
    }
}

minilisp::minilisp_tests! {
    #![include("tests/programs/shop/prices.lisp")]
    (test in-a-macro-the-includes-of-a-file-start-from-that-file (gross 100) 120)
}
