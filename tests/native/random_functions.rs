//! Random typed functions give what the machine gives, whether their native code finishes or gives up.

use minilisp::{Error, FromValue, Interpreter, Options, ToValue, Value};
use minilisp_core::{cli_support, test_support};
use minilisp_syntax::source::Source;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Clone, Debug, ToValue, FromValue)]
struct Line {
    product: String,
    quantity: i64,
    price: f64,
}

#[derive(Clone, Debug, ToValue, FromValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

#[derive(Clone, Debug, ToValue, FromValue)]
enum Tree {
    Leaf(i64),
    Fork(Box<Tree>, Box<Tree>),
}

#[derive(Clone, ToValue)]
#[minilisp(rename_all = "kebab-case")]
struct Order {
    id: u64,
    small: i8,
    #[minilisp(as = "i128")]
    cents: i32,
    weight: f32,
    is_gift: bool,
    note_a: String,
    note_b: std::rc::Rc<str>,
    letter: char,
    #[minilisp(string)]
    address: std::net::Ipv4Addr,
    origin: (u16, f64),
    limit: Option<u32>,
    codes: Box<[u8]>,
    tags: BTreeSet<i16>,
    first: Line,
    lines: Vec<Line>,
    discount: Discount,
    tree: Tree,
    stock: HashMap<String, u32>,
    by_code: BTreeMap<u8, i64>,
    scanned: std::rc::Rc<BTreeMap<String, i64>>,
}

/// Its text with the definitions before it, its Rust function, and the conversion of its result.
type Function = (
    &'static str,
    fn(i64, f64, &str, &[i64], &Order) -> Result<String, Error>,
    fn(Value) -> Result<String, Error>,
);

include!(concat!(env!("OUT_DIR"), "/functions.rs"));

thread_local! {
    static NOTES: RefCell<Vec<i64>> = RefCell::default();
}

fn noted(n: i64) -> Result<i64, String> {
    NOTES.with_borrow_mut(|notes| notes.push(n));
    if n == 7 { Err("unlucky".into()) } else { Ok(n / 2) }
}

fn shown(result: impl std::fmt::Debug) -> String {
    format!("{result:?}")
}

fn order(id: u64, weight: f32, lines: usize, discount: Discount) -> Order {
    let line = |n: usize| Line {
        product: format!("tea {}", n % 2),
        quantity: 3 - n as i64,
        price: 0.5 * n as f64,
    };
    Order {
        id,
        small: -5,
        cents: 1999,
        weight,
        is_gift: lines > 1,
        note_a: " Ünï ".into(),
        note_b: "zebra".into(),
        letter: 'ß',
        address: [10, 0, 0, 1].into(),
        origin: (3, -0.25),
        limit: (lines > 0).then_some(9),
        codes: [104, 105, 33][..lines.min(3)].into(),
        tags: [5, -1, 3].into(),
        first: line(9),
        lines: (0..lines).map(line).collect(),
        discount,
        tree: Tree::Fork(
            Tree::Leaf(2).into(),
            Tree::Fork(Tree::Leaf(-4).into(), Tree::Leaf(i64::MAX / 2).into()).into(),
        ),
        stock: [("tea".into(), 4), ("milk".into(), 0), (String::new(), 8)].into(),
        by_code: [(1, 10), (7, 70)].into(),
        scanned: std::rc::Rc::new([("tea".into(), 1), ("a".into(), 2)].into()),
    }
}

/// What a call gave, and the calls of `noted` that it made.
fn observed(call: impl FnOnce() -> Result<String, Error>) -> (Result<String, Error>, Vec<i64>) {
    (call(), NOTES.take())
}

#[test]
fn native_code_agrees_with_the_machine_and_the_engine() {
    let coupon = || Discount::Coupon { code: "WEL".into() };
    let inputs: [(i64, f64, &str, &[i64], Order); 8] = [
        (3, 1.25, "tea", &[4, 1, 3, 1], order(12, 1.5, 3, Discount::Percent(12.5))),
        (1, 2.5, "a,b", &[97, 98], order(2, 3.0, 2, coupon())),
        (-7, -0.5, "42", &[5, -6, 7, 2, 9], order(5, 0.1, 4, Discount::None)),
        (0, 0.0, "", &[], order(0, 0.0, 0, Discount::None)),
        (-1, -0.0, "Σας é", &[0], order(1, -1.0, 1, coupon())),
        (
            i64::MAX,
            f64::NAN,
            "+9223372036854775808",
            &[i64::MAX, 1],
            order(u64::MAX, f32::INFINITY, 2, Discount::Percent(f64::NAN)),
        ),
        (i64::MIN, f64::INFINITY, "1e999", &[i64::MIN, -1], order(1 << 63, f32::NAN, 1, coupon())),
        (
            (1 << 53) + 1,
            9.3e18,
            "\0\u{85}",
            &[1 << 62, 0xd800],
            order(1 << 62, 1e30, 3, Discount::None),
        ),
    ];
    let (mut native_functions, mut native_calls, mut values) = (0, 0, 0);
    for &(text, call, convert) in FUNCTIONS {
        let calls_before = native_calls;
        for (a, x, s, l, o) in &inputs {
            let about = format!("{}\nwith a = {a}", text.lines().rev().nth(1).unwrap());
            let limits =
                || Options::new().max_steps(200_000).max_integer_bits(1 << 12).max_memory(1 << 22);
            let (on_engine, engine_notes) = observed(|| limits().scope(|| call(*a, *x, s, l, o)));
            if on_engine.as_ref().is_err_and(|error| error.kind() == minilisp::ErrorKind::Limit) {
                continue;
            }
            let runs_before = test_support::runs_started();
            let (result, notes) = observed(|| call(*a, *x, s, l, o));
            native_calls += usize::from(test_support::runs_started() == runs_before);
            values += usize::from(result.is_ok());
            // The text of an error has its place and its callers.
            let in_full =
                |result: &Result<String, Error>| result.clone().map_err(|error| error.to_string());
            assert_eq!((in_full(&result), &notes), (in_full(&on_engine), &engine_notes), "{about}");

            let mut lisp = Interpreter::new();
            let arguments = [
                ("a", Value::new(a)),
                ("x", Value::new(x)),
                ("s", Value::new(s)),
                ("l", Value::new(l)),
                ("o", Value::new(o)),
            ];
            arguments
                .into_iter()
                .chain([("noted", Value::new(noted))])
                .for_each(|(name, value)| lisp.define(name, value).unwrap());
            let (on_machine, machine_notes) = observed(|| {
                convert(
                    cli_support::trace(&mut lisp, Source::new("text", text), Options::new())?
                        .finish()?,
                )
            });
            let by_rule = |result: Result<String, Error>| result.map_err(|error| error.rule());
            assert_eq!((by_rule(result), notes), (by_rule(on_machine), machine_notes), "{about}");
        }
        native_functions += usize::from(native_calls > calls_before);
    }
    println!(
        "{native_functions} of {} functions ran natively, in {native_calls} of the {values} calls that gave a value",
        FUNCTIONS.len()
    );
    assert!(
        FUNCTIONS.len() >= 300
            && native_functions * 10 >= FUNCTIONS.len() * 8
            && native_calls * 4 >= values * 3
    );
}
