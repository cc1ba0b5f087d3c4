//! Strings, floats, records, variants and dictionaries: their limits, their advice, and Rust's
//! view of them. Test threads have 2 MiB of stack, and our crates are unoptimised here.

use minilisp::{Error, Interpreter, Options, Pragma, Program, Rule, Value, ValueKind, minilisp};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

fn on_both(text: &str, options: &Options) -> [Result<Value, Error>; 2] {
    let program = Program::parse(text).unwrap();
    [program.eval_with(options.clone()), program.trace_with(options.clone()).finish()]
}

#[track_caller]
fn assert_ends(text: &str, options: &Options, expected: &str) {
    for outcome in on_both(text, options) {
        let said = outcome.map_or_else(|error| error.to_string(), |value| format!("{value:?}"));
        assert!(said.contains(expected), "{text}: {said}");
    }
}

const DOUBLE: &str = "(define (double s n) (if0 n s (double (str s s) (sub1 n))))";
const SHARED: &str = "(define (shared _) (foldl (lambda (t _) (:Two t t)) 0 (range 0 60)))";

#[test]
fn strings_and_dictionaries_count_as_live_memory() {
    let options = Options::new().max_memory(1 << 18);
    for hoard in
        [r#"(lambda (l n) ((double "x" 10), l)) []"#, "(lambda (d n) (put n n d)) (dict [])"]
    {
        let text = format!("{DOUBLE} (define (go f a n) (go f (f a n) (add1 n))) (go {hoard} 0)");
        assert_ends(&text, &options, "max_memory");
    }
    let garbage = r#"(sum (map (lambda (_) (string-length (double "x" 16))) (range 0 50)))"#;
    assert_ends(&format!("{DOUBLE} {garbage}"), &options, "3276800");
}

#[test]
fn a_result_past_the_memory_limit_is_never_made() {
    let options = Options::new().max_memory(1 << 20);
    for result in [
        "(double s 60)",
        "(replace \"x\" s s)",
        "(join s (split \"\" (double \"x\" 10)))",
        "(split \"\" s)",
        "(str (shared 0))",
        "(str s s s s s s s s s s s s s s s s)",
    ] {
        let text = format!("{DOUBLE} {SHARED} (let (s (double \"x\" 16)) {result})");
        let peak =
            allocation_counter::measure(|| assert_ends(&text, &options, "max_memory")).bytes_max;
        assert!(peak < 6 << 20, "{result}: {peak}");
    }
}

#[test]
fn work_on_large_data_counts_as_steps_and_notices_the_time() {
    let mut lisp = Interpreter::new();
    lisp.eval(&format!(r#"{DOUBLE} (define s (double "é " 16)) (define t (str s)) (define l (range 0 30000)) (define d (dict (zip l l)))"#)).unwrap();
    for work in [
        "(sort l)",
        "(equal? l l)",
        "(compare d d)",
        "(entries d)",
        "(get l d)",
        "(str l)",
        "(output l)",
        "(= s t)",
        "(upper s)",
        "(string-length s)",
        "(split \" \" s)",
        "(contains? \"x\" s)",
        "(replace \"é\" \"\" s)",
        "(substring 99999 0 s)",
        "(parse-int s)",
    ] {
        for (options, limit) in [
            (Options::new().max_steps(20), "max_steps"),
            (Options::new().timeout(Duration::ZERO), "timeout"),
        ] {
            let error = lisp.eval_with(work, options.output(|_| {})).unwrap_err();
            assert!(error.to_string().contains(limit), "{work}: {error}");
        }
    }
    assert_ends(
        &format!("{SHARED} (size (put (shared 0) 1 (dict [((shared 0), 2)])))"),
        &Options::new().max_steps(20_000),
        "1",
    );
}

#[test]
fn data_nests_a_million_deep() {
    let nest =
        minilisp! { (lambda (wrap) (foldl (lambda (inner _) (wrap inner)) 0 (range 0 1_000_000))) }
            .eval()
            .unwrap();
    let wraps = minilisp! { [(lambda (x) (:In x)), (lambda (x) (in: x)), (lambda (x) (put 0 x (dict [])))] };
    let compare = minilisp! { compare }.eval().unwrap();
    for (wrap, length) in wraps.eval().unwrap().items().unwrap().iter().zip([6, 6, 14]) {
        let value: Value = nest.call((wrap,)).unwrap();
        assert_eq!(compare.call::<i8>((&value, &value)).unwrap(), 0);
        assert_eq!(value.to_string().len(), length * 1_000_000 + 1);
        assert!(format!("{value:?}").len() < 2000);
    }
}

#[test]
fn ten_thousand_fields_tags_and_clauses_are_ordinary() {
    let each = |template: &str| {
        (1..=10_000).map(|n| template.replace('N', &n.to_string())).collect::<String>()
    };
    for text in [
        format!("(let (r ({})) (+ {}))", each("fN: 1,"), each("r.fN ")),
        format!(
            "((lambda (r) (+ {})) ({}..({})))",
            each("r.fN "),
            each("fN: 1,"),
            each("fN: (add1 1),")
        ),
        format!("(match (:t10000 10000) {})", each("[(:tN n) n]")),
        format!("(length (map str [{}]))", each(":tN,")),
        format!("(match 10000 {})", each("[n if (= n N) n]")),
        format!("(match \"10000\" {})", each("[\"N\" N]")),
        format!("(match (:Wide {}) [(:Wide {}) x10000])", each("N "), each("xN ")),
        format!("(match [{}] [[{}] x10000])", each("N,"), each("xN,")),
        format!("(string-length (str {}))", each("(abs 1) ")),
    ] {
        assert_ends(&format!("#![typed] {text}"), &Options::new(), "10000");
        assert_eq!(
            Program::parse(&format!("#![normal_order] {text}")).unwrap().eval_as::<u32>().unwrap(),
            10_000
        );
    }
    let chain = Program::parse(&format!("(lambda (r) r{})", each(".fN"))).unwrap();
    assert!(chain.trace().all(|step| step.to_string().len() < 500));
}

#[test]
fn the_body_of_a_clause_is_a_tail_call() {
    let text = "(define (go n) (match n [0 :Done] [k if (odd? k) (go (- k 1))] [k (go (- k 1))])) (go 500)";
    assert_ends(text, &Options::new().max_depth(20), ":Done");
}

#[test]
fn a_mistake_at_run_time_gets_advice() {
    for (text, advice) in [
        ("(= :A :A)", "`equal?`"),
        (r#"(+ "a" "b")"#, "`(str a b)`"),
        ("(price: 1, name: 2).prize", "did you mean `price`? its fields are `name`, `price`"),
        ("(+ 1 (get 1 (dict [])))", "`unwrap-or`"),
        ("(error 1)", r#"`(error "" e)`"#),
        (r#"(error "no " :Tea "\u{1b}")"#, "Error: no :Tea\u{fffd} at"),
        (r#"(substring "a" 0 1)"#, "`(substring from to s)`"),
    ] {
        assert_ends(text, &Options::new(), advice);
    }
}

#[test]
fn the_standard_types_convert_both_ways() {
    let value = (
        "é".to_owned(),
        'x',
        0.5f32,
        1e-300,
        Some(vec![None, Some(1u8)]),
        BTreeMap::from([(1, true)]),
        HashSet::from([2, 1]),
    );
    let printed =
        r#"("é", "x", 0.5, 1e-300, (:Some [:None, (:Some 1)]), (dict [(1, #t)]), [1, 2])"#;
    assert_eq!(minilisp! { {&value} }.eval().unwrap().to_string(), printed);
    assert_eq!(value, Value::new(&value).to().unwrap());
    assert_eq!(minilisp! { (dict [("a", [2, 2])]) }.eval_as::<HashMap<String, BTreeSet<u8>>>().unwrap()["a"].len(), 1);
    assert_eq!(Value::new(2).to::<f64>().unwrap(), 2.0);
    assert!(
        Value::new(2.0).to::<i64>().is_err()
            && Value::new(1e300).to::<f32>().is_err()
            && Value::new("ab").to::<char>().is_err()
    );
    let kinds =
        minilisp! { [1.0, "", (x: 1), :A, (dict []), sort] }.eval().unwrap().items().unwrap();
    let expected = [
        ValueKind::Float,
        ValueKind::String,
        ValueKind::Record,
        ValueKind::Variant,
        ValueKind::Dictionary,
        ValueKind::Function,
    ];
    assert_eq!(kinds.iter().map(Value::kind).collect::<Vec<_>>(), expected);
    assert_eq!(Value::record([("a b", 1)]).unwrap_err().rule(), Some(Rule::HostErr));
    assert_eq!(Value::dictionary([(&kinds[5], 1)]).unwrap_err().rule(), Some(Rule::Incomparable));
}

#[test]
fn typed_programs_know_the_standard_types() {
    let rates = HashMap::from([("ES", 0.21)]);
    let program = minilisp! { #![typed] (get {"ES": &str} {&rates: &HashMap<&str, f64>}) };
    assert_eq!(
        (program.inferred_type(), program.eval_as().unwrap()),
        (Some("(:None | :Some Float)"), Some(0.21))
    );
    let mut lisp = Interpreter::with_pragmas([Pragma::Typed]).unwrap();
    lisp.define(
        "shop",
        minilisp! { (stock: (dict [("tea", :Low), ("milk", (:Left 2))])) }.eval().unwrap(),
    )
    .unwrap();
    assert!(lisp.eval("(size shop.stock)").is_ok() && lisp.eval("(get 1 shop.stock)").is_err());
    assert!(lisp.define("mixed", minilisp! { (dict [(1, 1), (2, #t)]) }.eval().unwrap()).is_err());
}

#[test]
fn layouts_are_shared_between_programs_and_freed_with_them() {
    let mut lisp = Interpreter::new();
    lisp.define("kept", minilisp! { (y: :Up, x: 1) }.eval().unwrap()).unwrap();
    let mut churn = |from: u32| {
        for n in from..from + 3000 {
            let text = format!("(match kept.y [:T{n} 0] [:Up (+ kept.x (f{n}: 1, x: 2).f{n})])");
            assert_eq!(lisp.eval(&text).unwrap(), Value::new(2));
        }
        lisp.collect_garbage();
    };
    churn(0);
    assert!(allocation_counter::measure(|| churn(3000)).bytes_current < 1 << 18);
}

#[test]
fn a_forwarded_expression_has_fields() {
    macro_rules! x_of {
        ($record:expr, $label:literal) => {
            minilisp! { (let (p (x: $label)) $record.x) }
        };
    }
    assert_eq!(x_of!(p, "a").eval_as::<String>().unwrap(), "a");
}

#[test]
fn an_integer_is_rounded_once_on_its_way_to_a_float() {
    // Each is just past halfway between two floats.
    for power in 26..127 {
        for n in [-1, 1].map(|sign| sign * ((1_i128 << power) + (1 << (power - 24)) + 1)) {
            assert_eq!(Value::new(n).to::<f32>().unwrap(), n as f32, "{n}");
        }
    }
    for power in 55..127 {
        let n = (1_i128 << power) + (1 << (power - 53)) + 1;
        assert_eq!(Value::new(n).to::<f64>().unwrap(), n as f64, "{n}");
    }
    assert!(Value::new(u128::MAX).to::<f32>().is_err());
    let fixed = Program::parse("(fixed 1 (expt 10 400))").unwrap().eval_as::<String>();
    assert_eq!(fixed.unwrap(), format!("1{}.0", "0".repeat(400)));
}

#[test]
fn a_long_string_changes_case_as_if_it_were_done_at_once() {
    let upper = minilisp! { upper }.eval().unwrap();
    let lower = minilisp! { lower }.eval().unwrap();
    let marks = "\u{301}".repeat(5_000);
    let words = [
        "ΟΔΟΣ",
        "Σ",
        "ΑΣ'Α",
        "ΑΣ.ʰ1",
        "ßŉİ",
        &format!("Α{marks}Σ{marks}Α"),
        &format!("ΑΣ{marks}1"),
    ];
    for (word, offset) in words.iter().flat_map(|word| (0..8).map(move |offset| (word, offset))) {
        let text = "-".repeat(offset) + &word.repeat(2 + 9_000 / word.len());
        assert!(upper.call::<String>((&text,)).unwrap() == text.to_uppercase(), "{offset}");
        assert!(lower.call::<String>((&text,)).unwrap() == text.to_lowercase(), "{offset}");
    }
}

#[test]
fn the_logarithm_of_an_integer_of_any_size_is_a_number() {
    for digits in [20, 308, 309, 400, 100_000] {
        let logarithm = minilisp! { (ln (expt 10 {digits})) }.eval_as::<f64>().unwrap();
        let expected = f64::from(digits) * std::f64::consts::LN_10;
        assert!((logarithm / expected - 1.0).abs() < 1e-15, "{logarithm} for {expected}");
    }
    assert!(minilisp! { (ln (- (expt 10 400))) }.eval_as::<f64>().unwrap().is_nan());
}

minilisp::minilisp_fn! {
    #[minilisp(native)]
    fn is_word(text: &str) -> bool { (letters? text) }
}

#[test]
fn a_letter_has_its_combining_marks() {
    let words = ["नमस्ते", "தமிழ்", "น้ำ", "an\u{303}o", "a\u{301}\u{20dd}"];
    let others = ["", "\u{301}", "\u{301}a", "a1\u{301}", "a \u{301}", "नमस्ते।"];
    for (text, expected) in
        words.map(|word| (word, true)).into_iter().chain(others.map(|other| (other, false)))
    {
        assert_eq!(minilisp! { (letters? {text}) }.eval_as::<bool>().unwrap(), expected, "{text}");
        assert_eq!(is_word(text).unwrap(), expected, "{text}");
    }
}
