//! The REPL through a real pseudo-terminal.

#![cfg(unix)]

use rexpect::session::{PtySession, spawn_command};
use std::path::Path;
use std::process::Command;

const PROMPT: &str = "MiniLisp> ";

fn start(history: &Path, arguments: &[&str], no_color: &str) -> PtySession {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minilisp"));
    command
        .args(arguments)
        .env("TERM", "xterm")
        .env("MINILISP_HISTORY", history)
        .env("NO_COLOR", no_color);
    command.env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
    spawn_command(command, Some(60_000)).unwrap()
}

/// Waits for the prompt, types, and gives what is printed up to `expected`.
#[track_caller]
fn exchange(repl: &mut PtySession, keys: &str, expected: &str) -> String {
    repl.exp_string(PROMPT).unwrap();
    repl.send(keys).unwrap();
    repl.flush().unwrap();
    repl.exp_string(expected).unwrap()
}

#[test]
fn the_repl_edits_completes_remembers_and_survives_ctrl_c() {
    let history = Path::new(env!("CARGO_TARGET_TMPDIR")).join("history");
    std::fs::write(&history, "").unwrap();
    let repl = &mut start(&history, &[], "");
    exchange(repl, "(define (multiply-by-six n)\r(* 6 n)) 1\r", "=> 1");
    let typed = exchange(repl, "(multiply-b\t 7)\r", "=> 42");
    assert!(typed.contains("\x1b[7m("), "no bracket was matched in {typed:?}");
    exchange(repl, "\x1b[A\r", "=> 42");

    exchange(repl, "(begin (output (* 111 5)) (while #t skip))\r", "555");
    repl.send_control('c').unwrap();
    repl.exp_string("the run was stopped").unwrap();
    exchange(repl, "(an unfinished line", "line");
    repl.send_control('c').unwrap();
    repl.exp_string("\n").unwrap();
    exchange(repl, "(multiply-by-six 10)\r", "=> 60");
    exchange(repl, "(+ 100 200)\r", "=> 300");
    exchange(repl, "\x04", "\n");
    repl.exp_eof().unwrap();

    let repl = &mut start(&history, &[], "");
    exchange(repl, "\x1b[A\r", "=> 300");
    exchange(repl, "(exit)\r", "\n");
    repl.exp_eof().unwrap();
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let printed =
        |no_color| start(Path::new(""), &["eval", "(/ 1 0)"], no_color).exp_eof().unwrap();
    assert!(printed("").contains('\x1b'));
    assert!(printed("1").starts_with("error[Div-Zero]"));
}

#[test]
fn the_repl_takes_lines_that_arrive_together() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(folder.join("my lib.lisp"), "(* 111 7)").unwrap();
    let repl = &mut start(&folder.join("history-of-pastes"), &[], "1");
    let read = "(newvar (n 0) (begin (output 1001) (input n) (* 2 (val n))))";
    exchange(repl, &format!("(+ 10 1)\r{read}\r21\r(+ 20 2)\r"), "=> 11");
    ["=> 42", "=> 22"].into_iter().for_each(|result| _ = repl.exp_string(result).unwrap());
    exchange(repl, "\x1b[200~(define (f n) n)\n:type f\n(f 33)\x1b[201~\r", "a -> a");
    repl.exp_string("=> 33").unwrap();
    exchange(repl, "(+ 1\r", "...> ");
    repl.send_line("43)").unwrap();
    repl.exp_string("=> 44").unwrap();
    exchange(repl, &format!(":load {}/my\t\r", folder.display()), "=> 777");

    exchange(repl, &format!("{read}\r"), "1001\r\n");
    repl.send_control('c').unwrap();
    repl.exp_string("the run was stopped").unwrap();
}
