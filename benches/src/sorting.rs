//! The task of script-bench-rs: a script makes 10,000 Rust objects from random strings that it builds,
//! and quicksorts them by a comparison in Rust.

use crate::{Outcome, median, timed};
use minilisp::{Handle, Script};
use mlua::UserDataRef;
use roto::{List, RotoString, Val};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const COUNT: usize = 10_000;

#[derive(Clone, PartialEq, PartialOrd)]
struct Item(Arc<str>);

static SEED: AtomicU64 = AtomicU64::new(0);

/// A number from 0 up to `bound`. Every language gets the same sequence.
fn random(bound: i64) -> i64 {
    let seed = SEED.load(Ordering::Relaxed).wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    SEED.store(seed, Ordering::Relaxed);
    (seed >> 33) as i64 % bound
}

/// Runs a loaded script, and gives its items and the seconds that the script took.
type Sorter = Box<dyn Fn() -> Outcome<(Vec<Item>, f64)>>;

pub fn run() -> Outcome<()> {
    let languages = [("MiniLisp", ours()?), ("mlua", lua()?), ("Rhai", rhai()?), ("Roto", roto()?)];
    let (mut samples, mut expected) = (vec![Vec::new(); languages.len()], None);
    for _ in 0..15 {
        for ((name, sort), samples) in languages.iter().zip(&mut samples) {
            SEED.store(1, Ordering::Relaxed);
            let (items, seconds) = sort()?;
            let agrees = *expected.get_or_insert_with(|| items.clone()) == items;
            if !agrees || items.len() != COUNT || !items.is_sorted() {
                return Err(format!("{name} gave other items").into());
            }
            samples.push(seconds);
        }
    }
    let medians: Vec<_> = samples.into_iter().map(median).collect();
    println!("{:<10}{:>8}{:>14}", "", "ms", "ours ÷ this");
    for ((name, _), seconds) in languages.iter().zip(&medians) {
        println!("{name:<10}{:>8.1}{:>14.2}", seconds * 1e3, medians[0] / seconds);
    }
    Ok(())
}

fn ours() -> Outcome<Sorter> {
    let script = Script::builder()
        .define("random", random)
        .define("item", |text: &str| Handle::new(Item(text.into())))
        .define("before?", |a: Handle<Item>, b: Handle<Item>| *a < *b)
        .parse("sort.lisp", include_str!("../sorting/sort.lisp"))?;
    Ok(Box::new(move || {
        let (items, seconds) = timed(|| Ok(script.call::<Vec<Handle<Item>>>("sorted", (COUNT,))?))?;
        Ok((items.iter().map(|item| Item::clone(item)).collect(), seconds))
    }))
}

impl mlua::UserData for Item {
    fn add_methods<M: mlua::UserDataMethods<Self>>(methods: &mut M) {
        methods.add_meta_method("__lt", |_, a, b: UserDataRef<Self>| Ok(*a < *b));
    }
}

fn lua() -> Outcome<Sorter> {
    let lua = mlua::Lua::new();
    let load = || -> mlua::Result<mlua::Function> {
        lua.globals().set("random", lua.create_function(|_, bound| Ok(random(bound)))?)?;
        let item = |_: &mlua::Lua, text: mlua::BorrowedStr| Ok(Item((*text).into()));
        lua.globals().set("item", lua.create_function(item)?)?;
        lua.load(include_str!("../sorting/sort.lua")).eval()
    };
    let sorted = load().map_err(|error| error.to_string())?;
    Ok(Box::new(move || {
        let call = || sorted.call::<Vec<UserDataRef<Item>>>(COUNT);
        let (items, seconds) = timed(|| Ok(call().map_err(|error| error.to_string())?))?;
        let items = items.into_iter().map(|item| item.clone()).collect();
        lua.gc_collect().map_err(|error| error.to_string())?;
        Ok((items, seconds))
    }))
}

fn rhai() -> Outcome<Sorter> {
    let mut engine = rhai::Engine::new();
    engine.register_fn("random", random);
    engine.register_fn("item", |text: &str| Item(text.into()));
    engine.register_fn("<", |a: &mut Item, b: Item| *a < b);
    let script = engine.compile(include_str!("../sorting/sort.rhai"))?;
    Ok(Box::new(move || {
        let call = || {
            engine.call_fn::<rhai::Array>(
                &mut rhai::Scope::new(),
                &script,
                "sorted",
                (COUNT as i64,),
            )
        };
        let (items, seconds) = timed(|| Ok(call().map_err(|error| error.to_string())?))?;
        Ok((items.into_iter().map(rhai::Dynamic::cast).collect(), seconds))
    }))
}

fn roto() -> Outcome<Sorter> {
    let library = roto::library! {
        #[clone] type Item = Val<Item>;

        fn random(bound: u64) -> u64 { self::random(bound as i64) as u64 }
        fn item(text: RotoString) -> Val<Item> { Val(Item((*text).into())) }
        fn before(a: Val<Item>, b: Val<Item>) -> bool { a.0 < b.0 }
    };
    let runtime = roto::Runtime::from_lib(library).map_err(|error| error.to_string())?;
    let files = roto::FileTree::test_file("sort.roto", include_str!("../sorting/sort.roto"), 0);
    let mut package = files.compile(&runtime).map_err(|error| error.to_string())?;
    let sorted = package
        .get_function::<fn(u64) -> List<Val<Item>>>("sorted")
        .map_err(|error| error.to_string())?;
    Ok(Box::new(move || {
        let (items, seconds) = timed(|| Ok(sorted.call(COUNT as u64)))?;
        Ok((items.to_vec().into_iter().map(|item| item.0).collect(), seconds))
    }))
}
