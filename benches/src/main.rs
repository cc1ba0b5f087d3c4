//! Times MiniLisp beside its peers, in one run.
//!
//! `cargo run --release --manifest-path benches/Cargo.toml [workloads|lua|calls|host|scripts|build]`

mod build;
mod calls;
mod host;
mod scripts;
mod workloads;

use std::error::Error;
use std::time::Instant;
use workloads::Language;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome<()> {
    // Rhai recurses on Rust's stack.
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    let benchmark = || match std::env::args().nth(1).as_deref() {
        None | Some("workloads") => workloads::run(&Language::PEERS),
        Some("lua") => workloads::run(&[Language::Lua]),
        Some("calls") => calls::run(),
        Some("host") => host::run(),
        Some("scripts") => scripts::run(),
        Some("build") => build::run(),
        Some(other) => Err(format!(
            "no benchmark `{other}`: try workloads, lua, calls, host, scripts or build"
        )
        .into()),
    };
    thread.spawn(benchmark)?.join().map_err(|_| "the benchmark panicked")?
}

/// A result, and the seconds that it took.
fn timed<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}
