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
