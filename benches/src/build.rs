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
        let build = |text: &str| {
            fs::write(project.join("src/main.rs"), text)?;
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
        println!("{profile}: a clean build takes {:.1} s", build(&program(0))?);
        let typical = |text: String| {
            Outcome::Ok(median((0..3).map(|_| build(&text)).collect::<Outcome<_>>()?))
        };
        let empty = typical(program(0))?;
        for nodes in [1_000, 10_000, 100_000] {
            println!(
                "{profile}: a program of {nodes} nodes adds {:.2} s",
                typical(program(nodes))? - empty
            );
        }
        println!("{profile}: a block of 100 rules adds {:.2} s", typical(rules(100))? - empty);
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

/// A `minilisp_fn!` of rules over derived structs, all of which are called.
fn rules(count: usize) -> String {
    let rule = |n: usize| {
        let (result, body) = match n % 4 {
            0 => (
                "f64",
                format!(
                    "(sum-floats (map (lambda (line) (* (float line.quantity) line.price {n}.5)) order.lines))"
                ),
            ),
            1 => (
                "bool",
                format!(
                    "(andalso (= order.country \"ES\") (exists (lambda (line) (> line.quantity {n})) order.lines))"
                ),
            ),
            2 => (
                "f64",
                format!(
                    "(match order.discount [:None (rule{0} order)] [(:Some p) (* (rule{0} order) (- 1 (/ p 100)))])",
                    n - 2
                ),
            ),
            _ => (
                "String",
                format!(
                    "(cond [(> order.years {n}) \"gold\"] [(rule{} order) (str \"bulk \" order.years)] [else \"plain\"])",
                    n - 2
                ),
            ),
        };
        format!("fn rule{n}(order: &Order) -> {result} {{ {body} }}\n")
    };
    let (rules, calls): (String, String) =
        (0..count).map(|n| (rule(n), format!("let _ = black_box(rule{n}(order));\n"))).unzip();
    format!(
        "use std::hint::black_box;
         #[derive(minilisp::ToValue)] struct Line {{ quantity: u32, price: f64 }}
         #[derive(Default, minilisp::ToValue)] struct Order {{ country: String, years: u8, discount: Option<f64>, lines: Vec<Line> }}
         minilisp::minilisp_fn! {{\n{rules}}}
         fn main() {{ let order = &black_box(Order::default()); {calls} }}"
    )
}
