//! The cost of crossing between Rust and the language, beside mlua with Lua 5.4.

use crate::{Outcome, median, timed};
use minilisp::{Program, minilisp};
use std::hint::black_box;

pub const CALLS: i64 = 1_000_000;

pub fn run() -> Outcome<()> {
    static SMALL: Program = minilisp! { (let (n 6) (* n 7)) };
    let lua = mlua::Lua::new();
    let load = |text: &str| lua.load(text).into_function().expect("the chunk is well formed");
    let increment = |n: i64| n + 1;
    heading();

    let chunk = load("local n = 6; return n * 7");
    compare("a small static program", &|| repeat(|_| SMALL.eval_as().ok()), &|| {
        repeat(|_| chunk.call(()).ok())
    })?;

    let (ours, theirs) =
        (minilisp! { (lambda (a b) (+ a b)) }.eval()?, load("local a, b = ...; return a + b"));
    compare("a call from Rust", &|| repeat(|n| ours.call((n, 1)).ok()), &|| {
        repeat(|n| theirs.call((n, 1)).ok())
    })?;

    let ours =
        minilisp! { (letrec (go (lambda (n) (if (< n {CALLS}) (go ({increment} n)) n))) (go 0)) };
    let theirs =
        load("local f, calls = ...; local n = 0; while n < calls do n = f(n) end; return n");
    let function = lua
        .create_function(move |_, n: i64| Ok(increment(n)))
        .map_err(|error| error.to_string())?;
    compare("a call of a Rust function", &|| ours.eval_as().ok(), &|| {
        theirs.call((&function, CALLS)).ok()
    })
}

pub fn heading() {
    println!("{:<34}{:>12}{:>12}{:>8}", "nanoseconds for each", "MiniLisp", "mlua", "ratio");
}

pub fn repeat(call: impl Fn(i64) -> Option<i64>) -> Option<i64> {
    (0..CALLS).map(|n| call(black_box(n))).sum()
}

pub fn compare(
    name: &str,
    ours: &dyn Fn() -> Option<i64>,
    theirs: &dyn Fn() -> Option<i64>,
) -> Outcome<()> {
    let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
    for _ in 0..9 {
        let ((ours, our_time), (theirs, their_time)) =
            (timed(|| Ok(ours()))?, timed(|| Ok(theirs()))?);
        if ours.is_none() || ours != theirs {
            return Err(format!("{name}: the results are {ours:?} and {theirs:?}").into());
        }
        our_times.push(our_time);
        their_times.push(their_time);
    }
    let [ours, theirs] = [our_times, their_times].map(|times| median(times) * 1e9 / CALLS as f64);
    println!("{name:<34}{ours:>12.1}{theirs:>12.1}{:>8.2}", ours / theirs);
    Ok(())
}
