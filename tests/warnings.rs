//! What is accepted with a warning, and refused under `#![deny(warnings)]`.

use minilisp::{ErrorKind, Pragma, Program, Script};

fn warnings(text: &str) -> Vec<String> {
    let builder = Script::builder().define("user", || "Ada");
    let script = builder.parse("rules", text).unwrap_or_else(|refusal| panic!("{refusal}"));
    for pragma in [Pragma::DenyWarnings, Pragma::DenyAllWarnings] {
        let denied = builder.clone().pragma(pragma).parse("rules", text);
        assert_eq!(denied.is_err(), !script.warnings().is_empty(), "{text}");
    }
    script.warnings().iter().map(ToString::to_string).collect()
}

/// The warnings of a text that `#![deny(warnings)]` accepts.
fn later_warnings(text: &str) -> Vec<String> {
    let parse = |pragma| Script::builder().parse("rules", &format!("{pragma} {text}"));
    let script = parse(Pragma::DenyWarnings).unwrap_or_else(|refusal| panic!("{refusal}"));
    assert_eq!(parse(Pragma::DenyAllWarnings).is_err(), !script.warnings().is_empty(), "{text}");
    script.warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_clause_that_no_value_reaches_gets_a_warning() {
    for (clauses, untyped, typed) in [
        ("[1 0] [1 1] [_ 2]", 1, 1),
        ("[(:Some _) 0] [(:Some 1) 1] [:None 2]", 1, 1),
        (r#"[(or "a" "b") 0] ["b" 1] ["a" if #t 1] [_ 2]"#, 2, 2),
        ("[(a: 1) 0] [(a: 1, b: 2) 1] [_ 2]", 1, 1),
        ("[(_, _) 0] [[_] 1] [[] 2]", 1, 1),
        ("[#t 0] [#f 1] [_ 2]", 0, 1),
        ("[(#t, _) 0] [(#f, _) 1] [(_, 1) 2]", 0, 1),
        ("[[] 0] [(_, _) 1] [_ 2]", 0, 1),
        ("[(_, _) 1] [_ 2]", 0, 0),
        ("[1 if #f 0] [1 1] [_ 2]", 0, 0),
        ("[:A 0] [:B 1] [_ 2]", 0, 0),
        ("[1 0] [(or 1 2) 1] [_ 2]", 0, 0),
        ("[100000000000000000000 0] [200000000000000000000 1] [_ 2]", 0, 0),
        ("[100000000000000000000 0] [100000000000000000000 1] [_ 2]", 1, 1),
    ] {
        for (pragma, expected) in [("", untyped), ("#![typed]", typed)] {
            let found = later_warnings(&format!("{pragma} (define (f v) (match v {clauses}))"));
            assert_eq!(found.len(), expected, "{pragma} {clauses}: {found:?}");
            assert!(found.iter().all(|warning| warning.contains("never reached")), "{found:?}");
        }
    }
}

#[test]
fn a_match_for_pairs_gets_a_warning_once_its_function_is_given_a_list() {
    let definitions = "#![typed]
        (define (first l) (match l [(cons a r) a]))
        (define (through l) (first l))
        (define (inner v) (match (v, 1) [((a, _), _) a]))
        (define (second l) (match l [[] 0] [(_, (b, _)) b]))
        (define (safe l) (match l [[] 0] [(a, _) a]))
        (define some [1, 2])";
    for (usage, missed) in [
        ("(first (range 0 3))", Some("[]")),
        ("(first [1, 2])", Some("[]")),
        ("(first [])", Some("[]")),
        ("(first some)", Some("[]")),
        ("(through (range 0 3))", Some("[]")),
        ("(map first [(range 0 3)])", Some("[]")),
        ("(inner (range 0 3))", Some("([], _)")),
        ("(second (range 0 3))", Some("[_]")),
        ("(second [1])", Some("[_]")),
        ("(first (tail [1]))", Some("[]")),
        ("(map (lambda (l) (match l [(cons a r) a])) [[1], []])", Some("[]")),
        ("(match [1, 2] [(a, (b, _)) (+ a b)])", None),
        ("(match ([1], 2) [((a, _), b) (+ a b)])", None),
        ("(first (1, 2))", None),
        ("(through (\"a\", (range 0 3)))", None),
        ("(safe (range 0 3))", None),
    ] {
        let found = later_warnings(&format!("{definitions} (define (main _) {usage})"));
        assert_eq!(found.len(), usize::from(missed.is_some()), "{usage}: {found:?}");
        for (warning, missed) in found.iter().zip(missed) {
            assert!(warning.contains(&format!("fits `{missed}`")), "{warning}");
            assert!(warning.contains("given a list"), "{warning}");
        }
    }
}

#[test]
fn a_typed_match_shows_a_value_that_it_misses() {
    for (value, clauses, missed) in [
        ("v", "[(:Some n) if (> n 0) n] [:None 0]", Some("(:Some _)")),
        ("v", "[(:On, :On) 1] [(:Off, :Off) 2]", Some("(:Off, :On)")),
        ("v", "[0 0] [1 1] [(or 2 4) 2]", Some("3")),
        ("v", "[\"\" 0]", Some("\"a\"")),
        ("v", "[(#t, _) 0] [(_, #f) 1]", Some("(#f, #t)")),
        ("(map add1 v)", "[(n, _) n]", Some("[]")),
        ("(map add1 v)", "[[] 0] [(_, (n, _)) n]", Some("[_]")),
        ("v", "[(a: #t) 0] [(b: :X) 1] [(a: #f, b: :Y) 2]", Some("(a: #f, b: :AnyOtherTag)")),
        ("v", "[n if (> n 0) 0]", Some("_")),
        ("v", "[(a, b) (+ a b)]", None),
        ("(map add1 v)", "[[] 0] [[n] n] [(_, (n, _)) n]", None),
        ("v", "[(or :A :B) 0] [(:C (or #t #f)) 1]", None),
        ("v", "[(a: #t) 0] [(a: #f, b: n) n]", None),
    ] {
        let text = format!("(define (f v) (match {value} {clauses}))");
        let found = warnings(&format!("#![typed] {text}"));
        match missed {
            Some(missed) => assert!(
                found.len() == 1 && found[0].contains(&format!("fits `{missed}`")),
                "{text}: {found:?}"
            ),
            None => assert_eq!(found, [""; 0], "{text}"),
        }
        assert_eq!(warnings(&text), [""; 0]);
    }
}

#[test]
fn a_long_match_is_checked_and_one_that_would_blow_up_is_left() {
    let clauses: String = (0..10_000).map(|n| format!("[({n}, #t) 0]")).collect();
    assert!(
        warnings(&format!("#![typed] (define (f v) (match v {clauses}))"))[0]
            .contains("fits `(10000, _)`")
    );

    let case = |at, truth| {
        (0..40).map(|part| if part == at { truth } else { "_" }).collect::<Vec<_>>().join(", ")
    };
    let clauses: String = (0..40)
        .flat_map(|at| ["#t", "#f"].map(|truth| format!("[({}) 0]", case(at, truth))))
        .collect();
    assert_eq!(warnings(&format!("#![typed] (define (f v) (match v {clauses}))")), [""; 0]);
}

#[test]
fn silent_slips_get_one_warning_with_the_fix() {
    for (text, expected) in [
        ("(define (f price) (str (fixed price)))", "`fixed` does nothing until it has 2 arguments"),
        ("(define (g a b) a) (define (f x) (equal? 1 (g x)))", "this is a function"),
        ("(define (f x) (error \"no \" (min x)))", "this is a function"),
        ("#![typed] (define (f g) (begin (g 1) (output g)))", "this is a function"),
        ("#![typed] (define (f _) (str \"hi \" (user)))", "write `(user ())`"),
        ("(define (f l) (for (x l) (output x) (array-push x)))", "computed and thrown away"),
        ("(max (1, 2))", "is given one tuple"),
        ("(define (f x) 1) (define k 2) (define (f x) 3)", "hides an earlier `f`"),
        ("(define (f x) (define (a, b) x) (define a 1) a)", "hides an earlier `a`"),
    ] {
        let found = warnings(text);
        assert!(
            found.len() == 1 && found[0].starts_with("warning: ") && found[0].contains(expected),
            "{text}: {found:?}"
        );
    }
    for text in [
        "(define (f g) (str (g 1) (user ())))",
        "(define _ 1) (define _ 2) (define (f x) (define f 1) f)",
        "(define (f l) (map (equal? 1) l))",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn the_pragma_works_wherever_pragmas_go() {
    for text in ["#![deny(warnings)] (str abs)", "#![deny(all_warnings)] (match 1 [1 0] [1 1])"] {
        assert_eq!(Program::parse(text).unwrap_err().kind(), ErrorKind::Refused);
        assert_eq!(minilisp::Interpreter::new().eval(text).unwrap_err().kind(), ErrorKind::Refused);
        assert_eq!(Script::builder().parse("rules", text).unwrap_err().kind(), ErrorKind::Refused);
    }
    assert!(minilisp::Interpreter::new().eval("#![deny(all_warnings)] 1").is_ok());
}

#[derive(minilisp::ToValue)]
enum Switch {
    On,
    Off,
}

minilisp::minilisp_fn! {
    #![deny(warnings)]
    fn both(a: Switch, b: Switch) -> bool { (match (a, b) [(:On, :On) #t] [(:Off, _) #f] [(_, :Off) #f]) }
}

#[test]
fn a_rust_enum_is_not_suspected_of_other_tags() {
    assert!(!both(Switch::On, Switch::Off).unwrap());
}

#[test]
fn habits_from_other_languages_point_to_the_new_forms() {
    for (text, expected) in [
        ("(pipe 1 (* 2))", "a primitive is not curried at the head of a form"),
        ("(-> 1 add1)", "(pipe value f g)"),
        ("(1 |> add1)", "(pipe value f g)"),
        ("(vector-ref [] 0)", "array-get"),
        ("(let (a 1) a[0])", "(array-get 0 a)"),
        ("(ord \"a\")", "code-points"),
        ("(for ((x [1]) (y [2])) (output y))", "one `for` inside another"),
        ("(match (a: 1) [(a: x, ..) 0])", "other fields without `..`"),
        ("(string->number \"1\")", "parse-int"),
        ("#![typed] (map add1 (array [1]))", "array-items"),
        ("#![typed] (dict [(\"a\", 1)]).a", "(get key d)"),
    ] {
        let refusal = Program::parse(text).unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_semicolon_that_hides_the_next_step_gets_a_warning() {
    let with = |line: &str| format!("(newvar (x 0) (begin {line}\n(val x)))");
    for line in ["(:= x 1); (:= x 2)", "(:= x 1);(:= x 2); (:= x 3) ; set", "[1]; (output [2])"] {
        let warnings = later_warnings(&with(line));
        assert!(warnings.len() == 1 && warnings[0].contains("is in a comment"), "{warnings:?}");
    }
    for line in
        ["(:= x 1) ; (:= x 2)", "(:= x 1); set it", "(:= x 1); (a) first", "(:= x 1);; (old)"]
    {
        assert_eq!(later_warnings(&with(line)), [""; 0], "{line}");
    }
    let refusal = Program::parse("(newvar (x 0) (begin (:= x 1); (:= x 2)))").unwrap_err();
    assert!(refusal.to_string().contains("`;` starts a comment"), "{refusal}");
}
