//! Derived types: their values, their errors, and typed code over them.

use minilisp::{Error, ErrorKind, FromValue, Interpreter, Pragma, Program, ToValue, Value};
use minilisp::{minilisp, minilisp_fn};
use minilisp_test_support::for_each_tape;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::marker::PhantomData;

macro_rules! both_ways {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, ToValue, FromValue, Serialize, Deserialize)]
        $item
    )*};
}

both_ways! {
    struct Unit;
    struct Empty {}
    struct Id(u64);
    struct Point(i32, f64, char);
    struct Rose(Vec<Rose>);
    struct Line { product: String, id: Id, price: f64, r#type: Option<Option<i128>> }
    struct Order { lines: Vec<Line>, stock: BTreeMap<(String, u8), Tree<Point>> }
    enum Tree<T> { Nothing, Leaf(T), Fork(Box<Tree<T>>, Box<Self>), Named { rose: Rose, unit: Unit, empty: Empty } }
}

struct Tape<'a>(std::slice::Iter<'a, u8>);

impl Tape<'_> {
    fn byte(&mut self) -> u8 {
        self.0.next().copied().unwrap_or(0)
    }

    fn wide(&mut self) -> u64 {
        u64::from_le_bytes([(); 8].map(|()| self.byte()))
    }

    fn float(&mut self) -> f64 {
        Some(f64::from_bits(self.wide())).filter(|float| !float.is_nan()).unwrap_or(0.5)
    }

    fn many<T, All: FromIterator<T>>(&mut self, make: impl Fn(&mut Self) -> T) -> All {
        (0..self.byte() % 3).map(|_| make(self)).collect()
    }

    fn rose(&mut self, depth: u8) -> Rose {
        Rose(if depth == 0 { Vec::new() } else { self.many(|tape| tape.rose(depth - 1)) })
    }

    fn tree(&mut self) -> Tree<Point> {
        match self.byte() % 4 {
            0 => Tree::Nothing,
            1 => Tree::Leaf(Point(self.wide() as i32, self.float(), self.byte().into())),
            2 => Tree::Fork(self.tree().into(), self.tree().into()),
            _ => Tree::Named { rose: self.rose(40), unit: Unit, empty: Empty {} },
        }
    }

    fn order(&mut self) -> Order {
        let text = |tape: &mut Self| tape.many::<_, String>(|tape| char::from(tape.byte()));
        let line = |tape: &mut Self| {
            let r#type =
                [None, Some(None), Some(Some(-i128::from(tape.wide())))][tape.byte() as usize % 3];
            Line { product: text(tape), id: Id(tape.wide()), price: tape.float(), r#type }
        };
        Order {
            lines: self.many(line),
            stock: self.many(|tape| ((text(tape), tape.byte()), tape.tree())),
        }
    }
}

