//! The native code of `minilisp_fn!` beside plain Rust, the engine and LuaJIT. The results must agree.

pub mod detours;
mod rules;
mod workloads;

use crate::workloads::command;
use crate::{Outcome, median, timed};
use minilisp::{Error, Options};
use std::path::Path;

/// One function in MiniLisp and in Rust, and its twin for LuaJIT.
struct Twins<'a> {
    name: &'static str,
    /// How many calls of the function each of the two makes.
    calls: usize,
    ours: Box<dyn Fn() -> Result<f64, Error> + 'a>,
    rust: Box<dyn Fn() -> f64 + 'a>,
    lua: &'a [&'a str],
}

pub fn run() -> Outcome<()> {
    let (inputs, mut ratios) = (rules::Inputs::new(), Vec::new());
    println!(
        "{:<12}{:>14}{:>10}{:>10}{:>10}",
        "", "ns for a call", "÷ Rust", "÷ LuaJIT", "÷ engine"
    );
    for twins in workloads::all().into_iter().chain(rules::all(&inputs)) {
        let (mut seconds, mut to_rust, mut to_lua) = (Vec::new(), Vec::new(), Vec::new());
        for round in 0..7 {
            let ((result, ours), (expected, rust)) =
                (timed(|| Ok((twins.ours)()?))?, timed(|| Ok((twins.rust)()))?);
            let mut results = vec![expected];
            if round < 3 {
                let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(twins.lua[0]);
                let (printed, lua) = timed(|| command("luajit", &script, &twins.lua[1..]))?;
                results.push(printed.parse()?);
                to_lua.push(ours / lua);
            }
            if results.iter().any(|&other| other != result) {
                return Err(format!(
                    "`{}` gives {result}, but its twins give {results:?}",
                    twins.name
                )
                .into());
            }
            seconds.push(ours);
            to_rust.push(ours / rust);
        }
        // In a scope, the engine does the work.
        let (_, engine) = timed(|| Ok(Options::new().scope(&twins.ours)?))?;
        let (seconds, to_rust) = (median(seconds), median(to_rust));
        let nanoseconds = seconds * 1e9 / twins.calls as f64;
        println!(
            "{:<12}{nanoseconds:>14.1}{to_rust:>10.2}{:>10.2}{:>10.3}",
            twins.name,
            median(to_lua),
            seconds / engine
        );
        ratios.push(to_rust.ln());
    }
    println!(
        "{:<26}{:>10.2}",
        "geometric mean",
        (ratios.iter().sum::<f64>() / ratios.len() as f64).exp()
    );
    Ok(())
}
