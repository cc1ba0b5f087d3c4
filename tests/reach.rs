//! A call converts only what its function can read, and no program can tell.

use minilisp::{Error, Options, Script, ToValue, Value, minilisp_fn};
use minilisp_test_support::{for_each_tape, readers};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

thread_local! {
    static CONVERTED: RefCell<BTreeSet<&'static str>> = RefCell::default();
}

/// An integer that notes its name when it is converted.
struct Probe(&'static str, i64);

impl ToValue for Probe {
    fn to_value(&self) -> Value {
        CONVERTED.with_borrow_mut(|names| names.insert(self.0));
        self.1.to_value()
    }
}

fn converted() -> String {
    Vec::from_iter(CONVERTED.take()).join(" ")
}

#[derive(ToValue)]
struct Line {
    price: Probe,
    sku: Probe,
}

#[derive(ToValue)]
enum Tree {
    Leaf,
    Node(Box<Tree>, Line, Box<Tree>),
}

#[derive(ToValue)]
struct Order {
    id: Probe,
    lines: Vec<Line>,
    gift: Option<Line>,
    stock: BTreeMap<i64, Line>,
    pair: (Probe, Probe),
    tree: Tree,
}

fn order() -> Order {
    let line = |price, sku, n| Line { price: Probe(price, n), sku: Probe(sku, 10 * n) };
    let node = |left, n| {
        Tree::Node(Box::new(left), line("tree.price", "tree.sku", n), Box::new(Tree::Leaf))
    };
    Order {
        id: Probe("id", 1),
        lines: vec![line("first.price", "first.sku", 3), line("price", "sku", 2)],
        gift: Some(line("gift.price", "gift.sku", 4)),
        stock: [(1, line("stock.price", "stock.sku", 5))].into(),
        pair: (Probe("left", 6), Probe("right", 7)),
        tree: (0..40).fold(Tree::Leaf, node),
    }
}

#[test]
fn only_what_can_be_read_is_converted() {
    let helpers = "(define (prices lines) (map .price lines))
        (define (size tree) (match tree [:Leaf 0] [(:Node left line right) (+ (size left) line.sku (size right))]))
        (define rules [(lambda (o) o.id), (lambda (o) (fst o.pair))])";
    for (body, expected) in [
        ("1", ""),
        ("o.id", "id"),
        ("(length o.lines)", ""),
        ("(head o.lines)", "first.price first.sku"),
        ("(sum (prices o.lines))", "first.price price"),
        ("((map str [o.id]), (prices o.lines))", "first.price id price"),
        ("(length (filter (lambda (l) (> l.sku 0)) (reverse o.lines)))", "first.sku sku"),
        ("(match o.gift [(:Some l) l.sku] [:None 0])", "gift.sku"),
        (
            "(match (get 1 (put 2 (head o.lines) o.stock)) [(:Some l) l.price] [_ 0])",
            "first.price stock.price",
        ),
        ("(map (lambda ((_, l)) l.sku) (entries o.stock))", "stock.sku"),
        ("(let ((_, b) o.pair) b)", "right"),
        ("(size o.tree)", "tree.sku"),
        ("(length (sort-by .sku o.lines))", "first.sku sku"),
        ("(match o [(gift: (or :None (:Some (price: 1)))) 0] [(id: n) n])", "gift.price id"),
        ("(map number? [o.pair, o.gift])", ""),
        ("(map (lambda (rule) (rule o)) rules)", "id left"),
        ("(lambda (_) o.id)", "id"),
        ("(str o.pair)", "left right"),
        ("(equal? o.gift :None)", "gift.price gift.sku"),
        ("(host o.pair)", "left right"),
        ("(fst (id: 0, ..o).pair)", "left"),
    ] {
        for pragmas in ["", "#![normal_order]"] {
            let text = format!("{pragmas} {helpers} (define (f o) {body})");
            let script =
                Script::builder().define("host", |_: Value| 0).parse("rules", &text).unwrap();
            script.call::<Value>("f", (order(),)).unwrap();
            assert_eq!(converted(), expected, "{pragmas} {body}");
        }
    }
}

#[test]
fn a_dictionary_is_read_by_its_fields_too() {
    let script = Script::builder()
        .parse("rules", "(define (f d) (match d [(a: l) (+ l.sku d.b.price)]))")
        .unwrap();
    let lines: BTreeMap<_, _> = ["a", "b"].into_iter().zip(order().lines).collect();
    assert_eq!(script.call::<i64>("f", (lines,)).unwrap(), 32);
}

#[test]
fn references_are_followed_unless_the_load_made_them() {
    let text = "(define (local o) (newvar (rest o.lines) (begin (:= rest (tail (val rest))) (head (val rest)).sku)))
        (define slot (ref 0))
        (define reader (ref 0))
        (define _ (:= reader (lambda (_) (val slot))))
        (define (shared o) (begin (:= slot o.pair) ((val reader) ())))";
    let script = Script::builder().parse("rules", text).unwrap();
    assert_eq!(
        (script.call::<i64>("local", (order(),)).unwrap(), converted()),
        (20, "first.sku sku".to_owned())
    );
    assert_eq!(script.call::<(i64, i64)>("shared", (order(),)).unwrap(), (6, 7));
}

#[derive(ToValue)]
enum Payment {
    #[minilisp(skip)]
    Secret,
}

#[derive(ToValue)]
struct Invoice {
    total: i64,
    payment: Payment,
    notes: Vec<String>,
}

minilisp_fn! {
    fn net(invoice: &Invoice) -> i64 { invoice.total }
    fn gross(invoice: &Invoice) -> i64 { (* 2 (net invoice)) }
}

#[test]
fn an_unread_part_cannot_fail_and_counts_towards_no_limit() {
    let invoice =
        Invoice { total: 4, payment: Payment::Secret, notes: vec!["x".repeat(1 << 20); 4] };
    assert_eq!(Options::new().max_memory(1 << 16).scope(|| gross(&invoice)).unwrap(), 8);
    let script = Script::builder().parse("rules", "(define (f i) (+ i.total i.totl))").unwrap();
    let error = script.call::<i64>("f", (&invoice,)).unwrap_err().to_string();
    assert!(
        error.contains("`(notes: …, payment: …, total: 4)`")
            && error.contains("did you mean `total`"),
        "{error}"
    );
}

#[cfg(feature = "serde")]
#[test]
fn serde_leaves_out_what_is_unread_too() {
    struct Unfit;

    impl serde::Serialize for Unfit {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom("unfit"))
        }
    }

    #[derive(serde::Serialize)]
    enum Event {
        Batch { rows: Vec<(u8, Option<Unfit>)>, index: BTreeMap<u8, (Unfit, u8)> },
    }

    let event =
        Event::Batch { rows: vec![(1, None), (2, Some(Unfit))], index: [(0, (Unfit, 4))].into() };
    let text = "(define (f e) (match e [(:Batch b) (+ (sum (map fst b.rows)) (snd (snd (head (entries b.index)))))]))";
    let script = Script::builder().parse("rules", text).unwrap();
    assert_eq!(script.call::<i64>("f", (minilisp::Serde(event),)).unwrap(), 7);
}

