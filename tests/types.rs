//! Inferred types, and how type errors read. Soundness is in `properties.rs`.

use minilisp::Program;

fn typed(text: &str) -> Result<Program, minilisp::Error> {
    Program::parse(&format!("#![typed]\n{text}"))
}

#[test]
fn types_print_compactly() {
    let cases = [
        ("foldl", "(a -> b -> a) -> a -> [b] -> a"),
        ("Z", "((a -> b) -> a -> b) -> a -> b"),
        ("(lambda (t) (add1 (proj 1 t)))", "(_, Int, ..) -> Int"),
        ("(ref (ref ()))", "Ref (Ref ())"),
        ("[1, #t]", "(Int, (Bool, (a, b)))"),
        ("[1, 2, 3, 4, 5]", "(Int × 5, (a, b))"),
        ("(lambda (x) (x x))", "(μa. a -> b) -> b"),
        ("(lambda (r) (+ r.x 1.5))", "(x: Float, ..) -> Float"),
        ("(lambda (v) (match v [:A \"\"] [(:B s _) s]))", "(:A | :B Str a) -> Str"),
        ("(put 1 :A)", "Dict Int (:A | ..) -> Dict Int (:A | ..)"),
        ("(map (lambda (n) (range 0 n)))", "[Int] -> [[Int]]"),
    ];
    cases.into_iter().for_each(|(text, expected)| {
        assert_eq!(typed(text).unwrap().inferred_type(), Some(expected))
    });
    assert_eq!(Program::parse("1").unwrap().inferred_type(), None);
}

#[test]
fn an_error_is_at_the_wrong_expression_and_names_where_the_expectation_came_from() {
    let message = typed("(define (f n) (* n 2))\n(f #t)").unwrap_err().to_string();
    let places: Vec<_> =
        message.lines().filter_map(|line| line.strip_prefix(" --> <text>:")).collect();
    assert_eq!(places, ["3:4", "2:15"], "{message}");
    assert!(message.starts_with("mismatched types: expected a number, found a boolean `Bool`"));
}

#[test]
fn sugar_is_blamed_in_its_own_terms() {
    for (text, column) in [
        ("(andalso #t 1)", 13),
        ("(if0 #t 1 2)", 6),
        ("(< 1 #t 3)", 6),
        ("(while 1 skip)", 8),
        ("(let ((a, b) 1) a)", 7),
    ] {
        let error = typed(text).unwrap_err();
        assert_eq!(error.location().unwrap().column(), column, "{error}");
        assert!(!error.to_string().contains("\n\n"), "{error}");
    }
}

#[test]
fn every_workload_is_well_typed() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads")).unwrap();
    let programs: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "lisp"))
        // Its `match`es leave out tags that cannot occur, which only an untyped program may do.
        .filter(|path| !path.ends_with("interpreter.lisp"))
        .collect();
    assert!(programs.len() >= 9);
    for path in programs {
        assert_eq!(
            typed(&std::fs::read_to_string(path).unwrap()).unwrap().inferred_type(),
            Some("Int")
        );
    }
}
