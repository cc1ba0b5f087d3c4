//! Each command and exit status, on the built binary.

mod common;

use common::{MINILISP, file, json_lines, minilisp};
use serde_json::json;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

#[track_caller]
fn assert_run(arguments: &[&str], input: &str, status: i32, stdout: &str, stderr_start: &str) {
    let (actual, out, err) = minilisp(arguments, input);
    assert_eq!((actual, &*out), (status, stdout), "{err}");
    assert!(
        err.starts_with(stderr_start)
            && err.is_empty() == stderr_start.is_empty()
            && !err.contains('\u{1b}'),
        "{err}"
    );
}

#[test]
fn run_prints_the_output_and_then_the_result() {
    let path = file(
        "echo.lisp",
        "(newvar (n 0) (begin (input n) (output (val n)) (input n) (/ 10 (val n))))",
    );
    let path = path.to_str().unwrap();
    assert_run(&["run", path], "-7\n  2", 0, "-7\n5\n", "");
    assert_run(&["run", path], "7 0", 1, "7\n", "error[Div-Zero]: division by zero");
    assert_run(&["run", path], "7", 1, "7\n", "error[Input-End]");
    assert_run(
        &["run", path],
        "seven",
        1,
        "",
        "error[Host-Err]: expected an integer as input, found `seven`",
    );
    assert_run(&["run", "-"], "(+ 1 2)", 0, "3\n", "");
}

#[test]
fn eval_takes_a_leading_minus_and_the_flags() {
    assert_run(&["eval", "-5"], "", 0, "-5\n", "");
    assert_run(&["eval", "--normal-order", "(fst (1, error))"], "", 0, "1\n", "");
    assert_run(&["--typed", "eval", "(+ 1 #t)"], "", 3, "", "error: mismatched types");
    assert_run(&["eval", "x", "--allow-unbound"], "", 1, "", "error[Lookup-Miss]");
    assert_run(&["eval", "nope ; \u{1b}[2J \u{9b}"], "", 3, "", "error: unbound name");
    for limit in [
        ["--max-steps", "99"],
        ["--max-depth", "99"],
        ["--max-memory", "1M"],
        ["--timeout", "10ms"],
    ] {
        assert_run(
            &["eval", limit[0], limit[1], "(letrec (f (lambda (n) (add1 (f n)))) (f 0))"],
            "",
            1,
            "",
            "error[Limit]",
        );
    }
    assert_run(
        &["eval", "(foldl (lambda (t _) (t, t)) 0 (range 0 60))"],
        "",
        1,
        "",
        "error[Limit]",
    );
}

#[test]
fn bad_usage_and_unreadable_files_exit_with_two() {
    for arguments in
        [&["frobnicate"][..], &["run"], &["trace"], &["eval", "--timeout", "soon", "1"]]
    {
        assert_run(arguments, "", 2, "", "error: ");
    }
    for path in ["no-such-file.lisp".into(), ".".into(), file("binary.lisp", [0x7f, 0, 0, 0, 1])] {
        assert_run(&["run", path.to_str().unwrap()], "", 2, "", "error: cannot read `");
    }
}

#[test]
fn check_reports_every_file_and_runs_none() {
    let [good, bad] = [file("good.lisp", "(output (/ 1 0))"), file("empty.lisp", "")]
        .map(|path| path.to_str().unwrap().to_owned());
    assert_run(&["check", &good], "", 0, "", "");
    let (status, _, errors) = minilisp(&["check", &bad, &good, &bad], "");
    assert_eq!((status, errors.matches("no expression").count()), (3, 2));
}

#[test]
fn json_has_results_and_diagnostics() {
    assert_eq!(
        json_lines(&minilisp(&["--json", "eval", "(output [1])"], "").1),
        [json!({"output": "[1]"}), json!({"value": "()"})]
    );
    let error = &json_lines(&minilisp(&["--json", "eval", "(+ 1\n (head []))"], "").2)[0];
    assert_eq!(
        [&error["rule"], &error["line"], &error["column"]],
        [&json!("Empty-List"), &json!(2), &json!(2)]
    );
}

