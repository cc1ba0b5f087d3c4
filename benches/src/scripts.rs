//! Passes an order of ten lines to a script's function and gets its total, on one thread and two.

use crate::waiting::block_on;
use crate::{Outcome, median, timed};
use minilisp::{Script, ToValue};
use mlua::LuaSerdeExt;
use roto::{List, RotoString, Val};
use serde::Serialize;
use std::hint::black_box;

const CALLS: usize = 50_000;
const TOTAL: f64 = 412.5;

#[derive(Clone, PartialEq, Serialize, ToValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

#[derive(Serialize, ToValue)]
struct Order {
    customer: String,
    lines: Vec<Line>,
}

/// A thread's way to price an order.
type Pricer = Box<dyn Fn(&Order) -> Option<f64>>;

minilisp::minilisp_fn! {
    #[minilisp(native)]
    fn total(order: &Order) -> f64 {
        (foldl (lambda (sum line) (+ sum (* (float line.quantity) line.price))) 0.0 order.lines)
    }
}

pub fn run() -> Outcome<()> {
    let text = "(define (total order)
                  (foldl (lambda (sum line) (+ sum (* (float line.quantity) line.price))) 0.0 order.lines))";
    let script = Script::builder().parse("rules.lisp", text)?;
    let ours = || -> Option<Pricer> {
        let script = script.clone();
        Some(Box::new(move |order| script.call("total", (order,)).ok()))
    };
    let native = || -> Option<Pricer> { Some(Box::new(|order| total(order).ok())) };
    let waiting = || -> Option<Pricer> {
        let script = script.clone();
        Some(Box::new(move |order| block_on(script.call_async("total", (order,))).ok()))
    };
    let languages: [(_, &(dyn Fn() -> Option<Pricer> + Sync)); 6] = [
        ("MiniLisp", &ours),
        ("async", &waiting),
        ("native", &native),
        ("mlua", &lua),
        ("Rhai", &rhai),
        ("Roto", &roto),
    ];

    let mut samples = vec![[Vec::new(), Vec::new()]; languages.len()];
    for _ in 0..9 {
        for ((name, prepare), samples) in languages.iter().zip(&mut samples) {
            for (threads, samples) in (1..).zip(samples) {
                samples.push(
                    seconds(threads, prepare)
                        .ok_or(format!("{name} failed, or gave another total"))?,
                );
            }
        }
    }
    let medians: Vec<_> = samples.into_iter().map(|times| times.map(median)).collect();
    println!(
        "{:<10}{:>14}{:>14}{:>28}",
        "", "ns for a call", "ours ÷ this", "throughput on two threads"
    );
    for ((name, _), [one, two]) in languages.iter().zip(&medians) {
        println!(
            "{name:<10}{:>14.0}{:>14.2}{:>27.2}×",
            one * 1e9 / CALLS as f64,
            medians[0][0] / one,
            2.0 * one / two
        );
    }
    let [few, many] = [first_calls(800)?, first_calls(8_000)?];
    println!(
        "a thread's first calls of 800 scripts take {:.1} ms, and of 8,000 {:.1} times as long",
        1e3 * few,
        many / few
    );
    Ok(())
}

/// The seconds that a new thread takes to call each of so many scripts once.
fn first_calls(count: usize) -> Outcome<f64> {
    let text =
        |tenant| format!("(define rates [{tenant}, 2, 3]) (define (fee n) (+ n (sum rates)))");
    let load = |tenant| Script::builder().parse("tenant.lisp", &text(tenant));
    let scripts = (0..count).map(load).collect::<Result<Vec<_>, _>>()?;
    let call_all = || {
        let fees = || {
            Ok(scripts
                .iter()
                .map(|script| script.call::<i64>("fee", (1,)))
                .sum::<Result<i64, _>>()?)
        };
        timed(fees).ok().map(|(_, seconds)| seconds)
    };
    let round = |_| std::thread::scope(|scope| scope.spawn(call_all).join().ok()?);
    Ok(median((0..9).map(round).collect::<Option<_>>().ok_or("a call failed")?))
}

/// The time of the slowest thread, each of which makes all the calls. Loading is not counted.
fn seconds(threads: usize, prepare: &(dyn Fn() -> Option<Pricer> + Sync)) -> Option<f64> {
    let start = std::sync::Barrier::new(threads);
    let work = || {
        let line = |n: u32| Line { product: format!("product {n}"), quantity: n, price: 7.5 };
        let (order, price) =
            (Order { customer: "Ada".into(), lines: (1..=10).map(line).collect() }, prepare());
        start.wait();
        let price = price?;
        let (is_right, seconds) =
            timed(|| Ok((0..CALLS).all(|_| price(black_box(&order)) == Some(TOTAL)))).ok()?;
        is_right.then_some(seconds)
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .try_fold(0.0, |slowest: f64, worker| Some(slowest.max(worker.join().ok()??)))
    })
}

fn lua() -> Option<Pricer> {
    let text = "local order = ...; local sum = 0.0
                for _, line in ipairs(order.lines) do sum = sum + line.quantity * line.price end
                return sum";
    let lua = mlua::Lua::new();
    let total = lua.load(text).into_function().ok()?;
    Some(Box::new(move |order| total.call(lua.to_value(order).ok()?).ok()))
}

fn rhai() -> Option<Pricer> {
    let text = "fn total(order) { let sum = 0.0; for line in order.lines { sum += line.quantity * line.price; } sum }";
    let engine = rhai::Engine::new();
    let script = engine.compile(text).ok()?;
    Some(Box::new(move |order| {
        let order = rhai::serde::to_dynamic(order).ok()?;
        engine.call_fn(&mut rhai::Scope::new(), &script, "total", (order,)).ok()
    }))
}

/// Roto sees a Rust type through methods that are registered for it.
fn roto() -> Option<Pricer> {
    let text = "fn total(customer: String, lines: List[Line]) -> f64 {
                    let sum = 0.0;
                    for line in lines { sum = sum + line.quantity() * line.price(); }
                    sum
                }";
    let library = roto::library! {
        #[clone] type Line = Val<Line>;

        impl Val<Line> {
            fn quantity(line: Val<Line>) -> f64 { line.quantity.into() }
            fn price(line: Val<Line>) -> f64 { line.price }
        }
    };
    let runtime = roto::Runtime::from_lib(library).ok()?;
    let mut package = roto::FileTree::test_file("rules.roto", text, 0).compile(&runtime).ok()?;
    let total = package.get_function::<fn(RotoString, List<Val<Line>>) -> f64>("total").ok()?;
    Some(Box::new(move |order| {
        Some(
            total.call(
                order.customer.as_str().into(),
                order.lines.iter().cloned().map(Val).collect(),
            ),
        )
    }))
}
