//! Rust and MiniLisp calling each other.

use minilisp::{
    Error, ErrorKind, FromValue, Interpreter, Options, Pragma, Program, Rule, Value, ValueKind,
    minilisp,
};
use minilisp_core::{cli_support, test_support};
use std::cell::{Cell, RefCell};
use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

fn on_both(program: &Program) -> [Result<Value, Error>; 2] {
    [program.eval(), program.trace().finish()]
}

#[track_caller]
fn assert_prints(program: &Program, expected: &str) {
    on_both(program)
        .into_iter()
        .for_each(|outcome| assert_eq!(outcome.unwrap().to_string(), expected));
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, expected: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(expected), "{error}");
}

#[test]
fn integers_convert_exactly_or_not_at_all() {
    macro_rules! check {
        ($($type:ty)*) => {$(
            for (bound, past) in [(<$type>::MIN, minilisp! { sub1 }), (<$type>::MAX, minilisp! { add1 })] {
                assert_eq!(format!("{:.2}", Value::new(bound)), bound.to_string());
                assert_eq!(Value::new(bound).to::<$type>().unwrap(), bound);
                assert_says(past.eval().unwrap().call::<$type>((bound,)), ErrorKind::Host, stringify!($type));
            }
        )*};
    }
    check!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
}

#[cfg(feature = "num-bigint-0_5")]
#[test]
fn big_integers_convert() {
    for text in [
        "0",
        "-1",
        "128",
        "-129",
        "-340282366920938463463374607431768211456",
        "18446744073709551615",
    ] {
        let big: num_bigint::BigInt = text.parse().unwrap();
        assert_eq!(Value::new(&big).to_string(), text);
        assert_eq!(Program::parse(text).unwrap().eval_as::<num_bigint::BigInt>().unwrap(), big);
    }
}