#[test]
fn a_json_trace_ends_in_the_value_or_the_error_rule() {
    let trace = |text| {
        json_lines(&minilisp(&["trace", "--format", "json", "--max-steps", "9", "-e", text], "").1)
    };
    let lines = trace("(let (n 4) (add1 n))");
    let step = ["rule", "context", "control", "environment"].map(|key| lines[2][key].clone());
    assert_eq!(
        step,
        [json!("Lookup-Hit"), json!(["Un-Arg"]), json!("(add1 n)"), json!({"n": "4"})]
    );
    assert_eq!(lines[4..], [json!({"value": "5"})]);
    assert_eq!(trace("(/ 1 0)").last().unwrap()["rule"], "Div-Zero");
    assert_eq!(trace("(while #t skip)")[9]["rule"], "Limit");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for arguments in [
        &["trace", "--max-steps", "999999999", "-e", "(while #t skip)"][..],
        &["eval", "(while #t (output 1))"],
    ] {
        let mut child = Command::new(MINILISP)
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn a_term_without_a_normal_form_ends_in_limit() {
    assert_run(
        &["normalize", "--max-steps", "999", "-e", "((lambda (x) (x x)) (lambda (x) (x x)))"],
        "",
        1,
        "",
        "error[Limit]",
    );
    assert_run(
        &["normalize", "-e", "(+ 1 2)"],
        "",
        3,
        "",
        "error: `+` is not part of the pure λ-calculus",
    );
}

#[test]
fn help_has_examples_and_completions_name_the_commands() {
    assert!(minilisp(&["--help"], "").1.contains("Examples:"));
    assert!(minilisp(&["completions", "bash"], "").1.contains("normalize"));
}

#[test]
fn a_piped_repl_prints_bare_results_and_goes_on_after_an_error() {
    let input = "(define (f n)\n  /* (\n */ (* 2 n))\n(f 1) (f 2)\n(/ 1 0)\n\n(newvar (n 0) (begin (input n) (val n)))\n7\n(exit)\n9\n";
    assert_run(&[], input, 1, "2\n4\n7\n", "error[Div-Zero]");
    assert_run(&[], "(define (ex it) it) (define it 7) fail\n(ex it)\n", 1, "7\n", "error[Fail]");
    assert_run(&[], ":load no(pe\n1\n", 2, "1\n", "error: cannot read `no(pe`");
    assert_run(&[], "(+ 1", 3, "", "error: unclosed `(`");
    assert_run(&[], "(define x 1)\n:clear\nx\n", 3, "", "error: unbound name `x`");
    assert_run(&[], ":nope\n", 2, "", "error: there is no command `:nope`");
    assert_run(
        &[],
        &format!(
            ":load {}\n(año 1)\n",
            file("latin.lisp", b"(define (a\xf1o n)\r\n (add1 n))").display()
        ),
        0,
        "2\n",
        "",
    );
}

#[test]
fn the_repls_commands_see_earlier_definitions() {
    let definitions = "(define k 3) (define cell (ref 1)) (define (twice n) (* 2 n)) (define (f a b) (+ (twice a) b k (val cell)))\n(define g (f 1))\n";
    let (_, trace, _) = minilisp(&[], &format!("{definitions}:trace (g 10)\n"));
    assert!(
        trace.contains("Mult-Num")
            && trace.contains("ℓ'0 ↦ 1")
            && !trace.contains("Host-Call")
            && trace.ends_with("\n16\n"),
        "{trace}"
    );
    assert_run(
        &[],
        &format!("{definitions}:type (f, cell)\n:core (g k k)\n"),
        0,
        "(Int -> Int -> Int, Ref Int)\n((g k) k)\n",
        "",
    );
    assert_run(&[], "(define (bad n) (+ n #t))\n:type bad\n", 2, "", "error: `bad` has no type");
    let lazy = minilisp(&["--normal-order"], "(define (from n) (n, (from (add1 n)))) (define l (from 0))\n:trace (head (tail l))\n(head (tail (tail l)))\n").1;
    assert!(lazy.contains("Add1-Num") && lazy.ends_with("\n1\n2\n"), "{lazy}");
    assert!(minilisp(&[], ":test\n").1.ends_with("10 of 10 examples pass\n"));
    assert_eq!(minilisp(&[], &minilisp(&[], ":ejemplos\n").1).1.lines().count(), 10);
}

/// In the manual, a block marked `console` has commands and what they print.
#[cfg(unix)]
#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    let pages = [
        include_str!("../../README.md"),
        include_str!("../../docs/command-line.md"),
        include_str!("../../docs/lambda.md"),
        include_str!("../../docs/machine.md"),
        include_str!("../../docs/teaching.md"),
    ];
    let blocks = pages
        .iter()
        .flat_map(|page| page.split("```console\n").skip(1))
        .filter_map(|rest| rest.split("```").next());
    let examples: Vec<_> = blocks
        .flat_map(|block| block.split("$ ").skip(1))
        .filter_map(|example| example.split_once('\n'))
        .collect();
    assert!(examples.len() > 8);
    for (command, expected) in examples {
        let script = format!("minilisp() {{ \"$0\" \"$@\" 2>&1; }}; {command}");
        let output = Command::new("sh")
            .args(["-c", &script, MINILISP])
            .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
            .env_remove("CLICOLOR_FORCE")
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{command}");
    }
}

