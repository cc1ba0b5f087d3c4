//! Each program in a folder beside its twins. The results must agree.

use crate::{Outcome, median, timed};
use rhai::Dynamic;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::rc::Rc;

const ROUNDS: usize = 5;
/// A peer that takes longer than this many seconds runs once.
const SLOW: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    MiniLisp,
    Lua,
    LuaJit,
    Steel,
    Rhai,
    Python,
}

impl Language {
    pub const PEERS: [Self; 5] = [Self::Lua, Self::LuaJit, Self::Steel, Self::Rhai, Self::Python];

    fn twin(self, program: &Path) -> Option<PathBuf> {
        let extensions: &[&str] = match self {
            Self::MiniLisp => &["lisp"],
            // Some twins need the 64-bit integers that LuaJIT lacks.
            Self::Lua => &["lua", "54.lua"],
            Self::LuaJit => &["lua"],
            Self::Steel => &["scm"],
            Self::Rhai => &["rhai"],
            Self::Python => &["py"],
        };
        extensions
            .iter()
            .map(|extension| program.with_extension(extension))
            .find(|twin| twin.exists())
    }

    /// From source text to the printed result. Making an engine is not counted.
    fn time(self, path: &Path) -> Outcome<(String, f64)> {
        let text = std::fs::read_to_string(path)?;
        match self {
            Self::MiniLisp => timed(|| Ok(minilisp::Program::parse(&text)?.eval()?.to_string())),
            Self::Lua => timed(|| command("lua5.4", path, &[])),
            Self::LuaJit => timed(|| command("luajit", path, &[])),
            Self::Python => timed(|| command("python3", path, &[])),
            Self::Steel => {
                let mut engine = steel::steel_vm::engine::Engine::new();
                timed(|| {
                    Ok(engine
                        .run(text)
                        .map_err(|error| error.to_string())?
                        .last()
                        .ok_or("no value")?
                        .to_string())
                })
            }
            Self::Rhai => {
                let engine = rhai_with_pairs();
                timed(|| {
                    Ok(engine.eval::<i64>(&text).map_err(|error| error.to_string())?.to_string())
                })
            }
        }
    }
}

pub fn command(program: &str, path: &Path, arguments: &[&str]) -> Outcome<String> {
    let output = Command::new(program)
        .arg(path)
        .args(arguments)
        .output()
        .map_err(|error| format!("cannot run `{program}`; is it installed? {error}"))?;
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

fn rhai_with_pairs() -> rhai::Engine {
    type Pair = Rc<(Dynamic, Dynamic)>;
    let mut engine = rhai::Engine::new();
    engine.register_fn("pair", |first: Dynamic, second: Dynamic| Pair::new((first, second)));
    engine.register_fn("first", |pair: Pair| pair.0.clone());
    engine.register_fn("second", |pair: Pair| pair.1.clone());
    engine.register_fn("==", |_: Pair, (): ()| false);
    engine
}

pub fn run(folder: &str, peers: &[Language]) -> Outcome<()> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))?;
    let mut programs = folder.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<PathBuf>>>()?;
    programs.retain(|path| path.extension().is_some_and(|extension| extension == "lisp"));
    programs.sort();

    println!("MiniLisp's time, and that time divided by each peer's: below 1 is faster.\n");
    println!(
        "{:<12}{:>9}{}",
        "",
        "seconds",
        peers.iter().map(|peer| format!("{:>9}", format!("{peer:?}"))).collect::<String>()
    );
    let mut columns = vec![Vec::new(); peers.len()];
    for program in &programs {
        let (seconds, ratios) = compare(program, peers)?;
        columns.iter_mut().zip(&ratios).for_each(|(column, ratio)| column.extend(*ratio));
        println!(
            "{:<12}{seconds:>9.3}{}",
            program.file_stem().unwrap_or_default().to_string_lossy(),
            cells(ratios)
        );
    }
    let mean = |column: &Vec<f64>| {
        (!column.is_empty()).then(|| {
            (column.iter().map(|ratio| ratio.ln()).sum::<f64>() / column.len() as f64).exp()
        })
    };
    println!("{:<21}{}", "geometric mean", cells(columns.iter().map(mean)));
    Ok(())
}

fn cells(ratios: impl IntoIterator<Item = Option<f64>>) -> String {
    ratios
        .into_iter()
        .map(|ratio| ratio.map_or(format!("{:>9}", "-"), |ratio| format!("{ratio:>9.3}")))
        .collect()
}

/// Takes turns, so that a machine whose speed drifts slows both sides of each ratio.
fn compare(program: &Path, peers: &[Language]) -> Outcome<(f64, Vec<Option<f64>>)> {
    let (mut ours, mut ratios, mut is_slow) =
        (Vec::new(), vec![Vec::new(); peers.len()], vec![false; peers.len()]);
    for _ in 0..ROUNDS {
        let (expected, seconds) = Language::MiniLisp.time(program)?;
        ours.push(seconds);
        for (index, peer) in peers.iter().enumerate() {
            let Some(twin) = peer.twin(program).filter(|_| !is_slow[index]) else { continue };
            let (result, theirs) = peer.time(&twin)?;
            // LuaJIT prints a large number as a float.
            if result.parse::<f64>().ok() != expected.parse().ok() {
                return Err(format!(
                    "{} gives {result} under {peer:?}, but MiniLisp gives {expected}",
                    twin.display()
                )
                .into());
            }
            ratios[index].push(seconds / theirs);
            is_slow[index] = theirs > SLOW;
        }
    }
    Ok((
        median(ours),
        ratios.into_iter().map(|samples| (!samples.is_empty()).then(|| median(samples))).collect(),
    ))
}
