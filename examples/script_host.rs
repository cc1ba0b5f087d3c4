//! Runs scripts that arrive at run time and cannot be trusted to end.

use minilisp::{Error, Interpreter, Options};
use std::time::Duration;

const SCRIPTS: [(&str, &str); 5] = [
    ("setup.lisp", "(define visits (ref 0)) (define (visit _) (:= visits (add1 (val visits))))"),
    ("spin.lisp", "(while #t (visit ()))"),
    ("hoard.lisp", "(expt 2 1000000)"),
    ("typo.lisp", "(val visit-s)"),
    ("report.lisp", "(begin (log (val visits)) (< (val visits) quota))"),
];

fn main() -> Result<(), Error> {
    let mut lisp = Interpreter::new();
    lisp.define("quota", 100_000)?;
    lisp.define("log", |n: i64| println!("log: {n}"))?;

    let limits = Options::new()
        .max_steps(10_000)
        .max_depth(1_000)
        .max_memory(1 << 20)
        .max_integer_bits(4_096)
        .timeout(Duration::from_secs(1));
    for (name, text) in SCRIPTS {
        match lisp.eval_named(name, text, limits.clone()) {
            Ok(value) => println!("{name} => {value}\n"),
            Err(error) => println!("{error}\n"),
        }
    }
    Ok(())
}