#[test]
fn a_file_runs_without_a_command() {
    let path = file("script", "#!/usr/bin/env minilisp\n(+ 1 #t)");
    assert_run(&[path.to_str().unwrap()], "", 1, "", "error[Arith-Err]");
    assert_run(&["--typed", path.to_str().unwrap()], "", 3, "", "error: mismatched");
    assert_run(&["missing.lisp"], "", 2, "", "error: cannot read `missing.lisp`");
    assert!(minilisp(&["evl", "1"], "").2.contains("'eval'"));
}

#[test]
fn check_takes_a_file_of_definitions() {
    assert_run(&["check", "-"], "(define (f n) n)", 0, "", "");
    assert_run(&["check", "-"], "(define (f n) m)", 3, "", "error: unbound name");
    assert_run(&["check", "--typed", "-"], "(define n (not 1))", 3, "", "error: mismatched");
}

#[test]
fn a_misspelt_flag_is_bad_usage_and_json_if_asked() {
    for arguments in
        [&["eval", "--typd", "1"][..], &["eval", "--typd"], &["type", "-e", "1", "--typd"]]
    {
        assert_run(arguments, "", 2, "", "error: unexpected argument '--typd'");
    }
    assert_run(&["core", "-e", "-5"], "", 0, "-5\n", "");
    let (status, _, error) = minilisp(&["--json", "eval", "--typd", "1"], "");
    let error = &json_lines(&error)[0];
    assert_eq!((status, &error["error"]), (2, &json!("Usage")));
    assert!(error["message"].as_str().unwrap().contains("'--typed'"));
}

#[test]
fn the_timeout_covers_printing_the_result() {
    let program = "(let (b (expt 2 400000)) (map (lambda (_) b) (range 0 3000)))";
    assert_run(&["--timeout", "100ms", "eval", program], "", 1, "", "error[Limit]");
    assert_run(&["--timeout", "100ms"], program, 1, "", "error[Limit]");
}

#[cfg(unix)]
#[test]
fn piped_entries_and_input_may_be_utf16() {
    let run = |text: &str, arguments: &[&str]| {
        let path =
            file("piped", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        let stdin = std::fs::File::open(path).unwrap();
        Command::new(MINILISP).args(arguments).stdin(stdin).output().unwrap().stdout
    };
    assert_eq!(run("\u{feff}(define año 2)\r\n:type año\r\n(+ año\r\n1)\r\n", &[]), b"Int\n3\n");
    assert_eq!(run("42\r\n", &["eval", "(newvar (n 0) (begin (input n) (val n)))"]), b"42\n");
}

#[test]
fn strings_stay_text() {
    let program = r#"(output "a \n\u{1b}[2J ")"#;
    assert_eq!(
        json_lines(&minilisp(&["--json", "eval", program], "").1)[0],
        json!({"output": "a \n\u{1b}[2J "})
    );
    assert!(!minilisp(&["trace", "-e", program], "").1.contains('\u{1b}'));
    assert_run(&["eval", r#"(error "\u{1b}[2J")"#], "", 1, "", "error[Error]");
    assert!(
        minilisp(&["trace", "--format", "latex", "-e", r#"(str "\\input{x}%")"#], "")
            .1
            .contains(r"\symbol{92}input\{x\}\%")
    );
    assert_run(&[], ":None\n\"a (\nb\"\n", 0, ":None\n\"a (\\nb\"\n", "");
}

#[test]
fn normalize_warns_of_a_lambda_without_its_brackets() {
    let warning = "warning: `λx` is one free name";
    assert_run(&["normalize", "-e", "((λx x) y)"], "", 0, "(λx x y)\n", warning);
    assert!(minilisp(&["eval", "((λx x) 1)"], "").2.contains("`(lambda (x) body)`"));
}

#[test]
fn the_first_steps_of_a_run_that_copies_much_end_without_an_error() {
    let program = "(let (a (array [])) (for (n (range 0 2000)) (array-push n a)))";
    let (status, _, errors) = minilisp(&["trace", "--to", "2", "-e", program], "");
    assert_eq!((status, &*errors), (0, ""));
    let heavy = "(while #t (make-array 100_000 0))";
    assert_eq!(minilisp(&["trace", "--to", "2", "-e", heavy], "").0, 0);
}
