//! Scripts: loaded once, and called from anywhere.

use minilisp::{
    Error, ErrorKind, FromValue, Interpreter, Options, Pragma, Script, ScriptBuilder, ToValue,
    Value,
};
use rayon::prelude::*;
use std::error::Error as _;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, expected: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(expected), "{error}");
}

/// Gives the script `tick`, and counts its calls.
fn counting(builder: ScriptBuilder) -> (ScriptBuilder, Arc<AtomicUsize>) {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    (builder.define("tick", move || counter.fetch_add(1, Ordering::Relaxed)), calls)
}

const BANK: &str = r#"
    (define rates (dict [("a", (rate: 1e300, big: (expt 7 50), first: (tick ())))]))
    (define balance (ref 100))
    (define accounts [(:Open balance), (:Open balance)])
    (define (even n) (if0 n (val balance) (odd (- n 1))))
    (define (odd n) (even (- n 1)))
    (define pay (lambda (step account n) (match account [(:Open r) (:= r (- (val r) (* step n)))])))
    (define pay-twice (pay 2 (head accounts)))
    (define (spend n) (let (paid (pay-twice n)) (if (< paid 1000) ((even 4), (size rates)) (0, 0))))
    (define (counter _) (lambda (n) (pay-twice n)))"#;

#[test]
fn calls_share_no_state_and_repeat_no_loading() -> Result<(), Error> {
    let (builder, ticks) = counting(Script::builder());
    let bank = builder.parse("bank", BANK)?;
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(3).build().unwrap();
    let task = |n: i64| {
        let bank = bank.clone();
        runtime.spawn(async move {
            // The script's code then lies elsewhere than on the thread that loaded it.
            minilisp::minilisp! { (map add1) }.eval()?;
            let first = bank.call::<(i64, u8)>("spend", (n,))?;
            tokio::task::yield_now().await;
            Ok::<_, Error>([first, bank.call("spend", (n,))?])
        })
    };
    for (n, task) in (0..).zip((0..50).map(task).collect::<Vec<_>>()) {
        assert_eq!(runtime.block_on(task).unwrap()?, [(100 - 2 * n, 1); 2]);
    }
    assert_eq!(ticks.load(Ordering::Relaxed), 1);

    let kept: Value = bank.call("counter", ())?;
    assert_eq!(
        [kept.call::<i64>((1,))?, bank.call::<(i64, u8)>("spend", (5,))?.0, kept.call((1,))?],
        [98, 90, 96]
    );
    Ok(())
}

#[test]
fn lazy_definitions_are_forced_once_on_a_thread() -> Result<(), Error> {
    let (builder, ticks) = counting(Script::builder().pragma(Pragma::NormalOrder));
    let text = "(define table (+ 10 (tick ()))) (define add (let (k table) (lambda (n) (+ n k))))";
    let script = builder.parse("lazy", text)?;
    script.check::<(u8,), u8>("add")?;
    for _ in 0..3 {
        assert_eq!(script.call::<u8>("add", (1,))?, 11);
    }
    assert_eq!(ticks.load(Ordering::Relaxed), 1);
    Ok(())
}

#[test]
fn under_rayon_each_call_has_its_own_limits() -> Result<(), Error> {
    static SCRIPT: OnceLock<Script> = OnceLock::new();
    let count = |n: u32| SCRIPT.get().unwrap().call::<u32>("count", (n,));
    let script = Script::builder()
        .define("spread", move |n: u32| (0..n).into_par_iter().map(|_| count(400)).sum::<Result<u32, _>>())
        .options(|| Options::new().max_steps(1_000))
        .parse("s", "(define (count n) (if0 n 0 (add1 (count (- n 1))))) (define (all n) (+ (count 400) (spread n)))")?;
    let script = SCRIPT.get_or_init(|| script);
    let totals: Result<Vec<u32>, _> =
        (0..16).into_par_iter().map(|_| script.call("all", (20,))).collect();
    assert_eq!(totals?, [8_400; 16]);
    assert_says(count(5_000), ErrorKind::Limit, "1000 steps");
    assert_eq!(count(400)?, 400);
    Ok(())
}

