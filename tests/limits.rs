//! Depth, width and size. Test threads have 2 MiB of stack, and our crates are unoptimised here.

use minilisp::{Error, ErrorKind, Options, Program, Rule, Term, Value, minilisp};
use std::time::Duration;

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap()
}

fn on_both(program: &Program, options: &Options) -> [Result<Value, Error>; 2] {
    [program.eval_with(options.clone()), program.trace_with(options.clone()).finish()]
}

#[track_caller]
fn assert_gives(text: &str, options: &Options, expected: &str) {
    on_both(&parse(text), options)
        .into_iter()
        .for_each(|outcome| assert_eq!(outcome.unwrap().to_string(), expected));
}

#[track_caller]
fn assert_limit(outcome: Result<Value, Error>, option: &str) {
    let error = outcome.unwrap_err();
    assert!(
        error.rule() == Some(Rule::Limit)
            && error.to_string().contains(option)
            && error.location().is_some(),
        "{error}"
    );
}

#[track_caller]
fn assert_both_limit(text: &str, options: &Options, option: &str) {
    on_both(&parse(text), options).into_iter().for_each(|outcome| assert_limit(outcome, option));
}

const COUNT: &str = "(define (count n) (if0 n 0 (add1 (count (sub1 n)))))";
const SHARED: &str = "(foldl (lambda (t _) (t, t)) 0 (range 0 60))";

#[test]
fn recursion_goes_a_million_deep() {
    assert_eq!(parse(&format!("{COUNT} (count 1_000_000)")).eval_as::<i64>().unwrap(), 1_000_000);
    assert_gives(&format!("{COUNT} (count 50_000)"), &Options::new(), "50000");
}

#[test]
fn endless_recursion_ends_in_limit() {
    assert_limit(parse(&format!("{COUNT} (count -1)")).eval(), "10000000 pending calls");
    assert_gives(&format!("{COUNT} (count 990)"), &Options::new().max_depth(1000), "990");
    assert_both_limit(
        &format!("{COUNT} (count 1010)"),
        &Options::new().max_depth(1000),
        "Options::max_depth",
    );
}

#[test]
fn long_and_left_nested_data_is_printed_compared_and_dropped() {
    let list = minilisp! { (range 0 1_000_000) };
    let nested = minilisp! { (foldl pair 0 (range 0 1_000_000)) };
    for (program, ending) in [(list, " 999998, 999999]"), (nested, " 999998), 999999)")] {
        let value = program.eval().unwrap();
        assert!(value.to_string().ends_with(ending));
        assert!(format!("{value:?}").len() < 2000);
        assert!(value == program.eval().unwrap());
    }
}

