//! Which functions of a `minilisp_fn!` run as Rust, and what happens where they give up.
//! `native/` compares many random ones with the machine.

#![forbid(unused, nonstandard_style)]

use minilisp::{Error, ErrorKind, FromValue, Options, Rule, ToValue, minilisp_fn};
use minilisp_core::test_support::runs_started;
use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

#[track_caller]
fn natively<T>(call: impl FnOnce() -> Result<T, Error>) -> T {
    let (before, result) = (runs_started(), call().unwrap());
    assert_eq!(runs_started(), before, "it ran on the engine");
    result
}

#[track_caller]
fn on_engine<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let (before, result) = (runs_started(), call());
    assert_ne!(runs_started(), before, "it ran natively");
    result
}

#[derive(Debug, PartialEq, ToValue, FromValue)]
enum Expr {
    Number(i32),
    Name(String),
    Add(Box<Expr>, Box<Expr>),
    Let { name: String, value: Box<Expr>, body: Box<Expr> },
    Sum(Vec<Expr>),
}

#[derive(Debug, PartialEq, ToValue, FromValue)]
struct Cents(u64);

type Rates = HashMap<&'static str, f32>;

minilisp_fn! {
    #[minilisp(native)]
    fn evaluate(expr: &Expr) -> Option<i64> {
        (define (go names e)
          (match e
            [(:Number n) (:Some n)]
            [(:Name name) (get name names)]
            [(:Add a b) (and-then (lambda (x) (map-option (lambda (y) (+ x y)) (go names b))) (go names a))]
            [(:Let l) (and-then (lambda (v) (go (put l.name v names) l.body)) (go names l.value))]
            [(:Sum parts) (:Some (sum (filter-map (go names) parts)))]))
        (go (dict []) expr)
    }

    #[minilisp(native)]
    fn doubled(expr: &Expr) -> Expr {
        (match expr [(:Number n) (:Add expr expr)] [(:Sum parts) (:Sum (map doubled parts))] [_ expr])
    }

    #[minilisp(native)]
    fn converted(amount: Cents, currency: &str, rates: &Rates) -> Cents {
        (round (* (float amount) (unwrap-or 1.0 (get currency rates))))
    }

    #[minilisp(native)]
    fn is_even(n: u32) -> bool { (if0 n #t (is_odd (- n 1))) }

    #[minilisp(native)]
    fn is_odd(n: u32) -> bool { (if0 n #f (is_even (- n 1))) }

    #[minilisp(native)]
    fn longest(times: [Duration; 2]) -> Duration { (foldl max 0 times) }

    #[minilisp(native)]
    fn polymorphic(words: Vec<String>, numbers: &[f64]) -> (String, f64) {
        (define (final l) (match l [[x] x] [(_, rest) (final rest)]))
        (define (adder n) (let (twice (* 2 n)) (lambda (x) (+ x twice))))
        ((final words), ((adder 0.5) (final numbers)))
    }
}

#[test]
fn derived_types_are_read_in_place_and_built() {
    let (number, name) = (|n| Box::new(Expr::Number(n)), |name: &str| Expr::Name(name.into()));
    let body = Expr::Sum(vec![name("x"), name("y"), Expr::Add(number(2), name("x").into())]).into();
    let expr = Expr::Let { name: "x".into(), value: number(20), body };
    assert_eq!(natively(|| evaluate(&expr)), Some(42));
    assert_eq!(natively(|| doubled(&expr)), expr);
    assert_eq!(
        natively(|| doubled(&Expr::Sum(vec![*number(1)]))),
        Expr::Sum(vec![Expr::Add(number(1), number(1))])
    );
    assert_eq!(natively(|| converted(Cents(200), "USD", &[("USD", 1.25)].into())), Cents(250));
    assert!(natively(|| is_odd(101)) && !natively(|| is_even(101)));
    assert_eq!(natively(|| longest([Duration::from_secs(3), Duration::ZERO])).as_secs(), 3);
    assert_eq!(
        natively(|| polymorphic(vec!["a".into(), "b".into()], &[1.0, 2.0])),
        ("b".into(), 3.0)
    );
}

minilisp_fn! {
    #[minilisp(native)]
    fn depth(n: i64) -> i64 { (if0 n 0 (+ 1 (depth (- n 1)))) }

    #[minilisp(native)]
    fn count_down(n: i64, total: i64) -> i64 { (if0 n total (count_down (- n 1) (+ total n))) }

    #[minilisp(native)]
    fn steps(n: i64) -> i64 {
        (newvar (count 0) (begin (let go ((k n)) (when (> k 0) (:= count (+ (val count) 1)) (go (- k 1)))) (val count)))
    }

    #[minilisp(native)]
    fn factorial_mod(n: i64) -> i64 { (mod (foldl * 1 (range 1 (+ n 1))) 1000003) }

    #[minilisp(native)]
    fn first_quotient(l: &[i64]) -> i64 {
        (head (map (lambda (n) (/ 100 n)) l))
    }

    #[minilisp(native)]
    fn table(n: i64) -> i64 { (array-length (make-array n 0)) }

    #[minilisp(native)]
    fn garbage(turns: i64) -> i64 { (sum (map (lambda (_) (table 1000000)) (range 0 turns))) }

    #[minilisp(native)]
    fn spins(l: &[i64]) -> () { (for (n (map (lambda (n) (/ 1 n)) l)) (while #t skip)) }
}

#[test]
fn loops_take_no_stack_and_deep_recursion_goes_to_the_engine() {
    let small_thread = std::thread::Builder::new().stack_size(2 << 20);
    let work = || {
        assert_eq!(natively(|| depth(2_000)), 2_000);
        assert_eq!(natively(|| count_down(1_000_000, 0)), 500_000_500_000);
        assert_eq!(natively(|| steps(100_000)), 100_000);
        assert_eq!(on_engine(|| depth(300_000)).unwrap(), 300_000);
    };
    small_thread.spawn(work).unwrap().join().unwrap();
}

/// Does `work` on a thread that has used all of its stack but about 64 KiB.
fn with_little_stack(stack_size: usize, work: fn()) {
    fn descend(start: usize, bytes: usize, work: fn()) {
        let frame = std::hint::black_box([0u8; 512]);
        if start.saturating_sub(frame.as_ptr() as usize) < bytes {
            descend(start, bytes, work)
        } else {
            work()
        }
        std::hint::black_box(&frame);
    }
    let thread = std::thread::Builder::new().stack_size(stack_size).spawn(move || {
        let start = 0u8;
        // The top of the stack has the thread's own variables.
        descend(&raw const start as usize, stack_size - (64 << 10) - (12 << 10), work);
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn recursion_is_safe_on_any_stack_with_64_kib_free() {
    let work = || {
        assert_eq!(natively(|| depth(20)), 20);
        assert_eq!(on_engine(|| depth(100_000)).unwrap(), 100_000);
        let nest = |inner, _| Expr::Add(Box::new(inner), Box::new(Expr::Number(1)));
        assert_eq!(evaluate(&(0..100).fold(Expr::Number(0), nest)).unwrap(), Some(100));
    };
    for stack_size in [80 << 10, 128 << 10, 512 << 10, 2 << 20] {
        with_little_stack(stack_size, work);
    }
    for stack_size in [128 << 10, 256 << 10, 512 << 10] {
        let deep = || assert_eq!(depth(100_000).unwrap(), 100_000);
        std::thread::Builder::new().stack_size(stack_size).spawn(deep).unwrap().join().unwrap();
    }
}

#[test]
fn a_deep_result_is_converted_or_refused_but_overflows_no_stack() {
    let work = || {
        let nested = |depth: i64| {
            minilisp::minilisp! { (foldl (lambda (inner _) (:Sum [inner])) (:Number 0) (range 0 {depth})) }
                .eval_as::<Expr>()
        };
        assert!(nested(3).is_ok());
        if let Err(error) = nested(120) {
            assert!(error.to_string().contains("too deep to convert on this thread"), "{error}");
        }
    };
    for stack_size in [80 << 10, 2 << 20] {
        with_little_stack(stack_size, work);
    }
}

#[test]
fn a_long_integer_goes_to_the_engine() {
    assert_eq!(natively(|| factorial_mod(20)), 2_432_902_008_176_640_000 % 1_000_003);
    assert_eq!(
        on_engine(|| factorial_mod(21)).unwrap(),
        (51_090_942_171_709_440_000_i128 % 1_000_003) as i64
    );
}

#[test]
fn a_fused_loop_fails_where_the_lists_would() {
    assert_eq!(natively(|| first_quotient(&[50, 1])), 2);
    let error = first_quotient(&[50, 1, 0]).unwrap_err();
    assert_eq!((error.rule(), error.location().unwrap().file()), (Some(Rule::DivZero), file!()));
    assert_eq!(first_quotient(&[]).unwrap_err().rule(), Some(Rule::EmptyList));
    assert_eq!(spins(&[1, 0]).unwrap_err().rule(), Some(Rule::DivZero));
}

#[test]
fn the_limits_hold() {
    assert_eq!(table(1 << 40).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(natively(|| garbage(40)), 40_000_000);
    let limited = || count_down(1_000_000, 0).unwrap_err().kind();
    assert_eq!(Options::new().max_steps(100).scope(limited), ErrorKind::Limit);
    let inside = minilisp::minilisp! { ({|n: i64| count_down(n, 0)} 1000000) };
    assert_eq!(
        inside.eval_with(Options::new().max_steps(100)).unwrap_err().kind(),
        ErrorKind::Limit
    );
    assert_eq!(natively(|| count_down(3, 0)), 6);
}

thread_local! {
    static ASKED: RefCell<Vec<String>> = RefCell::default();
}

fn stock(product: &str) -> Result<Option<u64>, String> {
    ASKED.with_borrow_mut(|asked| asked.push(product.to_owned()));
    match product {
        "sand" => Ok(Some(u64::MAX)),
        "?" => Err("no such product".into()),
        _ => Ok(Some(product.len() as u64)),
    }
}

minilisp_fn! {
    #[minilisp(native)]
    fn in_stock(products: &[&str]) -> i128 {
        (* {3: u8} (sum (filter-map {stock: fn(&str) -> Result<Option<u64>, String>} products)))
    }

    #[minilisp(native)]
    fn is_listed(code: &str) -> bool { (member? code {vec!["ES", "PT"]: Vec<&str>}) }
}

#[test]
fn a_rust_function_is_called_once_even_if_native_code_gives_up_after_it() {
    assert_eq!(natively(|| in_stock(&["tea", "milk"])), 21);
    assert_eq!(ASKED.take(), ["tea", "milk"]);
    assert_eq!(
        on_engine(|| in_stock(&["tea", "sand", "milk"])).unwrap(),
        3 * (i128::from(u64::MAX) + 7)
    );
    assert_eq!(ASKED.take(), ["tea", "sand", "milk"]);
    let error = in_stock(&["tea", "?", "milk"]).unwrap_err();
    assert!(error.to_string().contains("no such product") && error.location().is_some(), "{error}");
    assert_eq!(ASKED.take(), ["tea", "?"]);
    assert!(natively(|| is_listed("PT")));
}

#[derive(ToValue)]
enum State {
    Open,
    #[minilisp(skip)]
    Secret,
}

#[derive(ToValue)]
struct Ticket {
    price: i64,
    state: State,
}

minilisp_fn! {
    fn price(ticket: &Ticket) -> i64 { ticket.price }

    fn price_if_open(ticket: &Ticket, checks: bool) -> i64 { (if checks (match ticket.state [:Open ticket.price]) 0) }

    fn applied(n: i64) -> i64 { ((nth n [add1, sub1]) 10) }
}

#[test]
fn a_part_without_a_value_is_an_error_wherever_the_engine_would_convert_it() {
    let ticket = |state| Ticket { price: 5, state };
    assert_eq!(natively(|| price(&ticket(State::Secret))), 5);
    assert_eq!(price_if_open(&ticket(State::Open), true).unwrap(), 5);
    assert_eq!(price_if_open(&ticket(State::Secret), false).unwrap_err().kind(), ErrorKind::Host);
}

#[test]
fn what_cannot_be_native_runs_on_the_engine() {
    assert_eq!(on_engine(|| applied(1)).unwrap(), 9);
}

minilisp_fn! {
    #![include("tests/programs/constants.lisp")]

    #[minilisp(native)]
    fn is_large(n: i64) -> bool { (andalso (> n limit) (not (member? n exceptions))) }
}

#[test]
fn a_block_with_computed_definitions_is_native_once_they_have_been_evaluated() {
    assert!(is_large(100_001).unwrap());
    assert!(!natively(|| is_large(100_002)));
}
