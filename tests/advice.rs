//! Habits from other languages and slips of order get advice that names the way out.

use minilisp::{Pragma, Program, Script, Term, ToValue};

/// All that is said of a program, whether it is refused or fails.
fn complaint(text: &str) -> String {
    Program::parse(text).and_then(|program| program.eval()).unwrap_err().to_string()
}

#[track_caller]
fn assert_one_mistake(message: &str, expected: &[&str]) {
    assert!(
        expected.iter().all(|part| message.contains(part)) && !message.contains("\n\n"),
        "{message}"
    );
}

#[test]
fn text_in_another_notation_is_named() {
    for (text, expected) in [
        ("#lang racket\n(+ 1 2)", ["is Racket", "delete this line"]),
        ("#| it's (old\n|# (+ 1 2)", ["is Racket", "`/* ... */`"]),
        ("#;(old code) (+ 1 2)", ["is Racket", "`/*`"]),
        ("(str #\\( #\\))", ["is Racket", "strings"]),
        ("{\\rtf1\\ansi{\\fonttbl\\f0 Menlo;}\n\\f0 (+ 1 2)}", ["RTF", "plain text"]),
    ] {
        let message = complaint(text);
        assert_one_mistake(message.split("\n\n").next().unwrap(), &expected);
        assert!(
            message.matches("-->").count() == message.matches(expected[0]).count(),
            "{message}"
        );
    }
    for term in ["λx. λy. x y", "(λx y. x) a", "λx.x", "\\x.x", "λ x. x", "(λx.(x x) y)"] {
        assert_one_mistake(&Term::parse(term).unwrap_err().to_string(), &["`(lambda (x) body)`"]);
    }
    assert_eq!(Program::parse("(let (λx (a: 1)) λx.a)").unwrap().eval_as::<u8>().unwrap(), 1);
}

#[test]
fn the_function_that_is_meant_is_named_with_types_and_without() {
    for pragma in ["", "#![typed]"] {
        for (text, expected) in [
            ("(apply + [1, 2])", &["`foldl`"][..]),
            ("(reduce * [1, 2])", &["(foldl "]),
            ("(nth 5 [1, 2])", &["Empty-List", "`nth`", "position 5", "has 2 items"]),
            ("(nth 1 [7])", &["position 1", "has 1 item "]),
            ("(nth -1 [7])", &["position -1", "negative"]),
            ("(filter [1, 2] even?)", &["swapped", "`(filter p l)`"]),
            ("(define (f lines) (filter lines even?)) (f [1])", &["swapped"]),
            ("(take [1, 2] 1)", &["swapped", "`(take n l)`"]),
            ("(contains? \"ES\" [\"ES\", \"PT\"])", &["`(member? x l)`"]),
            ("(define (f o) o.lines[0].qty) 1", &["`(nth 0 o.lines)`"]),
            ("(let (l [1]) (let (x l[0]) x))", &["`(nth 0 l)`"]),
            ("(let (l [1]) (not l[0]))", &["`(nth 0 l)`"]),
        ] {
            let message = complaint(&format!("{pragma} {text}"));
            assert_one_mistake(message.split("\n\n").next().unwrap(), expected);
            assert!(!message.contains("too few") && !message.contains("(Str, "), "{message}");
        }
    }
    assert_one_mistake(&complaint("#![typed] (filter [1, 2] even?)"), &["swapped"]);
    assert_one_mistake(&complaint("#![typed] (sum (map .w [(w: 1.5)]))"), &["`sum-floats`"]);
    assert_one_mistake(&complaint("(no-item 1 2)"), &["unbound name"]);
}

#[test]
fn a_script_that_sums_rusts_floats_is_told_of_sum_floats() {
    #[derive(ToValue)]
    struct Parcel {
        weight: f64,
    }
    let script = Script::builder()
        .pragma(Pragma::Typed)
        .parse("s", "(define (total l) (sum (map .weight l)))");
    let message = script.unwrap().check::<(Vec<Parcel>,), f64>("total").unwrap_err().to_string();
    assert_one_mistake(&message, &["`sum-floats`"]);
}

#[test]
fn advice_names_no_function_that_the_user_did_not_write() {
    for (text, expected, hidden) in [
        ("(for (x (array [1])) x)", "array-items", "for-each"),
        ("(keys (a: 1))", "write `(keys d)`", "write `(entries"),
    ] {
        let message = complaint(text);
        assert!(message.contains(expected) && !message.contains(hidden), "{message}");
    }
}