#[test]
fn the_limits_hold_for_the_load_and_no_file_can_be_read() {
    let limited = Script::builder().options(|| Options::new().max_steps(100));
    assert_says(limited.parse("s", "(define all (range 0 1000))"), ErrorKind::Limit, "at s:1");
    assert_says(
        limited.parse("s", r#"#![include("Cargo.toml")]"#),
        ErrorKind::Refused,
        "can read no file here",
    );
    assert_says(
        limited.clone().define("if", 1).parse("s", ""),
        ErrorKind::Refused,
        "cannot be defined",
    );
    let leaky = limited.define("make", || Value::new(|n: u8| n));
    assert_says(
        leaky.parse("s", "(define f (make ()))"),
        ErrorKind::Host,
        "cannot leave its thread",
    );
    for error in [
        leaky.load("no/such.lisp").unwrap_err(),
        Interpreter::new().load("no/such.lisp").unwrap_err(),
    ] {
        assert_eq!(
            error.source().unwrap().downcast_ref::<std::io::Error>().unwrap().kind(),
            std::io::ErrorKind::NotFound
        );
        assert_says(Err::<(), _>(error), ErrorKind::Refused, "cannot read `no/such.lisp`");
    }
}

#[test]
fn what_a_script_captures_is_dropped_with_it() -> Result<(), Error> {
    let (builder, ticks) = counting(Script::builder());
    for _ in 0..3 {
        builder.parse("s", "(define (f _) (tick ()))")?.call::<u8>("f", ())?;
    }
    drop(builder);
    assert_eq!(Arc::strong_count(&ticks), 1);
    Ok(())
}

#[derive(ToValue, FromValue)]
struct Line {
    price: f64,
    next: Option<Box<Line>>,
}

#[derive(ToValue, FromValue)]
enum Size {
    Small,
    Large(u8),
}

#[test]
fn a_typed_script_is_checked_against_rusts_signature() -> Result<(), Error> {
    let text = "#![typed]
        (define (cost line) (+ line.price (match line.next [:None 0.0] [(:Some l) (cost l)])))
        (define (typo line) line.prize)
        (define (same x) x)
        (define (small? size) (match size [:Small #t]))
        (define (make n) (price: n))
        (define limit 3)";
    let script = Script::builder().parse("s", text)?;
    script.check::<(&Line,), f64>("cost")?;
    script.check::<(Size,), Size>("same")?;
    script.check::<(Line,), Value>("same")?;
    let refusals = [
        (script.check::<(Line,), f64>("cots"), "did you mean `cost`?"),
        (script.check::<(Line,), f64>("typo"), "the Rust type has no field `prize`\n --> s:3:34"),
        (script.check::<(Line,), u8>("cost"), "it has `Float` where Rust has `Int`"),
        (script.check::<(Line, Line), f64>("cost"), "where Rust has"),
        (script.check::<(Size,), bool>("small?"), "leaves out the tag `:Large`"),
        (script.check::<(f64,), Line>("make"), "leaves out the field `next`"),
        (script.check::<(Value,), Value>("same"), "not all known"),
        (script.check::<(), u8>("limit"), "`limit` is not a function"),
        (script.call("nothing", ()), "it defines `cost`, `limit`"),
    ];
    refusals.into_iter().for_each(|(outcome, text)| assert_says(outcome, ErrorKind::Refused, text));
    Script::builder().parse("s", "(define (f x) x.a)")?.check::<(u8,), bool>("f")
}

#[test]
fn a_call_with_too_few_arguments_says_so() -> Result<(), Error> {
    let script = Script::builder().parse("s", "(define (add a b) (+ a b))")?;
    assert_says(
        script.call::<u8>("add", (1,)),
        ErrorKind::Host,
        "too few arguments: after 1 argument",
    );
    assert_eq!(script.call::<Value>("add", (1,))?.call::<u8>((2,))?, 3);
    Ok(())
}

#[test]
fn a_field_of_the_wrong_type_is_shown_where_it_is_used() -> Result<(), Error> {
    #[derive(ToValue)]
    struct Item {
        count: u32,
        price: f64,
    }
    let text = "(define (cost it) (* it.count it.price))\n(define (total items) (sum-floats (map cost items)))";
    let script = Script::builder().pragma(Pragma::Typed).parse("s", text)?;
    let message = script.check::<(Vec<Item>,), f64>("total").unwrap_err().to_string();
    assert!(message.contains("s:1:25") && message.contains("`(float n)`"), "{message}");
    Ok(())
}

#[test]
fn a_function_that_leaves_its_script_keeps_the_scripts_options() -> Result<(), Error> {
    thread_local!(static KEPT: std::cell::RefCell<Vec<Value>> = const { std::cell::RefCell::new(Vec::new()) });
    let text = "
        (define (count _ n) (if0 n 0 (add1 (count () (- n 1)))))
        (define at-load (keep (count ())))
        (define (alone _) (lambda (n) (count () n)))
        (define (in-data _) (rules: [(:Rule (count ()))]))
        (define (given _) (keep (count ())))
        (define (in-rust _) (call-first [(count ())]))";
    let script = Script::builder()
        .define("keep", |function: Value| KEPT.with_borrow_mut(|kept| kept.push(function)))
        .define("call-first", |all: Vec<Value>, n: u32| all[0].call::<u32>((n,)))
        .options(|| Options::new().max_steps(1_000))
        .parse("s", text)?;
    script.call::<()>("given", ())?;
    let rules = script.call::<Value>("in-data", ())?.field("rules").unwrap();
    let mut functions = KEPT.take();
    functions.extend(rules.items().unwrap()[0].payload().unwrap());
    functions.extend([script.call("alone", ())?, script.call("in-rust", ())?]);
    drop(script);

    assert_eq!(functions.len(), 5);
    let apply = minilisp::minilisp! { (lambda (f n) (f n)) }.eval()?;
    for function in functions {
        assert_says(function.call::<u32>((5_000,)), ErrorKind::Limit, "1000 steps");
        // Each call has the steps anew.
        assert_eq!(
            [function.call::<u32>((400,))?, function.call((400,))?, function.call((400,))?],
            [400; 3]
        );
        assert_eq!(function.call_with::<u32>((5_000,), Options::new().max_steps(50_000))?, 5_000);
        let quiet = Options::new().output(|_| {});
        assert_says(function.call_with::<u32>((5_000,), quiet), ErrorKind::Limit, "1000 steps");
        assert_eq!(apply.call::<u32>((&function, 5_000))?, 5_000);
    }
    Ok(())
}

#[derive(Clone, Debug, PartialEq)]
struct ByHand(u8);

impl ToValue for ByHand {
    fn to_value(&self) -> Value {
        self.0.to_value()
    }
}

impl FromValue for ByHand {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self)
    }
}

#[derive(ToValue, FromValue)]
struct Parcel {
    weight: u32,
    stamp: ByHand,
    anything: Value,
}

#[derive(Debug, PartialEq, ToValue, FromValue)]
struct Receipt {
    stamp: ByHand,
}

minilisp::minilisp_fn! {
    fn receipt(parcel: &Parcel) -> Receipt { (stamp: parcel.stamp) }
}

#[test]
fn typed_code_may_pass_on_a_field_that_the_checker_cannot_see_into() -> Result<(), Error> {
    let parcel = || Parcel { weight: 2, stamp: ByHand(7), anything: Value::new("x") };
    let builder = Script::builder().pragma(Pragma::Typed).define("fetch", parcel);
    let text = "(define (heavier p) (weight: (add1 p.weight), ..p))
        (define (receipt p) (stamp: p.stamp))
        (define (fetched _) (receipt (fetch ())))
        (define (adds p) (+ p.weight p.stamp))
        (define (peeks p) p.anything.inside)
        (define (forges _) (stamp: 1))";
    let script = builder.parse("s", text)?;
    script.check::<(Parcel,), Parcel>("heavier")?;
    script.check::<(&Parcel,), Receipt>("receipt")?;
    script.check::<(), Receipt>("fetched")?;
    assert_eq!(script.call::<Receipt>("fetched", ())?, receipt(&parcel())?);
    for (outcome, expected) in [
        (script.check::<(Parcel,), Value>("adds"), "the field `stamp`"),
        (script.check::<(Parcel,), Value>("peeks"), "the field `anything` it uses Rust's `Value`"),
        (script.check::<(), Receipt>("forges"), "the field `stamp` it uses Rust's `ByHand`"),
        (builder.parse("s", "(add1 (fetch ()).stamp)").map(drop), "may only pass it on"),
    ] {
        assert_says(outcome, ErrorKind::Refused, expected);
    }
    Ok(())
}
