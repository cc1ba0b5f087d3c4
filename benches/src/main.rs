//! Times MiniLisp beside its peers, in one run.
//!
//! `cargo run --release --manifest-path benches/Cargo.toml [NAME]`

mod build;
mod calls;
mod editing;
mod host;
mod marking;
mod native;
mod scripts;
mod sorting;
mod waiting;
mod workloads;

use std::error::Error;
use std::time::Instant;
use workloads::Language;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// A name for the command line, and what it runs.
type Benchmark = (&'static str, fn() -> Outcome<()>);

const BENCHMARKS: &[Benchmark] = &[
    ("workloads", || workloads::run("workloads", &Language::PEERS)),
    ("lua", || workloads::run("workloads", &[Language::Lua])),
    ("awfy", || workloads::run("awfy", &[Language::Lua, Language::LuaJit])),
    ("sorting", sorting::run),
    ("native", native::run),
    ("detours", native::detours::run),
    ("calls", calls::run),
    ("host", host::run),
    ("scripts", scripts::run),
    ("async", waiting::run),
    ("editing", editing::run),
    ("marking", marking::run),
    ("build", build::run),
];

fn main() -> Outcome<()> {
    let wanted = std::env::args().nth(1).unwrap_or_else(|| BENCHMARKS[0].0.into());
    let Some(&(_, benchmark)) = BENCHMARKS.iter().find(|(name, _)| *name == wanted) else {
        let names: Vec<_> = BENCHMARKS.iter().map(|(name, _)| *name).collect();
        return Err(format!("no benchmark `{wanted}`: try {}", names.join(", ")).into());
    };
    // Rhai recurses on Rust's stack.
    let thread = std::thread::Builder::new().stack_size(256 << 20);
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
