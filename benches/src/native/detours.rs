//! Functions in which native code could do much more work than the engine, beside the engine.

use crate::{Outcome, median, timed};
use minilisp::{Error, Options, ToValue, minilisp_fn};
use std::collections::{HashMap, HashSet};

const SIZE: i64 = 3_000;

#[derive(ToValue)]
struct Account {
    tags: HashSet<i64>,
}

minilisp_fn! {
    #[minilisp(native)]
    fn puts(table: &HashMap<i64, i64>, n: i64) -> i64 { (sum (map (lambda (k) (size (put k k table))) (range 0 n))) }

    #[minilisp(native)]
    fn gets(table: &HashMap<(i64, i64), i64>, n: i64) -> i64 {
        (sum (map (lambda (k) (unwrap-or 0 (get (k, k) table))) (range 0 n)))
    }

    #[minilisp(native)]
    fn members(account: &Account, n: i64) -> i64 { (count (lambda (k) (member? (mod k 2) account.tags)) (range 0 n)) }

    #[minilisp(native)]
    fn lists(n: i64) -> i64 {
        (let (long (foldl (lambda (rest k) (cons k rest)) [] (range 0 n)))
          (count (lambda (k) (equal? (cons k []) long)) (range 0 n)))
    }

    #[minilisp(native)]
    fn dictionaries(table: &HashMap<i64, i64>, n: i64) -> i64 {
        (count (lambda (k) (equal? (dict [(k, k)]) table)) (range 0 n))
    }
}

pub fn run() -> Outcome<()> {
    let by_number = (0..SIZE).map(|key| (key, key)).collect();
    let by_pair = (0..SIZE).map(|key| ((key, key), key)).collect();
    let account = Account { tags: (0..SIZE).collect() };
    let cases: [(_, &dyn Fn() -> Result<i64, Error>); 5] = [
        ("put on a borrowed map", &|| puts(&by_number, SIZE)),
        ("get with a tuple key", &|| gets(&by_pair, SIZE)),
        ("member? on a set in a field", &|| members(&account, SIZE)),
        ("equal? with a long list", &|| lists(SIZE)),
        ("equal? with a long map", &|| dictionaries(&by_number, SIZE)),
    ];
    println!("{SIZE} times on {SIZE} items: the time of a call ÷ that on the engine alone");
    for (name, call) in cases {
        let round = |_| {
            let (result, seconds) = timed(|| Ok(call()?))?;
            let (expected, on_engine) = timed(|| Ok(Options::new().scope(call)?))?;
            if result == expected {
                Ok(seconds / on_engine)
            } else {
                Err(format!("{name} differs").into())
            }
        };
        println!("{name:<32}{:>8.2}", median((0..9).map(round).collect::<Outcome<_>>()?));
    }
    Ok(())
}