#[test]
fn a_conversion_error_says_what_and_where() {
    let program = minilisp! { [(1, [#t]), (2, [#f, 3])] };
    assert_says(
        program.eval_as::<Vec<(u8, Vec<bool>)>>(),
        ErrorKind::Host,
        "expected a boolean, found `3`, in item 1 of part 1 of item 1",
    );
    assert_says(program.eval_as::<[Value; 3]>(), ErrorKind::Host, "expected a list of 3 items");
    assert_says(
        minilisp! { (1, 2) }.eval_as::<Vec<u8>>(),
        ErrorKind::Host,
        "expected a list, found `(1, 2)`",
    );
    assert_says(
        minilisp! { ({|_: u8, n: u8| n} 1 #t) }.eval(),
        ErrorKind::Host,
        "in argument 2 of a Rust function",
    );
}

#[test]
fn values_can_be_inspected_and_compared() {
    let parts =
        minilisp! { (let (f (lambda (x) x)) (1, #t, [], (), f, (ref 0), f, (lambda (x) x))) }
            .eval()
            .unwrap()
            .parts()
            .unwrap();
    let kinds: Vec<_> = parts[..6].iter().map(Value::kind).collect();
    assert_eq!(
        kinds,
        [
            ValueKind::Integer,
            ValueKind::Boolean,
            ValueKind::EmptyList,
            ValueKind::Tuple,
            ValueKind::Function,
            ValueKind::Reference
        ]
    );
    assert!(parts[4] == parts[6] && parts[4] != parts[7] && parts[5] == parts[5].clone());
    assert_eq!(minilisp! { [(expt 2 100)] }.eval().unwrap(), Value::new([1u128 << 100]));
}

#[test]
fn rust_functions_are_curried() {
    let digits = |a: i64, b: i64, c: i64, d: i64, e: i64, f: i64| {
        [a, b, c, d, e, f].iter().fold(0, |n, digit| 10 * n + digit)
    };
    assert_prints(&minilisp! { (map ({digits} 1 2 3 4 (add1 4)) [6, 7]) }, "[123456, 123457]");
    assert_prints(&minilisp! { ({|_: ()| Value::new(|n: i64| -n)} () 5) }, "-5");
    assert_prints(
        &minilisp! { #![normal_order] (foldl {|a: i64, b: (i64,)| a + b.0} 0 (map (lambda (n) (n,)) (range 0 1000))) },
        "499500",
    );
}

#[test]
fn errors_of_rust_functions_keep_their_source() {
    for outcome in on_both(&minilisp! { (catchin ({|n: i64| u8::try_from(n)} 300) 0) }) {
        let error = outcome.unwrap_err();
        assert_eq!(error.rule(), Some(Rule::HostErr));
        assert!(error.source().unwrap().is::<std::num::TryFromIntError>());
    }
    assert_says(
        minilisp! { ({|_: ()| Err::<(), _>("no stock".to_owned())} ()) }.eval(),
        ErrorKind::Host,
        "no stock",
    );
}

fn call_back(function: Value, argument: Value) -> Result<Value, Error> {
    function.call((argument,))
}

#[test]
fn our_own_errors_pass_through_a_callback() {
    for outcome in on_both(&minilisp! { ({call_back} (lambda (n) (/ 1 n)) 0) }) {
        assert_says(outcome, ErrorKind::Error, "Div-Zero");
    }
    assert_prints(&minilisp! { (catchin ({call_back} (lambda (_) fail) 0) 7) }, "7");
}

#[test]
fn a_callback_shares_the_limits_and_the_input_and_output() {
    let program = minilisp! { (newvar (n 0) (begin ({call_back} (lambda (_) (begin (input n) (output (val n)))) 0) (input n) (val n))) };
    let lines = Rc::new(RefCell::new(Vec::new()));
    let options = || {
        let lines = lines.clone();
        Options::new().input([1, 2]).output(move |text| lines.borrow_mut().push(text.to_owned()))
    };
    assert_eq!(
        [program.eval_with(options()).unwrap(), program.trace_with(options()).finish().unwrap()],
        [2, 2].map(Value::new)
    );
    assert_eq!(*lines.borrow(), ["1", "1"]);

    let lift = |f: Value| f.call_with::<()>((), Options::new().max_steps(u64::MAX));
    for program in [
        minilisp! { ({lift} (lambda (_) (while #t skip))) },
        minilisp! { (while #t ({lift} (lambda (_) ()))) },
    ] {
        assert_says(
            program.eval_with(Options::new().max_steps(5_000)),
            ErrorKind::Limit,
            "5000 steps",
        );
        assert_says(
            program.trace_with(Options::new().max_steps(5_000)).finish(),
            ErrorKind::Limit,
            "5000 steps",
        );
    }
}

#[test]
fn callbacks_nest_only_so_deep() {
    let program = |depth: u32| minilisp! { (letrec (f (lambda (n) (if0 n 0 (add1 ({call_back} f (sub1 n)))))) (f {depth})) };
    assert_prints(&program(200), "200");
    on_both(&program(1_000_000))
        .into_iter()
        .for_each(|outcome| assert_says(outcome, ErrorKind::Limit, "nested more than 200"));
}

#[test]
fn a_kept_value_survives_collections() {
    test_support::collect_often(true);
    for outcome in on_both(
        &minilisp! { (newvar (sum (expt 10 30)) ((range 0 3), (lambda (n) (:= sum (+ n (val sum)))))) },
    ) {
        let (list, add) = outcome.unwrap().to::<(Value, Value)>().unwrap();
        for n in 1..=50 {
            Program::parse("(map add1 (range 0 50))").unwrap().eval().unwrap();
            assert_eq!(add.call::<u128>((1,)).unwrap(), 10u128.pow(30) + n);
        }
        assert_eq!(list.to_string(), "[0, 1, 2]");
    }
}

#[test]
fn a_function_works_in_any_other_program_order_or_evaluator() {
    let makers = [
        minilisp! { (lambda (a (b, c)) [(+ a b), c]) },
        minilisp! { #![normal_order] (lambda (a (b, c)) [(+ a b), c]) },
    ];
    let users = [
        minilisp! { (lambda (f) (map (f (+ 0 1)) [((* 2 1), 4)])) },
        minilisp! { #![normal_order] (lambda (f) (map (f (+ 0 1)) [((* 2 1), 4)])) },
    ];
    for function in makers.iter().flat_map(on_both).map(Result::unwrap) {
        for user in users.iter().flat_map(on_both) {
            assert_eq!(user.unwrap().call::<Value>((&function,)).unwrap().to_string(), "[[3, 4]]");
        }
        let mut lisp = Interpreter::new();
        lisp.define("f", function).unwrap();
        assert_eq!(lisp.eval("(f 1 (2, 4))").unwrap().to_string(), "[3, 4]");
    }
    let foreign = minilisp! { ({|_: ()| minilisp! { (lambda (n) (* n n)) }.eval()} () 3) };
    assert_eq!(
        foreign.trace().map(|step| step.rule()).collect::<Vec<_>>(),
        [Rule::LookupHit, Rule::HostCall, Rule::HostCall]
    );
}

#[test]
fn a_panic_unwinds_to_the_caller_and_corrupts_nothing() {
    let mut lisp = Interpreter::new();
    lisp.define("explode", |n: i64| -> i64 { panic!("at {n}") }).unwrap();
    lisp.define("call", call_back).unwrap();
    lisp.eval("(define kept (ref [1]))").unwrap();
    for _ in 0..300 {
        let text = "(catchin (+ 1 (call (lambda (n) (begin (:= kept [n]) (explode n))) 7)) 0)";
        let panic =
            catch_unwind(AssertUnwindSafe(|| lisp.eval_with(text, Options::new().max_steps(50))))
                .unwrap_err();
        assert_eq!(panic.downcast_ref::<String>().unwrap(), "at 7");
    }
    assert_eq!(
        lisp.eval("(append (val kept) [(length (range 0 100000))])").unwrap().to_string(),
        "[7, 100000]"
    );
    assert_eq!(minilisp! { fail }.eval().unwrap_err().kind(), ErrorKind::Fail);
    assert_prints(&minilisp! { (length (range 0 100)) }, "100");
}

#[test]
fn an_interpreter_keeps_definitions_and_references() {
    let mut lisp = Interpreter::new();
    assert_eq!(
        lisp.eval("(define k 1) (define cell (ref 0)) (define (get _) k)").unwrap().to_string(),
        "()"
    );
    assert_eq!(lisp.eval("(define k 2) (k, (get ()))").unwrap().to_string(), "(2, 1)");
    assert_says(
        lisp.eval("(define k 3) (begin (:= cell 1) cel)"),
        ErrorKind::Refused,
        "did you mean `cell`",
    );
    assert_says(
        lisp.eval("(define k 4) (define j (:= cell (+ 5 (val cell)))) error"),
        ErrorKind::Error,
        "raised",
    );
    assert_eq!(lisp.eval("(k, (val cell))").unwrap().to_string(), "(2, 5)");
    assert_says(lisp.eval("j"), ErrorKind::Refused, "unbound name `j`");
    assert_says(lisp.eval("#![typed] 1"), ErrorKind::Refused, "not made with `#![typed]`");
    ["if", "two words", "", "_", "+"].into_iter().for_each(|name| {
        assert_says(lisp.define(name, 1), ErrorKind::Refused, "cannot be defined")
    });
}

#[test]
fn a_lazy_interpreter_keeps_endless_definitions_and_retries_failed_ones() {
    let mut lisp = Interpreter::with_pragmas([Pragma::NormalOrder]).unwrap();
    lisp.eval("(define (from n) (n, (from (add1 n)))) (define naturals (from 0)) (define bad (1, (/ 1 0)))").unwrap();
    (0..2).for_each(|_| assert_says(lisp.eval("bad"), ErrorKind::Error, "Div-Zero"));
    assert_eq!(lisp.eval("((head (tail naturals)), (fst bad))").unwrap().to_string(), "(1, 1)");
}

#[test]
fn a_typed_interpreter_keeps_the_constraints_of_what_ran() {
    let mut lisp = Interpreter::with_pragmas([Pragma::Typed]).unwrap();
    lisp.define("prices", vec![1u8]).unwrap();
    lisp.define("pair-value", Value::new((1, true))).unwrap();
    lisp.eval("(define cell (ref [])) (define (id x) x)").unwrap();
    assert_says(lisp.eval("(begin (:= cell [#t]) (+ 1 #t))"), ErrorKind::Refused, "mismatched");
    assert_says(lisp.eval("(begin (:= cell prices) error)"), ErrorKind::Error, "raised");

    (0..500).for_each(|_| {
        assert_eq!(lisp.eval("(if (id (snd pair-value)) (id 1) 2)").unwrap(), Value::new(1))
    });
    assert_says(lisp.eval("(not (head (val cell)))"), ErrorKind::Refused, "expected a boolean");
    assert_says(lisp.define("call", call_back), ErrorKind::Refused, "is not known");
}

#[test]
fn what_a_rust_function_captures_is_dropped_with_its_interpreter() {
    let (calls, mut lisp, _kept) = (Rc::new(Cell::new(0)), Interpreter::new(), Value::new([1]));
    let counted = calls.clone();
    lisp.define("count", move |n: u32| counted.set(counted.get() + n)).unwrap();
    lisp.eval("(map count [1, 2])").unwrap();
    drop(lisp);
    assert_eq!((calls.get(), Rc::strong_count(&calls)), (3, 1));
}

#[test]
fn the_memory_limit_counts_an_interpreters_definitions_and_no_one_elses() {
    let (mut lisp, options) = (Interpreter::new(), Options::new().max_memory(1 << 20));
    let _unrelated = Value::list(0..200_000);
    let mut outcomes = (0..40)
        .map(|n| lisp.eval_with(&format!("(define list{n} (range 0 5000))"), options.clone()));
    assert!(outcomes.position(|outcome| outcome.is_err()).is_some_and(|failed| failed > 8));
}

#[test]
fn values_work_in_destructors_while_their_thread_ends() {
    struct Host(Interpreter, std::sync::mpsc::Sender<String>);

    impl Drop for Host {
        fn drop(&mut self) {
            self.1.send(self.0.eval("(map add1 kept)").unwrap().to_string()).unwrap();
        }
    }

    thread_local!(static HOST: RefCell<Option<Host>> = const { RefCell::new(None) });
    let (sender, results) = std::sync::mpsc::channel();
    let thread = std::thread::spawn(move || {
        HOST.with_borrow_mut(|host| {
            host.insert(Host(Interpreter::new(), sender)).0.define("kept", [1, 2])
        })
        .unwrap();
    });
    thread.join().unwrap();
    assert_eq!(results.recv().unwrap(), "[2, 3]");
}

#[test]
fn a_typed_script_cannot_cause_a_type_error_through_rust() {
    let mut lisp = Interpreter::with_pragmas([Pragma::Typed]).unwrap();
    lisp.define("call", |function: Value| function.call::<i64>((1,))).unwrap();
    lisp.define("many", Value::list(0..60_000)).unwrap();
    assert_says(
        lisp.eval("(call (length many))"),
        ErrorKind::Host,
        "expected a function, found `60000`",
    );
}

#[derive(Debug)]
struct Tree(usize);

impl FromValue for Tree {
    fn from_value(value: &Value) -> Result<Self, Error> {
        if value.kind() == ValueKind::Integer {
            Ok(Self(1))
        } else {
            value.to::<(Self, Self)>().map(|(a, b)| Self(a.0 + b.0))
        }
    }
}

#[test]
fn converting_a_huge_or_deep_value_ends_in_limit() {
    let nest =
        minilisp! { (lambda (shares n) (foldl (lambda (t _) (t, (if shares t 0))) 0 (range 0 n))) }
            .eval()
            .unwrap();
    assert_eq!(nest.call::<Tree>((true, 4)).unwrap().0, 16);
    assert_says(
        nest.call_with::<Tree>((true, 60), Options::new().max_memory(1 << 20)),
        ErrorKind::Limit,
        "memory",
    );
    assert_says(nest.call::<Tree>((false, 100_000)), ErrorKind::Limit, "too deep to convert");
}

#[test]
fn a_one_off_closure_is_dropped_after_its_last_use() {
    let (capture, mut lisp) = (Rc::new(1), Interpreter::new());
    let closure = || {
        let held = capture.clone();
        move |n: i64| n + *held
    };
    let apply = lisp.eval("(define kept [1]) (lambda (f n) (f (length (range 0 n))))").unwrap();
    for work in [1, 100_000] {
        assert_eq!(apply.call::<i64>((Value::new(closure()), work)).unwrap(), work + 1);
        assert_eq!(Rc::strong_count(&capture), 1);
    }
    lisp.define("f", closure()).unwrap();
    lisp.eval("(f 1)").unwrap();
    lisp.define("f", 0).unwrap();
    assert_eq!(Rc::strong_count(&capture), 1);
}

#[test]
fn a_detached_run_shares_nothing_with_the_run_outside() {
    let job = |_: ()| {
        let program = minilisp! { (begin (output 1) (length (range 0 50_000))) };
        let tight = Options::new().detached().max_depth(5).max_memory(1 << 12);
        minilisp! { (foldl + 0 (map (lambda (n) (length (range 0 n))) [1, 2])) }
            .eval_with(tight)?;
        assert_eq!(program.trace_with(Options::new().detached()).take(900).count(), 900);
        program.eval_with(Options::new().detached())
    };
    let program = minilisp! { (foldr (lambda (n rest) (if0 n 0 (+ rest (if (= n 99) ({job} ()) 0)))) 0 (range 1 100)) };
    let options = Options::new().max_steps(500).max_depth(200).output(|text| panic!("got {text}"));
    assert_eq!(program.eval_with(options).unwrap(), Value::new(50_000));
}

/// The flag is set before the work starts, so no clock is involved.
#[test]
fn work_that_grows_with_its_data_notices_the_stop_flag() {
    let stop = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let options = || Options::new().stop_flag(stop.clone());
    let mut lisp = Interpreter::new();
    lisp.eval("(define b (expt 2 40000)) (define c (+ b 1)) (define l (range 0 5000))").unwrap();
    let (list, identity) = (lisp.eval("l").unwrap(), lisp.eval("(lambda (x) x)").unwrap());

    struct StopsFirst;
    thread_local!(static STOP: RefCell<std::sync::Arc<std::sync::atomic::AtomicBool>> = RefCell::default());
    impl FromValue for StopsFirst {
        fn from_value(value: &Value) -> Result<Self, Error> {
            STOP.with_borrow(|stop| stop.store(true, std::sync::atomic::Ordering::Relaxed));
            value.to::<Vec<u32>>().map(|_| Self)
        }
    }
    STOP.set(stop.clone());
    let converted = identity.call_with::<StopsFirst>((&list,), options());
    assert_says(converted.map(drop), ErrorKind::Limit, "stopped");
    assert_says(cli_support::print(&list, options()), ErrorKind::Limit, "stopped");
    for text in ["(< b c)", "(/ 1 b)", "(- b c)"] {
        assert_says(lisp.eval_with(text, options()), ErrorKind::Limit, "stopped");
    }
}