#[test]
fn long_chains_of_closures_and_thunks_are_run_and_dropped() {
    let options = Options::new();
    assert_gives(
        "((foldl (lambda (f _) (lambda (n) (add1 (f n)))) abs (range 0 10_000)) 0)",
        &options,
        "10000",
    );
    assert_gives("#![normal_order] (foldl + 0 (range 0 10_000))", &options, "49995000");
    assert_eq!(
        minilisp! { #![normal_order] (foldl + 0 (range 0 300_000)) }.eval().unwrap().to_string(),
        "44999850000"
    );
    assert_eq!(
        minilisp! { (foldl (lambda (f _) (lambda (_) f)) 0 (range 0 1_000_000)) }
            .eval()
            .unwrap()
            .to_string(),
        "#<procedure>"
    );
}

#[test]
fn tail_calls_take_no_space_in_any_form() {
    let forms = [
        "(cond [#f 0] [else GO])",
        "(let* ((a 1) ((b, c) (2, 3))) GO)",
        "(begin 1 GO)",
        "(andalso #t GO)",
        "(orelse #f GO)",
        "(if0 0 GO 1)",
        "(catchin fail GO)",
    ];
    for form in forms {
        for call in [
            "(go (sub1 n))",
            "(other (sub1 n))",
            "((fst (go, 0)) (sub1 n))",
            "(foldr (lambda (m _) (go m)) 0 [(sub1 n)])",
        ] {
            let text = format!(
                "(define (go n) (if0 n 7 {})) (define (other n) (go n)) (go 500)",
                form.replace("GO", call)
            );
            assert_gives(&text, &Options::new().max_depth(20), "7");
        }
    }
}

#[test]
fn brackets_nest_a_thousand_deep() {
    let nest =
        |open: &str, close: &str, depth| format!("{}0{}", open.repeat(depth), close.repeat(depth));
    assert_gives(&format!("#![typed] {}", nest("(add1 ", ")", 1000)), &Options::new(), "1000");
    assert_gives(
        &format!("#![normal_order] {}", nest("[", "]", 1000)),
        &Options::new(),
        &nest("[", "]", 1000),
    );
    assert_gives(
        &format!(
            "((lambda ({}) x) {})",
            nest("(", ",)", 997).replace('0', "x"),
            nest("(", ",)", 997)
        ),
        &Options::new(),
        "0",
    );
    assert!(
        parse(&nest("(add1 ", ")", 1000)).trace().take(3).all(|step| step.to_string().len() < 1000)
    );
    for depth in [1001, 1_000_000] {
        assert!(
            Program::parse(&nest("(", ")", depth))
                .unwrap_err()
                .to_string()
                .contains("nested more than 1000")
        );
    }
}

#[test]
fn a_source_may_have_sixteen_mebibytes() {
    let text = |bytes: usize| format!("1;{}", "x".repeat(bytes - 2));
    assert_eq!(parse(&text(16 << 20)).eval_as::<i64>().unwrap(), 1);
    assert!(
        Program::parse(&text((16 << 20) + 1))
            .unwrap_err()
            .to_string()
            .starts_with("the source is larger than 16 MiB")
    );
}

#[test]
fn wide_forms_are_ordinary_input() {
    const WIDTH: usize = 10_000;
    let each = |template: &str| {
        (1..=WIDTH)
            .map(|n| template.replace('N', &n.to_string()).replace('P', &(n - 1).to_string()))
            .collect::<String>()
    };
    let (names, ones) = (each("xN "), each("1 "));
    let programs = [
        format!("(length [{}])", each("N,")),
        format!("(+ {ones})"),
        format!("(if (<= {}) 10000 0)", each("N ")),
        format!("((lambda ({names}) (+ {names})) {ones})"),
        format!("((fst ((lambda ({names}) (+ {names})), 0)) {})", each("(abs 1) ")),
        format!("((lambda ({}) (+ {names})) {})", each("(xN,) "), each("(1,) ")),
        format!("(let ({}) (+ {names}))", each("(xN (abs 1))")),
        format!("(let* ((x0 0) {}) x10000)", each("(xN (add1 xP))")),
        format!("(let (({}) ({})) x10000)", each("xN,"), each("N,")),
        format!("(define (f0 n) n) {} (f10000 0)", each("(define (fN n) (fP (add1 n)))")),
        format!("(cond {} [else 0])", each("[(= N 10000) N]")),
    ];
    for text in programs {
        assert_gives(&format!("#![typed] {text}"), &Options::new(), "10000");
        assert_eq!(parse(&format!("#![normal_order] {text}")).eval_as::<usize>().unwrap(), WIDTH);
    }
}

#[test]
fn a_refusal_lists_a_hundred_mistakes_and_counts_the_rest() {
    let message =
        Program::parse(&format!("[{}]", "nope,\n".repeat(10_000))).unwrap_err().to_string();
    assert_eq!(message.matches("unbound name").count(), 100);
    assert!(message.ends_with("and 9900 more mistakes"));
}

#[test]
fn a_type_that_doubles_is_refused() {
    let bindings: String = (1..100).map(|n| format!("(p{n} (p{}, p{}))", n - 1, n - 1)).collect();
    let error = Program::parse(&format!("#![typed] (let* ((p0 []) {bindings}) 0)")).unwrap_err();
    assert!(error.to_string().starts_with("the type of this expression is too large"), "{error}");
    let shared = parse(&format!("#![typed] (let* ((p0 1) {bindings}) p99)"));
    assert!(shared.inferred_type().unwrap().len() < 3000);
}

#[test]
fn the_size_of_an_integer_is_checked_before_the_work() {
    let options = Options::new();
    for text in [
        "(expt 2 4194304)",
        "(expt 3 (expt 10 30))",
        "(let (n (expt 2 4194303)) (+ n n))",
        "(let (n (expt 2 4000000)) (* n n))",
    ] {
        assert_both_limit(text, &options, "Options::max_integer_bits");
    }
    assert_eq!(parse("(expt 2 4194303)").eval().unwrap().to_string().len(), 1_262_612);
    assert_both_limit(
        &format!("(if #t {} 0)", "9".repeat(50)),
        &options.clone().max_integer_bits(100),
        "100 bits",
    );
    assert_gives("(- (sqrt (sub1 (expt 4 5000))) (expt 2 5000))", &options, "-1");
    assert_gives(
        "[(/ -4611686018427387904 -1), (/ -9223372036854775808 -1)]",
        &options,
        "[4611686018427387904, 9223372036854775808]",
    );
}

#[test]
fn arithmetic_in_place_leaves_shared_integers_alone() {
    let functions = "(define (same n) n) (define (via n) (same n)) (define (choose n) (if0 n (* n n) n))
        (define (keep r) (:= r (* 1 (val r)))) (define (power n k) (if0 k (+ n 0) (* 2 (power n (sub1 k)))))";
    for operand in [
        "(same big)",
        "(via big)",
        "(choose big)",
        "(keep cell)",
        "(power big 0)",
        "(let (k (+ big 0)) k)",
    ] {
        let text = format!(
            "{functions} (let* ((big (expt 2 200)) (cell (ref big)) (sum (+ (* {operand} 3) {operand}))) [(/ sum big), (/ (val cell) big)])"
        );
        assert_gives(&text, &Options::new(), "[4, 1]");
    }
}

#[test]
fn memory_time_and_steps_end_in_limit() {
    let hoard = "(letrec (go (lambda (l) (go (0, l)))) (go []))";
    assert_both_limit(hoard, &Options::new().max_memory(1 << 18), "Options::max_memory");
    assert_both_limit(
        "(letrec (go (lambda (l n) (go (n, l) (add1 n)))) (go [] (expt 2 100000)))",
        &Options::new().max_memory(1 << 20),
        "1 MiB of memory",
    );
    assert_both_limit(
        &format!("{COUNT} (count -1)"),
        &Options::new().max_memory(1 << 20),
        "memory",
    );
    assert_both_limit(hoard, &Options::new().max_steps(100), "Options::max_steps");
    assert_both_limit(
        "(while #t skip)",
        &Options::new().timeout(Duration::from_millis(5)),
        "Options::timeout",
    );
    assert_gives("(length (range 0 1000))", &Options::new().max_memory(1 << 18), "1000");
}

#[test]
fn a_huge_shared_value_is_abbreviated_or_ends_in_limit() {
    let value = parse(SHARED).eval().unwrap();
    assert!(value == parse(SHARED).eval().unwrap() && format!("{value} {value:?}").len() < 5000);
    assert_eq!(parse(&format!("#![normal_order] {SHARED}")).eval().unwrap(), value);
    assert_both_limit(&format!("(output {SHARED})"), &Options::new(), "memory");
    for outcome in on_both(&parse(&format!("(+ (expt 7 100000) {SHARED})")), &Options::new()) {
        let error = outcome.unwrap_err();
        assert!(error.kind() == ErrorKind::TypeError && error.to_string().len() < 1000, "{error}");
    }
}

#[test]
fn a_lazy_result_without_end_is_limit() {
    let options = Options::new().max_depth(2_000);
    assert_both_limit("#![normal_order] (letrec (x (add1 x)) x)", &options, "needs itself");
    assert_both_limit("#![normal_order] (rec (lambda (ones) (1, ones)))", &options, "no end");
    assert_both_limit(
        "#![normal_order] (define (from n) (n, (from (add1 n)))) (from 0)",
        &options,
        "max_depth",
    );
}

#[test]
fn deep_terms_are_normalised_printed_and_dropped() {
    let term = Term::parse("(let (two (lambda (f x) (f (f x)))) (two two two two))")
        .unwrap()
        .normalize()
        .unwrap();
    assert_eq!(term.eta_reduce().to_string().matches('(').count(), 65_536 + 2);
}

#[test]
fn what_no_machine_can_hold_is_limit_with_the_limits_lifted() {
    let lifted = Options::new().max_memory(usize::MAX).max_integer_bits(u64::MAX);
    for text in [
        "(expt 2 (expt 2 62))",
        "(expt 3 (expt 2 70))",
        "(expt 7 (expt 2 50))",
        &format!("(output {SHARED})"),
    ] {
        assert_both_limit(text, &lifted, "the system does not have");
    }
}

/// `levels` times, `wrap` puts `a` twice into something that is the next `a`.
fn doubled(levels: usize, wrap: &str) -> String {
    format!("(foldl (lambda (a _) {wrap}) 1 (range 0 {levels}))")
}

const SHARING: [&str; 6] = [
    "(a, a)",
    "[a, a]",
    "(left: a, right: a)",
    "(:Node a 0 a)",
    "(dict [(1, a), (2, a)])",
    "(array [a, a])",
];

#[test]
fn shared_data_of_any_kind_is_too_long_to_print_before_any_is_written() {
    // To write as much as the default limit allows would take a quarter of a million steps.
    let options = Options::new().max_steps(10_000);
    let with_itself = "(let (b (array [a, a])) (begin (array-push b b) b))";
    for wrap in SHARING.into_iter().chain([with_itself]) {
        assert_both_limit(&format!("(str {})", doubled(80, wrap)), &options, "max_memory");
    }
    let long_tag = format!("(:{} a a)", "T".repeat(20_000));
    assert_both_limit(&format!("(str {})", doubled(17, &long_tag)), &options, "max_memory");
    let long_label = format!("({}: a, b: a)", "l".repeat(20_000));
    assert_both_limit(&format!("(str {})", doubled(17, &long_label)), &options, "max_memory");
}

#[test]
fn a_text_that_just_fits_is_printed_whatever_is_shared() {
    let ring = "(let (b (array [a, a])) (begin (array-push (b, b) b) b))";
    for wrap in SHARING.into_iter().chain([ring]) {
        let program = parse(&format!("(output {})", doubled(13, wrap)));
        let length = parse(&doubled(13, wrap)).eval().unwrap().to_string().len();
        let limited = |bytes| Options::new().max_memory(bytes).output(|_| ());
        program.eval_with(limited(length + 200)).unwrap();
        assert_limit(program.eval_with(limited(length - 1)), "max_memory");
    }
}

#[test]
fn a_comparison_of_shared_data_finds_the_first_difference() {
    for wrap in &SHARING[..5] {
        let big = doubled(80, wrap);
        let text = format!(
            "(let* ((x {big}) (y {big}))
               [(compare [x, y, 1] [y, x, 2]), (compare [x, x, (x, 2)] [y, y, (y, 1)]), (compare x x), (compare x y)])"
        );
        assert_gives(&text, &Options::new(), "[-1, 1, 0, 0]");
        let with_function = parse(&format!("(let (x ({big}, add1)) (equal? x x))"));
        assert_eq!(with_function.eval().unwrap_err().rule(), Some(Rule::Incomparable));
    }
}

#[test]
fn a_search_in_pieces_finds_what_lies_across_their_ends() {
    let text = "(define (at part text) (string-length (head (split part text))))";
    let script = minilisp::Script::builder().parse("search.lisp", text).unwrap();
    for part in ["x", "né€dle"] {
        for before in ((1 << 17) - 6..(1 << 17) + 3).chain([3 << 17]) {
            let text = format!("a{}{part}{}", "é".repeat(before), "€".repeat(100_000));
            assert_eq!(script.call::<usize>("at", (part, text)).unwrap(), 1 + before);
        }
    }
}
