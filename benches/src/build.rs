//! What the library, and a large inline program, add to a user's build.

use crate::{Outcome, median, timed};
use std::fs;
use std::path::Path;
use std::process::Command;

pub fn run() -> Outcome<()> {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let project = std::env::temp_dir().join(format!("minilisp-build-{}", std::process::id()));
    fs::create_dir_all(project.join("src"))?;
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2024'\n[dependencies]\nminilisp = {{ path = '{}' }}\n",
        library.display()
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    for profile in ["dev", "release"] {
        let build = |nodes| {
            fs::write(project.join("src/main.rs"), program(nodes))?;
            let mut cargo = Command::new(env!("CARGO"));
            cargo
                .args(["build", "--quiet", "--profile", profile])
                .current_dir(&project)
                .env("CARGO_INCREMENTAL", "0");
            Ok(timed(|| {
                if cargo.status()?.success() { Ok(()) } else { Err("the build failed".into()) }
            })?
            .1)
        };
        println!("{profile}: a clean build takes {:.1} s", build(0)?);
        let typical =
            |nodes| Outcome::Ok(median((0..3).map(|_| build(nodes)).collect::<Outcome<_>>()?));
        let empty = typical(0)?;
        for nodes in [1_000, 10_000, 100_000] {
            println!("{profile}: a program of {nodes} nodes adds {:.2} s", typical(nodes)? - empty);
        }
    }
    Ok(fs::remove_dir_all(project)?)
}

/// Each definition is ten nodes of the core.
fn program(nodes: usize) -> String {
    let definitions: String = (0..nodes / 10)
        .map(|n| format!("(define (f{n} x) (if (< x {n}) (add1 x) (* x 2)))\n"))
        .collect();
    format!(
        "fn main() {{ println!(\"{{:?}}\", minilisp::minilisp! {{\n{definitions} 0 }}.eval()); }}"
    )
}
