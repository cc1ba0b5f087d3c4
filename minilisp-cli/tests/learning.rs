//! What a student sees: warnings, callers, the reference, and traces cut to size.

mod common;

use common::{file, json_lines, minilisp};
use serde_json::{Value, json};

const FACT: &str = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1))))) (fact 3)";

#[test]
fn a_warning_changes_neither_the_result_nor_the_status() {
    let tick = "(define c (ref 0)) (define (tick _) (:= c 1)) (define (add a b) (+ a b))\n";
    for (rest, value, warning) in [
        ("(begin (tick) (val c))", "0", "`(tick)` does not call `tick`"),
        ("(begin (add 1) 2)", "2", "this function is computed and thrown away"),
        ("(add (1, 2))", "#<procedure>", "`add` takes 2 arguments, and is given one tuple"),
    ] {
        let program = format!("{tick}{rest}");
        for arguments in [&["-"][..], &[]] {
            let (status, output, error) = minilisp(arguments, &program);
            assert_eq!((status, output.trim()), (0, value));
            assert!(error.starts_with(&format!("warning: {warning}")), "{rest}: {error}");
        }
        assert_eq!(
            json_lines(&minilisp(&["--json", "check", "-"], &program).2)[0]["warning"],
            true
        );
    }
    for fine in [
        "(begin (tick ()) (val c))",
        "(begin (add 1 2) (c))",
        "(let (_ 1) (add 1))",
        "(add [1, 2])",
    ] {
        assert_eq!(minilisp(&["-"], &format!("{tick}{fine}")).2, "", "{fine}");
    }
}

#[test]
fn an_error_names_its_callers_across_files() {
    file("callers/lib.lisp", "(define (second l) (head (tail l)))");
    let main = file(
        "callers/main.lisp",
        "#![include(\"lib.lisp\")]\n(+ (second [1, 2])\n   (second [1]))",
    );
    let error = &json_lines(&minilisp(&["--json", main.to_str().unwrap()], "").2)[0];
    assert!(error["file"].as_str().unwrap().ends_with("lib.lisp"));
    assert_eq!(
        error["callers"],
        json!([{ "function": "second", "file": main, "line": 3, "column": 4, "times": 1 }])
    );
}

#[test]
fn the_repl_explains_names_and_obeys_bare_words() {
    let (status, output, _) = minilisp(&[], "help map\n:help let*\n(help +)\nexit\n1");
    let shapes: Vec<_> =
        output.lines().step_by(2).map(|line| line.split(" : ").next().unwrap()).collect();
    assert_eq!(
        (status, &shapes[..]),
        (0, &["(map f l)", "(let* ((name value) ...) body)", "(+ a b ...)"][..])
    );
    assert!(minilisp(&[], "help").1.contains("Dictionaries\n    dict get"));
    assert_eq!(minilisp(&[], "(define help 5)\n(define exit 6)\nhelp\nexit").1, "5\n6\n");
    let (status, _, error) = minilisp(&["doc", "fodl"], "");
    assert!(status == 2 && error.contains("did you mean `foldl`"), "{error}");
}

fn trace(flags: &[&str], program: &str) -> String {
    let (status, output, error) = minilisp(&[&["trace", "-"], flags].concat(), program);
    assert_eq!(status, 0, "{error}");
    output
}

fn steps(flags: &[&str], program: &str) -> Vec<Value> {
    json_lines(&trace(&[&["--format", "json"], flags].concat(), program))
}

#[test]
fn from_and_to_keep_those_steps_as_they_were() {
    let all = steps(&[], FACT);
    assert_eq!(steps(&["--from", "4", "--to", "6"], FACT), [&all[3..6], &all[33..]].concat());
    assert_eq!(trace(&["--format", "latex", "--from", "32"], FACT).matches("\n\\step{").count(), 2);
    assert_eq!(trace(&["--format", "html", "--to", "2"], FACT).matches("\"number\":").count(), 2);
    let endless = steps(&["--from", "15000", "--to", "15001"], "(while #t 1)");
    assert_eq!(
        endless.iter().map(|line| line["step"].as_u64()).collect::<Vec<_>>(),
        [Some(15000), Some(15001)]
    );
    assert_eq!(minilisp(&["trace", "-e", "1", "--from", "3", "--to", "2"], "").0, 2);
}

#[test]
fn skip_prelude_keeps_the_users_steps_and_an_error() {
    let rules = |lines: &[Value]| {
        lines.iter().filter_map(|line| line["rule"].as_str()).collect::<Vec<_>>().join(" ")
    };
    let kept = rules(&steps(&["--skip-prelude"], "(map (lambda (n) (* 2 n)) [1, 2])"));
    assert!(kept.matches("Mult-Num").count() == 2 && !kept.contains("Null-List"), "{kept}");
    let failed = minilisp(&["--json", "trace", "--skip-prelude", "-e", "(length 1)"], "").1;
    assert!(rules(&json_lines(&failed)).ends_with("App-Beta Null-Err"), "{failed}");
}

#[test]
fn no_environment_hides_those_of_closures_too() {
    let program = "(let (x 1) ((lambda (y) (+ x y)) 2))";
    for format in ["text", "json", "latex", "html"] {
        let output = trace(&["--format", format, "--no-environment"], program);
        assert!(
            !["↦", "mapsto", "\"environment\":{", "\"environment\":["]
                .iter()
                .any(|expected| output.contains(expected)),
            "{format}"
        );
    }
}

#[test]
fn a_form_is_shown_as_written_unless_in_full() {
    let short = trace(&[], FACT);
    assert!(
        short.lines().all(|line| line.chars().count() < 120 && !line.contains("lambda")),
        "{short}"
    );
    assert!(
        trace(&[], "(+ (- 1) (let (x 1) (begin x (max x 2))))")
            .contains("(+ (- 1) (let (x 1) (begin x (max x 2))))")
    );
    assert!(trace(&[], "(max (- 1) 2)").contains("⟨(max (- 1) 2), {max ↦ ⟨max⟩}⟩"));
    let wide = format!(
        "(define l [{}]) (define (f n) (if0 n l (cons n (f (- n 1))))) (f 40)",
        "1, ".repeat(100)
    );
    for format in ["text", "json"] {
        assert!(trace(&["--format", format], &wide).contains('…'));
        let full = trace(&["--format", format, "--full"], &wide);
        assert!(!full.contains('…') && full.contains("letrec"));
    }
}

#[test]
fn the_command_names_its_flags_and_never_rusts_api() {
    for (arguments, input, advice) in [
        (&["--max-steps", "9", "-"][..], "(while #t 1)", "may not end"),
        (&["--timeout", "0", "-"], "(while #t 1)", "`--timeout`"),
        (
            &["--max-depth", "9", "-"],
            "(define (f n) (add1 (f n))) (f 0)",
            "so deep, raise the limit with `--max-depth`",
        ),
        (&["--json", "-"], "(expt 2 (expt 2 40))", "`--max-integer-bits`"),
        (&["-"], "{x}", "inline"),
        (&[], "#![typed] 1", "`--typed`"),
    ] {
        let error = minilisp(arguments, input).2;
        assert!(error.contains(advice) && !error.contains("::"), "{error}");
    }
}

#[test]
fn latex_keeps_every_space() {
    assert!(trace(&["--format", "latex"], r#"(begin (output " x") "a   b")"#).contains(r"a \ \ b"));
    assert!(trace(&["--format", "latex"], r#"(output " x")"#).contains(r"{output}{\ x}"));
}