#[test]
fn a_program_that_is_too_tangled_to_follow_gets_all_it_needs() {
    let levels = (1..60)
        .map(|n| format!("(define (f{n} o) (if (< o.id 0) (f{0} (f{0} o)) (f{0} o)))", n - 1));
    let text =
        format!("(define (f0 o) o) {} (define (f o) (f59 o).pair)", levels.collect::<String>());
    let script = Script::builder().parse("rules", &text).unwrap();
    assert_eq!(script.call::<(i64, i64)>("f", (order(),)).unwrap(), (6, 7));
}

#[test]
fn random_functions_cannot_tell_a_partly_converted_argument_from_a_whole_one() {
    // A message may show `…` for a part, so errors are compared without theirs.
    let shown = |outcome: Result<Value, Error>| match outcome {
        Ok(value) => Ok(value.to_string()),
        Err(error) => Err(error.without_values().to_string()),
    };
    let (order, counts) = (order(), RefCell::new((0, 0)));
    let (whole, everything) = (order.to_value(), converted());
    for_each_tape(1500, |tape| {
        let text = readers::script(tape);
        let builder = Script::builder().define("host", |value: Value| value);
        let script = builder.parse("random", &text).unwrap_or_else(|refusal| panic!("{refusal}"));
        let outcome = shown(script.call("f", (&order,)));
        let is_partial = converted() != everything;
        assert_eq!(outcome, shown(script.call("f", (&whole,))), "{text}");
        let mut counts = counts.borrow_mut();
        *counts = (counts.0 + 1, counts.1 + usize::from(is_partial && outcome.is_ok()));
    });
    let (all, telling) = counts.into_inner();
    assert!(telling > all / 2, "only {telling} of {all} gave a value from a part of the argument");
}
