//! What Rust gives to a run counts against that run's limits.

use minilisp::{Error, ErrorKind, Options, Script, ScriptBuilder, ToValue, Value, minilisp};
use minilisp_test_support::polling::block_on;
use std::sync::Arc;
use std::time::Duration;

const LIMIT: usize = 1 << 20;

fn limited() -> Options {
    Options::new().max_memory(LIMIT)
}

fn host() -> ScriptBuilder {
    Script::builder().options(limited).define("fetch", |bytes: usize| "x".repeat(bytes))
}

/// `run` must end in Limit, with a peak of at most so many times the limit.
#[track_caller]
fn assert_limit_within(times: usize, run: impl FnOnce() -> Result<Value, Error>) {
    let mut outcome = None;
    let peak = allocation_counter::measure(|| outcome = Some(run())).bytes_max as usize;
    let error = outcome.unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.to_string().contains("max_memory"), "{error}");
    assert!(peak < times * LIMIT, "the peak is {peak} bytes");
}

#[track_caller]
fn assert_each_call_is_limited(script: &Script, name: &str, argument: usize) {
    assert_limit_within(8, || script.call(name, (argument,)));
    assert_limit_within(8, || block_on(script.call_async(name, (argument,))));
    assert_limit_within(8, || script.instance().call(name, (argument,)));
}

#[test]
fn the_results_of_a_rust_function_add_up() {
    let text = "(define (many bytes) (length (map (lambda (_) (fetch bytes)) (range 0 500))))
                (define (two bytes) (let (a (fetch bytes)) (a, (fetch bytes))))
                (define (last bytes) (fetch bytes))
                (define (in-turn bytes) (sum (map (lambda (_) (string-length (fetch bytes))) (range 0 50))))";
    let script = host().parse("rules.lisp", text).unwrap();
    for (name, bytes) in [("many", 900_000), ("many", 9_000), ("two", 900_000), ("last", 1_500_000)]
    {
        assert_each_call_is_limited(&script, name, bytes);
    }
    assert_eq!(script.call::<usize>("in-turn", (900_000,)).unwrap(), 45_000_000);
    assert_eq!(script.instance().call::<usize>("in-turn", (900_000,)).unwrap(), 45_000_000);
}

#[test]
fn so_they_do_in_a_program_on_either_evaluator() {
    let fetch = |bytes: usize| "x".repeat(bytes);
    let many = minilisp! { (length (map (lambda (_) ({fetch} 900_000)) (range 0 500))) };
    let last = minilisp! { ({fetch} 1_500_000) };
    for program in [many, last] {
        assert_limit_within(8, || program.eval_with(limited()));
        assert_limit_within(8, || program.trace_with(limited()).finish());
    }
}

#[test]
fn a_script_that_a_rust_function_calls_does_not_put_off_the_limit() {
    let inner =
        Script::builder().parse("inner.lisp", "(define (churn n) (length (range 0 n)))").unwrap();
    let churn = move |_: ()| inner.call::<i64>("churn", (35_000,));
    let text =
        "(define (grow n) (map (lambda (_) (begin (churn ()) (make-array n 0))) (range 0 2000)))";
    let script = host().define("churn", churn).parse("outer.lisp", text).unwrap();
    assert_limit_within(8, || script.call("grow", (120,)));
}

#[test]
fn what_else_the_thread_holds_neither_counts_nor_hides_anything() {
    let _other = minilisp! { (range 0 1_000_000) }.eval().unwrap();
    let text = "(define (many count) (length (map (lambda (_) (fetch 100_000)) (range 0 count))))
                (define (list-of count) (length (range 0 count)))";
    let script = host().parse("rules.lisp", text).unwrap();
    for _ in 0..20 {
        assert_eq!(script.call::<i64>("many", (8,)).unwrap(), 8);
        assert_eq!(script.call::<i64>("list-of", (50_000,)).unwrap(), 50_000);
        assert_eq!(script.call::<i64>("many", (20,)).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(script.call::<i64>("list-of", (120_000,)).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn the_text_of_tags_and_labels_counts() {
    let name = |number: usize| format!("N{number}{}", "x".repeat(20_000));
    let script = host()
        .define("tagged", move |number: usize| Value::variant(&name(number), [number]))
        .define("labelled", move |number: usize| Value::record([(name(number), number)]))
        .parse(
            "rules.lisp",
            "(define (tags count) (length (map tagged (range 0 count))))
             (define (labels count) (length (map labelled (range 0 count))))
             (define (one-tag count) (length (map (lambda (_) (tagged 0)) (range 0 count))))
             (define (in-turn count) (length (map (lambda (n) (begin (tagged n) n)) (range 0 count))))",
        )
        .unwrap();
    assert_each_call_is_limited(&script, "tags", 2_000);
    assert_each_call_is_limited(&script, "labels", 2_000);
    for name in ["one-tag", "in-turn"] {
        assert_eq!(script.call::<i64>(name, (100,)).unwrap(), 100);
        assert_eq!(script.instance().call::<i64>(name, (100,)).unwrap(), 100);
    }
}

#[derive(ToValue)]
enum Tree {
    Leaf,
    Node(Arc<Tree>, Arc<Tree>),
}

#[test]
fn a_conversion_notices_a_timeout_and_leaves_the_next_one_alone() {
    let double = |tree: Arc<Tree>, _| Arc::new(Tree::Node(tree.clone(), tree));
    let tree = (0..60).fold(Arc::new(Tree::Leaf), double);
    let function = minilisp! { str }.eval().unwrap();
    let options = Options::new().timeout(Duration::from_millis(1));
    let error = function.call_with::<Value>((&tree,), options).unwrap_err();
    assert!(error.to_string().contains("timeout"), "{error}");
    assert_eq!(Value::new(vec!["x".repeat(100_000); 30]).items().unwrap().len(), 30);
}

#[test]
fn data_just_within_the_limit_comes_in() {
    let script = host().parse("rules.lisp", "(define (count items) (length items))").unwrap();
    let numbers = vec![1; 60_000];
    let texts = vec!["x".repeat(100_000); 10];
    for _ in 0..3 {
        assert_eq!(script.call::<usize>("count", (&numbers,)).unwrap(), 60_000);
        assert_eq!(script.instance().call::<usize>("count", (&numbers,)).unwrap(), 60_000);
        assert_eq!(script.call::<usize>("count", (&texts,)).unwrap(), 10);
    }
}

/// Its conversion is written by hand, and takes for granted what cannot fail without a limit.
enum Manual {
    Record(Vec<String>),
    Variant(Vec<String>),
    Dictionary(Vec<String>),
    LastItem(Vec<String>),
}

impl ToValue for Manual {
    fn to_value(&self) -> Value {
        match self {
            Self::Record(lines) => Value::record([("lines", lines)]).unwrap(),
            Self::Variant(lines) => Value::variant("Lines", [lines]).unwrap(),
            Self::Dictionary(lines) => Value::dictionary([(1, lines)]).unwrap(),
            Self::LastItem(lines) => Value::new(lines).items().unwrap().remove(lines.len() - 1),
        }
    }
}

#[test]
fn a_conversion_by_hand_ends_in_limit_and_not_in_a_panic() {
    let script = host().parse("rules.lisp", "(define (same x) x)").unwrap();
    for make in [Manual::Record, Manual::Variant, Manual::Dictionary, Manual::LastItem] {
        let large = make(vec!["x".repeat(1_000); 20_000]);
        let error = script.call::<Value>("same", (&large,)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        let small = make(vec!["x".to_owned()]);
        assert_eq!(script.call::<Value>("same", (&small,)).unwrap(), small.to_value());
    }
}
