//! The rules of `pricing.rs` as a script: loaded from a file, called from many threads, and
//! replaced while they run. An edit that does not fit the Rust types leaves the old rules in force.

use minilisp::{Options, Pragma, Script, ToValue};
use std::path::Path;
use std::sync::RwLock;
use std::time::Duration;
use std::{fs, thread};

#[derive(ToValue)]
struct Customer {
    years: u32,
}

#[derive(ToValue)]
struct Line {
    quantity: u32,
    price: f64,
}

#[derive(ToValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

#[derive(ToValue)]
struct Order {
    customer: Customer,
    lines: Vec<Line>,
    discount: Discount,
}

fn load(path: &Path) -> Result<Script, minilisp::Error> {
    let limits = || Options::new().max_memory(16 << 20).timeout(Duration::from_secs(1));
    let rules = Script::builder().pragma(Pragma::Typed).options(limits).load(path)?;
    rules.check::<(Order,), f64>("total")?;
    Ok(rules)
}

/// Prices an order for each kind of discount, each on a thread of its own.
fn serve(rules: &RwLock<Script>) -> Vec<Result<f64, minilisp::Error>> {
    let price = |discount| {
        let lines = vec![Line { quantity: 2, price: 50.0 }];
        let order = Order { customer: Customer { years: 6 }, lines, discount };
        // A call keeps the rules that it started with, and holds no lock.
        let rules = rules.read().unwrap().clone();
        rules.call("total", (&order,))
    };
    let discounts =
        [Discount::None, Discount::Percent(50.0), Discount::Coupon { code: "WELCOME".into() }];
    thread::scope(|scope| {
        let workers = discounts.map(|discount| scope.spawn(move || price(discount)));
        workers.map(|worker| worker.join().unwrap()).into()
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let original = include_str!("programs/pricing.lisp");
    let path = std::env::temp_dir().join(format!("pricing-{}.lisp", std::process::id()));
    fs::write(&path, original)?;
    let rules = RwLock::new(load(&path)?);
    println!("at first: {:?}", serve(&rules));

    for (old, new) in [("line.price", "line.prize"), ("0.95", "0.5")] {
        fs::write(&path, original.replace(old, new))?;
        match load(&path) {
            Ok(edited) => *rules.write().unwrap() = edited,
            Err(refusal) => println!("{refusal}"),
        }
        println!("after writing {new}: {:?}", serve(&rules));
    }
    Ok(fs::remove_file(path)?)
}
