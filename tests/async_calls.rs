//! `define_async` and `call_async`.

use minilisp::{
    Error, ErrorKind, FromValue, Handle, Options, Outcome, Pragma, Rule, Script, ScriptBuilder,
    ToValue, Value, minilisp,
};
use minilisp_test_support::guards::{Guard, Guards};
use minilisp_test_support::polling::{
    block_on, block_on_new_threads, count_waits, later, poll_once,
};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::Poll;
use std::time::Duration;

fn host() -> ScriptBuilder {
    Script::builder()
        .define_async("double", |n: i64| later(2 * n))
        .define_async("add", |a: i64, b: i64| later(a + b))
        .define_async("tick", || later(()))
        .define_async("never", std::future::pending::<()>)
}

fn script(text: &str) -> Script {
    host().parse("rules.lisp", text).unwrap()
}

fn host_error(result: Result<impl std::fmt::Debug, Error>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.rule(), Some(Rule::HostErr), "{error}");
    format!("{error:#}")
}

#[test]
fn a_script_calls_an_async_function_as_any_other() {
    for (body, expected, waits) in [
        ("(double n)", "6", 1),
        ("(map double [1, 2, n])", "[2, 4, 6]", 3),
        ("(map (add n) [1, 2])", "[4, 5]", 2),
        ("(foldl add 0 (range 0 n))", "3", 3),
        ("(sort-by (lambda (k) (double (- 0 k))) [1, n, 2])", "[3, 2, 1]", 3),
        ("(catchin (begin (tick ()) fail) (double n))", "6", 2),
        (
            "(newvar (total 0) (begin (for (k [1, 2]) (:= total (add (val total) k))) (val total)))",
            "3",
            2,
        ),
        (
            "(let (a (make-array 2 n)) (begin (array-set 0 (double n) a) (array-items a)))",
            "[6, 3]",
            1,
        ),
        ("(+ (expt 2 70) (double n))", "1180591620717411303430", 1),
        (r#"(str "a" (double n) "é")"#, r#""a6é""#, 1),
    ] {
        for typed in [false, true] {
            let builder = if typed { host().pragma(Pragma::Typed) } else { host() };
            let rules = builder.parse("rules.lisp", &format!("(define (f n) {body})")).unwrap();
            let (value, waited) = count_waits(rules.call_async::<Value>("f", (3,)));
            assert_eq!(value.unwrap().to_string(), expected, "{body}");
            assert!(waited >= waits, "{body} waited {waited} times");
        }
    }
}

#[test]
fn normal_order_waits_only_for_what_it_needs() {
    let text = "(define (from n) (cons (double n) (from (+ n 1))))
                (define evens (from 0))
                (define (f n) (let (unused (never ())) (take n evens)))";
    let rules = host().pragma(Pragma::NormalOrder).parse("lazy.lisp", text).unwrap();
    for _ in 0..2 {
        assert_eq!(
            block_on_new_threads(rules.call_async::<Vec<i64>>("f", (3,))).unwrap(),
            [0, 2, 4]
        );
    }
}

#[test]
fn derived_types_cross_a_wait_and_are_checked() {
    #[derive(ToValue, FromValue, Debug, PartialEq)]
    struct Line {
        product: String,
        price: f64,
    }
    async fn reprice(line: Line) -> Outcome<Line, String> {
        let known = line.product == "tea";
        later(Outcome(if known { Ok(Line { price: 2.5, ..line }) } else { Err(line.product) }))
            .await
    }
    let builder = || Script::builder().pragma(Pragma::Typed).define_async("reprice", reprice);
    let text = "(define (f line) (match (reprice line) [(:Ok new) new] [(:Err _) line]))";
    let rules = builder().parse("rules.lisp", text).unwrap();
    rules.check::<(Line,), Line>("f").unwrap();
    for (product, price) in [("tea", 2.5), ("cake", 1.0)] {
        let line = Line { product: product.into(), price: 1.0 };
        let repriced: Line = block_on_new_threads(rules.call_async("f", (&line,))).unwrap();
        assert_eq!(repriced, Line { price, ..line });
    }
    let mistyped = builder().parse("rules.lisp", "(define (f line) (+ 1 (reprice line)))");
    assert_eq!(mistyped.unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn errors_are_those_of_a_plain_call() {
    let text =
        "(define (inner n) (+ 1 (/ 1 (look n))))\n(define (f n) (+ 1 (inner n)))\n(define k 1)";
    let look = |n: i64| if n < 0 { Err("negative") } else { Ok(n) };
    let plain = Script::builder().define("look", look).parse("rules.lisp", text).unwrap();
    let waiting = Script::builder().define_async("look", move |n: i64| later(look(n)));
    let waiting = waiting.parse("rules.lisp", text).unwrap();
    let shown = |error: Error| (format!("{error:#}"), error.callers(), error.kind());
    for name in ["f", "k", "missing"] {
        for argument in [Value::new(0), Value::new(-1), Value::new("text"), Value::new(1)] {
            assert_eq!(
                shown(block_on(waiting.call_async::<String>(name, (&argument,))).unwrap_err()),
                shown(plain.call::<String>(name, (&argument,)).unwrap_err())
            );
        }
    }
}

#[test]
fn a_call_goes_on_on_any_thread_with_all_that_it_holds() {
    let rules = script(
        r#"(define table (dict (map (lambda (k) (k, (str "v" k))) (range 0 500))))
           (define (f n)
             (let* ((big (range 0 30000)) (cell (ref [])) (push (lambda (x) (:= cell (cons x (val cell))))))
               (begin (for (k (range 0 n)) (push (get (double k) table)) (length (map (add k) [1])) (range 0 30000))
                      ((sum big), (val cell)))))"#,
    );
    let (total, found): (i64, Vec<Option<String>>) =
        block_on_new_threads(rules.call_async("f", (3,))).unwrap();
    assert_eq!(total, 449_985_000);
    assert_eq!(found, ["v4", "v2", "v0"].map(|text| Some(text.to_owned())));
}

#[test]
fn calls_that_take_turns_see_nothing_of_one_another() {
    let rules = script(
        "(define count (ref 0)) (define table (array [0]))
         (define (f n) (begin (:= count (+ (val count) n)) (array-set 0 (+ n (array-get 0 table)) table)
                              (tick ()) ((val count), (array-get 0 table))))",
    );
    for _ in 0..2 {
        let mut calls = [1, 2].map(|n| Box::pin(rules.call_async::<(i64, i64)>("f", (n,))));
        assert!(calls.iter_mut().all(|call| poll_once(call.as_mut()).is_pending()));
        assert_eq!(calls.map(|call| block_on(call).unwrap()), [(1, 1), (2, 2)]);
    }
}

#[test]
fn a_call_that_only_computes_yields() {
    let rules = Script::builder()
        .define("ready", |n: i64| n)
        .define_async("at-once", std::future::ready::<i64>)
        .parse(
            "spin.lisp",
            "(define (spin _) (while #t skip))
             (define (recur n) (recur (+ n 1)))
             (define (allocate _) (while #t (range 0 100)))
             (define (call-rust _) (while #t (ready 1)))
             (define (await-ready _) (while #t (at-once 1)))
             (define (handle _) (while #t (catchin fail skip)))",
        )
        .unwrap();
    for name in ["spin", "recur", "allocate", "call-rust", "await-ready", "handle"] {
        let mut call = pin!(rules.call_async::<()>(name, (0,)));
        assert!((0..3).all(|_| poll_once(call.as_mut()).is_pending()), "{name}");
    }
    let (total, waits) = count_waits(
        script("(define (f n) (sum (range 0 n)))").call_async::<i64>("f", (1_000_000,)),
    );
    assert_eq!(total.unwrap(), 499_999_500_000);
    assert!(waits > 0);
}

#[test]
fn limits_count_across_waits() {
    let text = "(define (steps _) (while #t (tick ())))
                (define (depth n) (+ (double n) (depth n)))
                (define (memory l) (begin (tick ()) (memory (cons (range 0 100) l))))";
    for (name, options, word) in [
        ("steps", (|| Options::new().max_steps(1000)) as fn() -> Options, "steps"),
        ("depth", || Options::new().max_depth(100), "pending"),
        ("memory", || Options::new().max_memory(200_000), "memory"),
        ("steps", || Options::new().timeout(Duration::from_millis(20)), "time"),
    ] {
        let rules = host().options(options).parse("rules.lisp", text).unwrap();
        let (result, waits) = count_waits(async {
            match name {
                "memory" => rules.call_async::<()>(name, ([0; 0],)).await,
                _ => rules.call_async(name, (0,)).await,
            }
        });
        let error = result.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        assert!(error.to_string().contains(word), "{error}");
        assert!((1..1000).contains(&waits) || word == "time", "{name} waited {waits} times");
    }
}

#[test]
fn a_timeout_or_a_stop_ends_a_wait_at_the_next_poll() {
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    let text = "(define (f _) (catchin (never ()) ()))";
    let rules = host()
        .options(move || Options::new().stop_flag(flag.clone()))
        .parse("rules.lisp", text)
        .unwrap();
    let mut call = pin!(rules.call_async::<()>("f", ((),)));
    assert!(poll_once(call.as_mut()).is_pending());
    stop.store(true, SeqCst);
    assert!(matches!(poll_once(call), Poll::Ready(Err(error)) if error.kind() == ErrorKind::Limit));

    let rules = host()
        .options(|| Options::new().timeout(Duration::from_millis(50)))
        .parse("rules.lisp", text);
    let error = block_on(rules.unwrap().call_async::<()>("f", ((),))).unwrap_err();
    assert_eq!((error.kind(), error.location().unwrap().column()), (ErrorKind::Limit, 24));
}

#[test]
fn input_and_output_go_on_across_waits_or_say_why_not() {
    let (lines, factory_calls) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicUsize::new(0)));
    let (sink, calls) = (lines.clone(), factory_calls.clone());
    let options = move || {
        calls.fetch_add(1, SeqCst);
        let sink = sink.clone();
        Options::new().input([1, 2]).output(move |line| sink.lock().unwrap().push(line.to_owned()))
    };
    let text = "(define (echo _) (newvar (n 0) (begin (input n) (output (val n)))))
                (define (f _) (begin (echo ()) (tick ()) (echo ())))
                (define (quiet _) (double 1))";
    let rules = host().options(options).parse("rules.lisp", text).unwrap();
    factory_calls.store(0, SeqCst);
    block_on(rules.call_async::<()>("f", ((),))).unwrap();
    assert_eq!(std::mem::take(&mut *lines.lock().unwrap()), ["1", "2"]);
    assert_eq!(factory_calls.load(SeqCst), 1);

    let message = host_error(block_on_new_threads(rules.call_async::<()>("f", ((),))));
    assert!(message.contains("moved to another thread"), "{message}");
    assert_eq!(*lines.lock().unwrap(), ["1"]);
    assert_eq!(block_on_new_threads(rules.call_async::<i64>("quiet", ((),))).unwrap(), 2);
}

#[test]
fn an_async_function_says_what_to_do_where_nothing_can_wait() {
    let rules = host()
        .define("apply", |function: Value| function.call::<i64>((1,)))
        .parse("rules.lisp", "(define (f n) (double n)) (define (nested _) (apply f))")
        .unwrap();
    for message in [
        host_error(rules.call::<i64>("f", (1,))),
        host_error(rules.instance().call::<i64>("f", (1,))),
        host_error(host().parse("rules.lisp", "(define two (double 1))")),
        host_error(block_on(rules.call_async::<i64>("nested", ((),)))),
    ] {
        assert!(
            message.contains("`double` is async") && message.contains("call_async"),
            "{message}"
        );
    }
}

#[test]
fn a_context_is_lent_across_waits() {
    let rules = host()
        .define_with_context("log", |log: &mut Vec<i64>, n: i64| log.push(n))
        .parse("rules.lisp", "(define (f n) (begin (log n) (log (double n))))")
        .unwrap();
    let mut log = Vec::<i64>::new();
    block_on_new_threads(rules.with_context(&mut log).call_async::<()>("f", (4,))).unwrap();
    assert_eq!(log, [4, 8]);
    assert!(host_error(block_on(rules.call_async::<()>("f", (4,)))).contains("Vec<i64>"));
}

#[test]
fn handles_are_dropped_however_a_call_ends() {
    let guards = Guards::default();
    let maker = guards.clone();
    let rules = host()
        .define_async("open", move || later(maker.make()))
        .define_async("hold", |guard: Handle<Guard>| async move { std::future::pending::<()>().await; guard })
        .define_async("crash", || async { later(()).await; panic!("on purpose") as () })
        .parse(
            "rules.lisp",
            "(define (with work) (lambda (given) (let (own (open ())) (begin (range 0 100000) (work own) (length (map str [given, own]))))))
             (define ends (with (lambda (_) skip))) (define fails (with (lambda (_) (/ 1 0))))
             (define waits (with hold)) (define spins (with (lambda (_) (while #t skip))))
             (define panics (with (lambda (_) (crash ()))))",
        )
        .unwrap();
    assert_eq!(block_on_new_threads(rules.call_async::<i64>("ends", (guards.make(),))).unwrap(), 2);
    assert_eq!(guards.alive(), 0);
    assert!(block_on(rules.call_async::<i64>("fails", (guards.make(),))).is_err());
    assert_eq!(guards.alive(), 0);
    for name in ["waits", "spins"] {
        let mut call = Box::pin(rules.call_async::<i64>(name, (guards.make(),)));
        assert!((0..200).all(|_| poll_once(call.as_mut()).is_pending()));
        assert_eq!(guards.alive(), 2);
        std::thread::scope(|scope| _ = scope.spawn(|| drop(call)));
        assert_eq!(guards.alive(), 0, "{name}");
    }
    let panics = || block_on(rules.call_async::<i64>("panics", (guards.make(),)));
    assert!(catch_unwind(AssertUnwindSafe(panics)).is_err());
    assert_eq!(guards.alive(), 0);
    assert_eq!(block_on(rules.call_async::<i64>("ends", (guards.make(),))).unwrap(), 2);
}

#[test]
fn a_rust_function_may_use_the_threads_values_and_other_scripts() {
    thread_local!(static OWN: RefCell<Option<Value>> = const { RefCell::new(None) });
    OWN.set(Some(minilisp! { (let (l (range 0 5)) (lambda (n) (cons n l))) }.eval().unwrap()));
    let (other, waiting) =
        (script("(define (g n) (range 0 n))"), script("(define (g n) (double n))"));
    let rules = host()
        .define("own", || OWN.with_borrow(|own| own.clone().unwrap()))
        .define("call-own", |n: i64| OWN.with_borrow(|own| own.as_ref().unwrap().call::<Value>((n,))))
        .define("other", move |n: i64| other.call::<Value>("g", (n,)))
        .define_async("waiting", move |n: i64| {
            let waiting = waiting.clone();
            async move { waiting.call_async::<i64>("g", (n,)).await }
        })
        .define("twice", |function: Value, n: Value| function.call::<Value>((function.call::<Value>((n,))?,)))
        .parse(
            "rules.lisp",
            "(define (f n) (let (count (ref 0))
               ((call-own n), (own () n), (length (other 100000)), (waiting n),
                (twice (lambda (l) (begin (:= count (+ (val count) 1)) (range 0 100000) (cons n l))) []), (val count))))
             (define (late _) (let (function (own ())) (begin (tick ()) (function 1))))",
        )
        .unwrap();
    let value: Value = block_on(rules.call_async("f", (7,))).unwrap();
    assert_eq!(
        value.to_string(),
        "([7, 0, 1, 2, 3, 4], [7, 0, 1, 2, 3, 4], 100000, 14, [7, 7], 2)"
    );

    let mut call = Box::pin(rules.call_async::<Vec<i64>>("late", ((),)));
    assert!(poll_once(call.as_mut()).is_pending());
    assert!(host_error(block_on_new_threads(call)).contains("another thread"));
}

#[test]
fn a_function_that_outlives_its_call_is_an_error() {
    let rules =
        script("(define (make n) (lambda (k) (+ n k))) (define (use function) (function 1))");
    let function: Value = block_on(rules.call_async("make", (1,))).unwrap();
    for result in [function.call::<i64>((1,)), block_on(rules.call_async("use", (&function,)))] {
        assert!(host_error(result).contains("belongs to an instance or an async call"));
    }
}

#[test]
fn recursion_through_rust_ends_at_a_limit() {
    static RULES: OnceLock<Script> = OnceLock::new();
    fn again(n: i64) -> std::pin::Pin<Box<dyn Future<Output = Result<i64, Error>> + Send>> {
        Box::pin(RULES.get().unwrap().call_async("f", (n + 1,)))
    }
    let rules = RULES.get_or_init(|| {
        Script::builder()
            .define_async("again", again)
            .define("apply", |function: Value| function.call::<i64>((0,)))
            .parse("rules.lisp", "(define (f n) (+ 1 (again n))) (define (g _) (+ 1 (apply g)))")
            .unwrap()
    });
    for name in ["f", "g"] {
        let small = std::thread::Builder::new().stack_size(3 << 19);
        let thread = small.spawn(move || block_on(rules.call_async::<i64>(name, (0,)))).unwrap();
        assert_eq!(thread.join().unwrap().unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn data_of_any_kind_and_size_crosses_unchanged() {
    let rules = Script::builder().define("same", |value: Value| value);
    let rules = rules.parse("rules.lisp", "(define (f x) (same x))").unwrap();
    for text in [
        r#"(1.5, 1e300, "é", [], (), (a: :X, b: (:Y 1 2)), [(c: 1), (d: 2)], (dict [("k", [1])]), (1, 2))"#,
        "[(expt 2 100), (array [1])]",
        "(map str (range 0 5000))",
        "(foldl (lambda (inner _) (:In inner)) 0 (range 0 500))",
    ] {
        let value = minilisp::Program::parse(text).unwrap().eval().unwrap();
        let copy: Value = block_on(rules.call_async("f", (&value,))).unwrap();
        assert_eq!(copy.to_string(), value.to_string());
    }
    let shared =
        minilisp! { (foldl (lambda (inner _) [inner, inner]) 0 (range 0 100)) }.eval().unwrap();
    let copy: Value = block_on(rules.call_async("f", (&shared,))).unwrap();
    assert_eq!(copy.items().unwrap().len(), 2);
}

#[test]
fn work_in_the_library_makes_a_call_yield_as_steps_do() {
    let text = "
        (define numbers (range 0 20000))
        (define others (range 0 20000))
        (define accents (join \"\" (map (lambda (_) \"é\") numbers)))
        (define huge (expt 7 200000))
        (define turns (ref 0))
        (define (repeat work) (while #t (work ()) (:= turns (add1 (val turns)))))
        (define (count _) (val turns))
        (define (compares _) (repeat (lambda (_) (equal? numbers others))))
        (define (sorts _) (repeat (lambda (_) (sort numbers))))
        (define (prints _) (repeat (lambda (_) (str numbers))))
        (define (shouts _) (repeat (lambda (_) (upper accents))))
        (define (classifies _) (repeat (lambda (_) (letters? accents))))
        (define (multiplies _) (repeat (lambda (_) (* huge huge))))";
    let rules = script(text);
    for name in ["compares", "sorts", "prints", "shouts", "classifies", "multiplies"] {
        let mut instance = rules.instance();
        let is_pending = poll_once(pin!(instance.call_async::<()>(name, ((),)))).is_pending();
        let turns = instance.call::<i64>("count", ((),)).unwrap();
        // A slice of steps alone would be hundreds of turns.
        assert!(is_pending && turns < 30, "{name} took {turns} turns in one poll");
    }
}