#[test]
fn a_habit_from_elsewhere_gets_the_word_for_it() {
    for (text, expected) in [
        ("(catch fail 1)", "`(catchin body handler)`"),
        ("(1, 2).0", "`(proj 0 tuple)`"),
        ("(let (r (a: (1, 2))) r.a.1)", "`(proj 1 tuple)`"),
        ("(+ (abs 1) .5)", "write `0.5`"),
        ("(! 1)", "`(output a)`"),
        ("x := 1", "`(:= x 1)`"),
        ("1 + 2", "`(+ 1 2)`"),
        ("(newvar (x 0) x := 1)", "`(:= x 1)`"),
        ("#![deny(warnings)] (newvar (x 0) (begin x := 1))", "`(:= x 1)`"),
        ("(a: 1 + 2)", "`(+ 1 2)`"),
        ("[1 + 2, 3]", "`(+ 1 2)`"),
        ("(let (x 1) in x)", "there is no `in`"),
        ("(pair? 1)", "`match`"),
        ("(caddr [1])", "`(nth 2 l)`"),
        ("(newline)", "`(output value)`"),
        ("(log 1)", "`(ln x)`"),
        ("(eval 1)", "there is no `eval`"),
    ] {
        assert_one_mistake(complaint(text).split("\n\n").next().unwrap(), &[expected]);
    }
}

#[test]
fn a_call_that_is_not_swapped_is_not_said_to_be() {
    for pragma in ["", "#![typed]"] {
        for (text, expected) in [
            ("(append 1 2)", "both arguments of `append` must be lists"),
            ("(append \"a\" [1])", "`(str a b)`"),
            ("(zip 1 [2])", "both arguments of `zip` must be lists"),
            ("(concat [\"x\"] [\"y\"])", "`(append a b)`"),
            ("(concat [[1]] [[2]])", "`(append a b)`"),
            ("(newvar (x 0) (:= (val x) 3))", "remove the `val`"),
            (
                "(define (set r) (:= (val r) 3)) (set (ref 0))",
                if pragma.is_empty() { "remove the `val`" } else { "Ref" },
            ),
        ] {
            let message = complaint(&format!("{pragma} {text}"));
            assert_one_mistake(message.split("\n\n").next().unwrap(), &[expected]);
            assert!(!message.contains("swapped") && !message.contains("split"), "{message}");
        }
    }
    assert_one_mistake(&complaint("#![typed] (concat [\"x\"] [\"y\"])"), &["too many arguments"]);
}

#[test]
fn a_missing_argument_is_blamed_where_it_is_missing() {
    let own = "(define (add a b) (+ a b))";
    for (call, function, shape) in [
        ("(min n)", "min", "(min a b)"),
        ("(add n)", "add", "(add a b)"),
        ("(compare n)", "compare", "(compare a b)"),
    ] {
        for user in [
            "(map (lambda (r) (+ r.v 1)) (map g [1, 2]))",
            "(sum (map .v (map g [1, 2])))",
            "(+ 1 (g 1).v)",
        ] {
            let text = format!("#![typed] {own}\n(define (g n) (v: {call}))\n{user}");
            let error = Program::parse(&text).unwrap_err();
            let place = error.location().unwrap();
            assert_eq!((place.line(), place.column()), (2, 19), "{error}");
            assert_one_mistake(
                &error.to_string(),
                &[&format!("`{function}` takes 2 arguments"), shape],
            );
        }
    }
}

#[test]
fn a_mistake_of_the_hosts_has_no_place_in_the_script() {
    let builder = Script::builder().pragma(Pragma::Typed);
    for (builder, expected) in [
        (
            builder.clone().define("note", |value: minilisp::Value| value),
            "the host's function `note`",
        ),
        (builder.clone().define("two words", 1), "`two words` cannot be defined"),
        (builder.pragma(Pragma::AllowUnbound), "exclude each other"),
    ] {
        let error = builder.parse("rules.lisp", "(define (f n) n)").unwrap_err();
        let shown = format!("{error} {}", error.without_values());
        assert!(
            error.location().is_none() && shown.contains(expected) && !shown.contains(":1"),
            "{shown}"
        );
    }
}