#[test]
fn values_come_back_equal_directly_and_through_their_text() {
    for_each_tape(300, |tape| {
        let order = Tape(tape.iter()).order();
        let value = order.to_value();
        assert_eq!(value.to::<Order>().unwrap(), order);
        if !value.to_string().contains("inf") {
            assert_eq!(
                Program::parse(&value.to_string()).unwrap().eval_as::<Order>().unwrap(),
                order
            );
        }
        #[cfg(feature = "serde")]
        {
            assert_eq!(minilisp::Serde(&order).to_value(), value);
            assert_eq!(value.to::<minilisp::Serde<Order>>().unwrap().0, order);
        }
    });
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(outcome: Result<T, Error>, expected: &[&str]) {
    let error = outcome.unwrap_err().to_string();
    assert!(expected.iter().all(|part| error.contains(part)), "{error}");
}

#[test]
fn a_failed_conversion_names_its_path_and_the_near_name() {
    let line = |price| format!(r#"(product: "", id: 1, type: :None, {price})"#);
    let order =
        |last| format!("(stock: (dict []), lines: [{0}, {0}, {1}])", line("price: 1"), line(last));
    let stock = |tree| format!(r#"(lines: [], stock: (dict [(("a", 1), {tree})]))"#);
    let cases: [(String, &[&str]); 6] = [
        (order("price: #t"), &["expected a number, found `#t`, in `lines[2].price`"]),
        (order("prize: 1"), &["unknown field `prize`, in `lines[2]`", "did you mean `price`?"]),
        (order(""), &["missing field `price`, in `lines[2]`"]),
        (stock("(:Laef 1)"), &["unknown tag `:Laef`", "did you mean `:Leaf`?"]),
        (stock("(:Leaf 1 2)"), &["expected `:Leaf` with 1 part"]),
        (stock("(:Fork :Nothing (:Leaf (1, 2, 3)))"), &[r#"in `stock[("a", 1)].Fork.1.Leaf.2`"#]),
    ];
    for (text, expected) in cases {
        let value = Program::parse(&text).unwrap().eval().unwrap();
        assert_fails(value.to::<Order>(), expected);
        #[cfg(feature = "serde")]
        assert_fails(value.to::<minilisp::Serde<Order>>(), expected);
    }
}

#[derive(Debug, PartialEq, ToValue, FromValue)]
struct Generic<'a, I: Iterator, Marker, const N: usize = 1>
where
    I::Item: Copy,
{
    #[minilisp(rename = "first-items")]
    items: [I::Item; N],
    name: std::borrow::Cow<'a, str>,
    #[minilisp(skip)]
    marker: PhantomData<Marker>,
}

#[derive(Debug, ToValue, FromValue)]
enum Connection {
    Closed,
    #[minilisp(skip)]
    #[expect(dead_code, reason = "it only has to exist")]
    Open(std::time::Instant),
}

#[derive(ToValue, FromValue)]
enum Never {}

#[test]
fn attributes_and_generics() {
    type Concrete = Generic<'static, std::ops::Range<u8>, std::fs::File>;
    let generic = Concrete { items: [7], name: "n".into(), marker: PhantomData };
    assert_eq!(generic.to_value().to_string(), r#"(first-items: [7], name: "n")"#);
    assert_eq!(generic.to_value().to::<Concrete>().unwrap().items, [7]);

    let open = [Connection::Closed, Connection::Open(std::time::Instant::now())];
    assert_fails(Value::record([("a", &open)]), &["is skipped"]);
    assert_fails(Value::variant("A", [&open]), &["is skipped"]);
    assert_fails(Value::dictionary([(1, &open)]), &["is skipped"]);
    assert_fails(minilisp! { {&open} }.eval(), &["Host-Err: `Connection::Open` is skipped"]);
    assert_fails(minilisp! { length }.eval().unwrap().call::<u8>((&open,)), &["is skipped"]);
    assert_eq!(open.to_value().tag().unwrap(), "Error");
    assert!(Value::new(1).to::<Never>().is_err());
}

#[test]
fn no_program_gets_the_stand_in_for_data_without_a_value() {
    struct Wrapper(Connection);

    impl ToValue for Wrapper {
        fn to_value(&self) -> Value {
            (1, self.0.to_value()).to_value()
        }
    }

    let open = || Connection::Open(std::time::Instant::now());
    let identity = minilisp! { (lambda (x) x) }.eval().unwrap();
    for value in [
        open().to_value(),
        Value::new(open()),
        Value::list([open()]),
        Value::tuple([Value::new(1), Value::new(open())]),
        vec![Wrapper(open())].to_value(),
    ] {
        assert_fails(identity.call::<Value>((&value,)), &["Host-Err", "is skipped"]);
        assert_fails(Interpreter::new().define("x", value.clone()), &["is skipped"]);
        assert_fails(Value::record([("a", value)]), &["is skipped"]);
    }
    assert_fails(minilisp! { {Wrapper(open())} }.eval(), &["is skipped"]);
    assert_fails(minilisp! { ({move || open().to_value()} ()) }.eval(), &["is skipped"]);

    let lookalike = Value::variant("Error", ["`Connection::Open` is skipped"]).unwrap();
    assert_eq!(identity.call::<Value>((&lookalike,)).unwrap(), lookalike);
}

#[derive(ToValue, FromValue)]
struct Chain(Option<Box<Chain>>, u32);

#[derive(ToValue, FromValue)]
struct Endless(Box<Endless>);

#[test]
fn a_recursive_value_of_any_depth_goes_in_and_is_limit_on_the_way_out() {
    let chain = (1..100_000).fold(Chain(None, 0), |rest, n| Chain(Some(rest.into()), n));
    let rose = (0..100_000).fold(Rose(Vec::new()), |inner, _| Rose(vec![inner]));
    let measure = minilisp! {
        (define (sum (rest, n) total) (match rest [:None total] [(:Some rest) (sum rest (+ n total))]))
        (define (depth rose n) (if (null? rose) n (depth (head rose) (add1 n))))
        (lambda (chain rose) ((sum chain 0), (depth rose 0)))
    };
    let measured: (u64, u32) = measure.eval().unwrap().call((&chain, &rose)).unwrap();
    assert_eq!(measured, (4_999_950_000, 100_000));
    let errors = [
        chain.to_value().to::<Chain>().err(),
        rose.to_value().to::<Rose>().err(),
        Value::new(1).to::<Endless>().err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::Limit; 3]);
    // Rust's own drop would overflow the stack.
    std::mem::forget((chain, rose));
}

struct ByHand(u8);

impl FromValue for ByHand {
    fn from_value(value: &Value) -> Result<Self, Error> {
        value.to().map(Self)
    }
}

#[derive(ToValue)]
struct Partly {
    known: u8,
    anything: Value,
}

type Cents = i64;
type Lines = [Line];
type Prices = BTreeMap<String, Option<f64>>;

minilisp_fn! {
    fn leaves(tree: &Tree<Point>) -> Vec<Point> {
        (match tree [(:Leaf p) [p]] [(:Fork a b) (append (leaves a) (leaves b))] [_ []])
    }
    fn mirror(tree: Tree<Id>) -> Tree<Id> {
        (match tree [(:Fork a b) (:Fork (mirror b) (mirror a))] [other other])
    }
    fn height(rose: &Rose) -> u8 { (add1 (foldl max 0 (map height rose))) }
    fn first(point: Point) -> Cents { (let ((n, _, _) point) n) }
    fn raise(lines: &Lines) -> Vec<Line> { (map (lambda (l) (price: (* 2 l.price), ..l)) lines) }
    fn line(id: Cents) -> Line { (product: "tea", id: id, price: 1.5, type: (:Some :None)) }
    fn price(prices: &Prices) -> f64 { (match (get "tea" prices) [(:Some (:Some p)) p] [_ 0.0]) }
    fn known(partly: &Partly) -> u8 { partly.known }
}

#[test]
fn typed_functions_see_through_derives_and_aliases() -> Result<(), Error> {
    let (point, leaf) = (Point(1, 2.0, 'x'), |id| Box::new(Tree::Leaf(Id(id))));
    assert_eq!(
        leaves(&Tree::Fork(Tree::Nothing.into(), Tree::Leaf(point.clone()).into()))?,
        std::slice::from_ref(&point)
    );
    assert_eq!(mirror(Tree::Fork(leaf(1), leaf(2)))?, Tree::Fork(leaf(2), leaf(1)));
    assert_eq!((height(&Rose(vec![Rose(Vec::new())]))?, first(point)?), (2, 1));
    assert_eq!(raise(&[line(4)?])?, [Line { price: 3.0, ..line(4)? }]);
    assert_eq!(price(&[("tea".into(), Some(2.5))].into())?, 2.5);
    assert_eq!(known(&Partly { known: 3, anything: Value::new(()) })?, 3);
    Ok(())
}

#[test]
fn typed_splices_take_derived_types_and_any_parameter() -> Result<(), Error> {
    let (tea, price_of) = (line(1)?, |line: Line| line.price);
    let (by_hand, count) =
        (|given: ByHand| given.0, |record: Value| record.fields().map_or(0, |fields| fields.len()));
    let program = minilisp! {
        #![typed]
        (({price_of: fn(Line) -> f64} (price: 2.0, ..{tea.clone(): Line})), ({by_hand: fn(ByHand) -> u8} 3),
         ({count: fn(Value) -> usize} (a: [1], b: (:C 1 (2, 3)))), ({|| 5: fn() -> u8} ()), {&tea: &Line}.product)
    };
    assert_eq!(program.eval()?.to_string(), r#"(2.0, 3, 2, 5, "tea")"#);
    assert_eq!(program.inferred_type(), Some("(Float, Int, Int, Int, Line.product)"));
    Ok(())
}

#[test]
fn a_typed_interpreter_knows_derived_types() -> Result<(), Error> {
    let mut lisp = Interpreter::with_pragmas([Pragma::Typed])?;
    lisp.define("tea", line(1)?)?;
    lisp.define("grow", |tree: Tree<u8>| Tree::Fork(tree.clone().into(), tree.into()))?;
    lisp.define("never", |endless: Endless| endless)?;
    assert_eq!(lisp.eval("(grow (:Leaf tea.id))")?.to_string(), "(:Fork (:Leaf 1) (:Leaf 1))");
    assert_fails(lisp.eval("tea.prize"), &["no field `prize`", "did you mean `price`?"]);
    assert_fails(lisp.eval("(grow (:Leaf tea.price))"), &["expected an integer"]);
    assert_fails(
        lisp.eval("(match (grow :Nothing) [:Nothing 0] [(:Leaf n) n] [(:Fork _ _) 2])"),
        &["no clause for `:Named`"],
    );
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn serde_types_that_describe_themselves_and_those_that_have_no_value() {
    use minilisp::Serde;

    let json = serde_json::json!({ "a": [1, -2.5, "x", null, [], { "b": u64::MAX }], "c": true });
    assert_eq!(Serde(&json).to_value().to::<Serde<serde_json::Value>>().unwrap().0, json);

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Event {
        Sold { id: Option<u8>, at: (u8, u8), tree: Tree<u8> },
    }
    let event = Event::Sold {
        id: Some(1),
        at: (2, 3),
        tree: Tree::Fork(Tree::Nothing.into(), Tree::Leaf(4).into()),
    };
    assert_eq!(Serde(&event).to_value().to::<Serde<Event>>().unwrap().0, event);

    let deep = Program::parse(
        "(foldl (lambda (a b) [(if (equal? a 0) b a)]) [] (map (lambda (_) 0) (range 0 5000)))",
    );
    let error = deep.unwrap().eval_as::<Serde<serde_json::Value>>().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn the_hidden_items_shadow_no_type() {
    #[derive(ToValue)]
    struct FieldsOfStudy(u8);

    #[derive(ToValue)]
    struct Study_(u8);

    #[derive(ToValue)]
    struct Study {
        fields: FieldsOfStudy,
        more: Study_,
    }

    let study = Study { fields: FieldsOfStudy(1), more: Study_(2) };
    let sum = minilisp! { #![typed] (let (s {study: Study}) (+ s.fields s.more)) };
    assert_eq!(sum.eval_as::<u8>().unwrap(), 3);
}

#[test]
fn an_integer_does_not_become_an_infinite_float() {
    assert_fails(minilisp! { (expt 10 400) }.eval_as::<f64>(), &["fits a float"]);
    assert_eq!(minilisp! { (expt 10.0 400) }.eval_as::<f64>().unwrap(), f64::INFINITY);
}
