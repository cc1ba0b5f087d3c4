//! `Instance`: a script that remembers.

use minilisp::{ErrorKind, Handle, Instance, Options, Pragma, Rule, Script, Value, minilisp};
use minilisp_test_support::guards::{Guard, Guards};
use minilisp_test_support::polling::{block_on, block_on_new_threads, later, poll_once};
use std::panic::{AssertUnwindSafe, catch_unwind};

const COUNTER: &str = "
(define count (ref 10))
(define alias count)
(define cells (array [0]))
(define (bump n) (begin (array-set 0 (+ (array-get 0 cells) 1) cells) (:= count (+ (val count) n))))
(define (state _) ((val alias), (array-get 0 cells)))
(define (then work) (lambda (n) (begin (bump n) (catchin (work ()) skip) (bump 1000))))
(define fails (then (lambda (_) (/ 1 0))))
(define panics (then crash))
(define waits (then never))
(define spins (then (lambda (_) (while #t skip))))
(define (slowly n) (bump (wait n)))";

fn counter() -> Script {
    Script::builder()
        .define("crash", || -> () { panic!("on purpose") })
        .define_async("never", std::future::pending::<()>)
        .define_async("wait", later::<i64>)
        .options(|| Options::new().max_steps(100_000))
        .parse("counter.lisp", COUNTER)
        .unwrap()
}

fn state(instance: &mut Instance) -> (i64, i64) {
    instance.call("state", ((),)).unwrap()
}

#[test]
fn each_instance_has_its_own_references_and_arrays_on_any_thread() {
    let rules = counter();
    let (mut first, mut second) = (rules.instance(), rules.instance());
    assert_eq!(first.call::<i64>("bump", (1,)).unwrap(), 11);
    let moved = std::thread::spawn(move || (first.call::<i64>("bump", (2,)).unwrap(), first));
    let (count, mut first) = moved.join().unwrap();
    assert_eq!(count, 13);
    assert_eq!(block_on_new_threads(first.call_async::<i64>("slowly", (3,))).unwrap(), 16);
    assert_eq!((state(&mut first), state(&mut second)), ((16, 3), (10, 0)));
    assert_eq!(rules.call::<(i64, i64)>("state", ((),)).unwrap(), (10, 0));
    drop(rules);
    assert_eq!(second.call::<i64>("bump", (5,)).unwrap(), 15);
}

#[test]
fn it_keeps_what_was_stored_before_an_error_a_panic_or_a_cancellation() {
    let mut instance = counter().instance();
    assert_eq!(instance.call::<i64>("fails", (1,)).unwrap_err().rule(), Some(Rule::DivZero));
    assert_eq!(instance.call::<i64>("spins", (1,)).unwrap_err().kind(), ErrorKind::Limit);
    assert!(catch_unwind(AssertUnwindSafe(|| instance.call::<i64>("panics", (1,)))).is_err());
    assert!(poll_once(Box::pin(instance.call_async::<i64>("waits", (1,))).as_mut()).is_pending());
    assert_eq!(state(&mut instance), (14, 4));

    let mut forgotten = Box::pin(instance.call_async::<i64>("waits", (1,)));
    assert!(poll_once(forgotten.as_mut()).is_pending());
    std::mem::forget(forgotten);
    assert_eq!(state(&mut instance), (15, 5));
}

#[test]
fn its_memory_is_measured_and_limited_over_all_its_calls() {
    let text = "(define kept (ref []))
                (define (keep n) (begin (:= kept (cons (range 0 n) (val kept))) ()))
                (define (waste n) (length (range 0 n)))
                (define (clear _) (begin (:= kept []) ()))";
    let rules = Script::builder().options(|| Options::new().max_memory(100_000));
    let rules = rules.parse("memory.lisp", text).unwrap();
    let (mut instance, mut other) = (rules.instance(), rules.instance());
    let empty = instance.memory_used();
    assert!(empty < 4096, "{empty}");
    instance.call::<()>("keep", (1000,)).unwrap();
    (0..100).for_each(|_| _ = instance.call::<i64>("waste", (2_000,)).unwrap());
    assert!((16_000..17_000).contains(&(instance.memory_used() - empty)));

    for size in [100, 1000] {
        let outcomes: Vec<_> =
            (0..30_000 / size).map(|_| instance.call::<()>("keep", (size,))).collect();
        let first_error = outcomes.iter().position(Result::is_err).unwrap() as i64;
        assert!((5000..6300).contains(&(first_error * size)), "{first_error}");
        assert!(
            outcomes
                .iter()
                .flat_map(|outcome| outcome.as_ref().err())
                .all(|error| error.kind() == ErrorKind::Limit)
        );
        assert!(instance.memory_used() < 220_000, "{}", instance.memory_used());
        other.call::<()>("keep", (size,)).unwrap();
        instance.call::<()>("clear", ((),)).unwrap();
        assert_eq!(instance.memory_used(), empty);
    }
}

#[test]
fn a_handle_lives_as_long_as_it_is_stored() {
    let text = "(define slot (ref ())) (define (store x) (begin (:= slot x) (range 0 100000) ()))
                (define (put x) (begin (:= slot x) ())) (define (look x) ()) (define (give _) (val slot))";
    let (mut instance, guards) =
        (Script::builder().parse("slot.lisp", text).unwrap().instance(), Guards::default());
    instance.call::<()>("look", (guards.make(),)).unwrap();
    assert_eq!(guards.alive(), 0);
    instance.call::<()>("store", (guards.make(),)).unwrap();
    drop(instance.call::<Handle<Guard>>("give", ((),)).unwrap());
    assert_eq!(guards.alive(), 1);
    instance.call::<()>("store", (guards.make(),)).unwrap();
    assert_eq!(guards.alive(), 1);
    instance.call::<()>("store", ((),)).unwrap();
    assert_eq!(guards.alive(), 0);
    instance.call::<()>("put", (guards.make(),)).unwrap();
    instance.call::<()>("put", ((),)).unwrap();
    assert_eq!(guards.alive(), 0);
    instance.call::<()>("put", (guards.make(),)).unwrap();
    drop(instance);
    assert_eq!(guards.alive(), 0);
}

#[test]
fn a_function_or_a_reference_goes_back_only_to_its_own_instance() {
    let text = "(define (make n) (let (cell (ref n)) (cell, (lambda (k) (:= cell (+ (val cell) k))))))
                (define (use function) (begin (range 0 100000) (function 1))) (define (read cell) (val cell))";
    let rules = Script::builder().parse("cells.lisp", text).unwrap();
    let (mut own, mut other) = (rules.instance(), rules.instance());
    other.call::<Value>("make", (500,)).unwrap();
    let (cell, function): (Value, Value) = own.call("make", (5,)).unwrap();
    assert_eq!(own.call::<i64>("use", (&function,)).unwrap(), 6);
    assert_eq!(own.call::<i64>("read", (&cell,)).unwrap(), 6);
    for result in [
        other.call::<i64>("use", (&function,)),
        other.call("read", (&cell,)),
        function.call((1,)),
        own.call("read", (minilisp! { (ref 1) }.eval().unwrap(),)),
    ] {
        assert_eq!(result.unwrap_err().rule(), Some(Rule::HostErr));
    }
    assert!(rules.call::<i64>("read", (&cell,)).is_err());
    assert_eq!(
        own.call::<i64>("use", (minilisp! { (lambda (n) (+ n 1)) }.eval().unwrap(),)).unwrap(),
        2
    );

    let held = own.memory_used();
    drop((cell, function));
    assert!(own.memory_used() < held);
}

#[test]
fn it_takes_a_context_and_calls_other_instances() {
    let rules = Script::builder()
        .pragma(Pragma::Typed)
        .define_with_context("relay", |inner: &mut Instance, n: i64| {
            inner.call::<i64>("bump", (n,))
        })
        .parse(
            "outer.lisp",
            "(define last (ref 0)) (define (f n) (:= last (+ (val last) (relay n))))",
        );
    let (mut outer, mut inner) = (rules.unwrap().instance(), counter().instance());
    assert_eq!(outer.with_context(&mut inner).call::<i64>("f", (1,)).unwrap(), 11);
    assert_eq!(block_on(outer.with_context(&mut inner).call_async::<i64>("f", (1,))).unwrap(), 23);
}

#[test]
fn a_lazy_value_whose_forcing_was_cancelled_is_forced_again() {
    let rules = Script::builder().pragma(Pragma::NormalOrder).define_async("wait", later::<i64>);
    let mut instance =
        rules.parse("lazy.lisp", "(define k (wait 5)) (define (f n) (+ n k))").unwrap().instance();
    assert!(poll_once(Box::pin(instance.call_async::<i64>("f", (1,))).as_mut()).is_pending());
    assert_eq!(block_on(instance.call_async::<i64>("f", (1,))).unwrap(), 6);
    assert_eq!(instance.call::<i64>("f", (2,)).unwrap(), 7);
}

const HOARDER: &str = "
(define kept (ref []))
(define log (array [0, 1, 2]))
(define (store n) (begin (:= kept (cons (range 0 n) (val kept))) (array-set 0 n log) (array-push n log)))
(define (then-fails n) (begin (store n) (error \"no\")))
(define (then-panics n) (begin (store n) (explode ())))
(define (then-waits n) (begin (store n) (wait ())))
(define (then-spins n) (begin (store n) (while #t skip)))
(define (then-wastes n) (begin (store n) (length (range 0 1000000))))
(define (for-ever n) (while #t (store n)))
(define (fetched n) (begin (:= kept (cons (fetch (* 20 n)) (val kept))) fail))
(define (contents _) ((length (val kept)), (array-length log), (array-get 0 log)))
(define (halve _) (begin (:= kept (map (take 1) (val kept))) ()))";

#[test]
fn calls_that_store_and_then_fail_in_any_way_meet_a_ceiling() {
    const LIMIT: usize = 10_000;
    let rules = Script::builder()
        .options(|| Options::new().max_memory(LIMIT).max_steps(20_000))
        .define("explode", || std::panic::resume_unwind(Box::new(())) as ())
        .define("fetch", |bytes: usize| "x".repeat(bytes))
        .define_async("wait", std::future::pending::<()>);
    let rules = rules.parse("hoarder.lisp", HOARDER).unwrap();
    let names = [
        "then-fails",
        "then-panics",
        "then-waits",
        "then-spins",
        "then-wastes",
        "for-ever",
        "fetched",
    ];
    for (name, size) in names.into_iter().flat_map(|name| [(name, 10), (name, 100)]) {
        let mut instance = rules.instance();
        let call = |instance: &mut Instance, size: i64| {
            let call = || poll_once(std::pin::pin!(instance.call_async::<Value>(name, (size,))));
            _ = catch_unwind(AssertUnwindSafe(call));
        };
        (0..100).for_each(|_| call(&mut instance, size));
        let full = instance.memory_used();
        assert!((LIMIT / 2..2 * LIMIT).contains(&full), "{name} {size}: {full}");

        let contents =
            |instance: &mut Instance| instance.call::<(i64, i64, i64)>("contents", ((),)).unwrap();
        let before = contents(&mut instance);
        (0..100).for_each(|_| call(&mut instance, size + 1));
        assert_eq!(
            (instance.memory_used(), contents(&mut instance)),
            (full, before),
            "{name} {size}"
        );

        if name != "fetched" {
            instance.call::<()>("halve", ((),)).unwrap();
            assert!(instance.memory_used() < LIMIT / 2, "{name} {size}");
            instance.call::<()>("store", (7,)).unwrap();
            assert_eq!(contents(&mut instance), (before.0 + 1, before.1 + 1, 7));
        }
    }
}

#[test]
fn lazy_data_that_calls_force_meets_the_same_ceiling() {
    let text = "#![normal_order] (define (from n) (n, (from (add1 n)))) (define all (from 0))
                (define (item n) (nth n all))";
    let rules = Script::builder().options(|| Options::new().max_memory(20_000));
    let mut instance = rules.parse("lazy.lisp", text).unwrap().instance();
    for position in (0..4_000).step_by(20) {
        _ = instance.call::<i64>("item", (position,));
    }
    assert!(instance.memory_used() < 40_000, "{}", instance.memory_used());
    assert_eq!(instance.call::<i64>("item", (50,)).unwrap(), 50);
}

fn lender() -> Script {
    let text = "
        (define (loop-of times size)
          (sum (map (lambda (_) (sum (map (lambda (_) (let (held (range 0 size)) (apply-to (lambda (n) (+ n (head held))))))
                                          (range 0 100))))
                    (range 0 (/ times 100)))))
        (define (make size guard) (let (held (range 0 size)) (lambda (_) (guard, held))))
        (define (registers size) (let (held (range 0 size)) (begin (register (lambda (_) held)) fail)))
        (define (nothing _) ())";
    thread_local!(static REGISTERED: std::cell::RefCell<Vec<Value>> = const { std::cell::RefCell::new(Vec::new()) });
    Script::builder()
        .options(|| Options::new().max_memory(1 << 20))
        .define("apply-to", |function: Value| function.call::<i64>((1,)))
        .define("register", |function: Value| REGISTERED.with_borrow_mut(|all| all.push(function)))
        .parse("lender.lisp", text)
        .unwrap()
}

#[test]
fn a_function_that_was_passed_to_rust_is_freed_while_the_call_goes_on() {
    let rules = lender();
    for other_items in [0, 1_000_000] {
        let _other = minilisp! { (range 0 {other_items}) }.eval().unwrap();
        for (times, size) in [(30_000, 1), (100, 35_000)] {
            assert_eq!(block_on(rules.call_async::<i64>("loop-of", (times, size))).unwrap(), times);
            assert_eq!(rules.instance().call::<i64>("loop-of", (times, size)).unwrap(), times);
        }
    }
}

#[test]
fn a_function_that_rust_has_dropped_is_freed_whatever_else_the_thread_holds() {
    let _other = minilisp! { (range 0 1_000_000) }.eval().unwrap();
    let guards = Guards::default();
    let mut instance = lender().instance();
    let empty = instance.memory_used();
    let make = |instance: &mut Instance, size: i64| {
        instance.call::<Value>("make", (size, guards.make())).unwrap()
    };
    drop(make(&mut instance, 1));
    instance.call::<()>("nothing", ((),)).unwrap();
    assert_eq!(guards.alive(), 0);

    // These have lived through a collection of the thread's heap.
    for size in [40_000, 40_000, 40_000, 1] {
        let function = make(&mut instance, size);
        let _newer = minilisp! { (range 0 100_000) }.eval().unwrap();
        drop(function);
    }
    assert_eq!(instance.memory_used(), empty);
    assert_eq!(guards.alive(), 0);
}

#[test]
fn functions_that_rust_keeps_meet_a_ceiling_too() {
    let mut instance = lender().instance();
    (0..30).for_each(|_| _ = instance.call::<()>("registers", (10_000,)).unwrap_err());
    assert!(instance.memory_used() < 5 << 19, "{}", instance.memory_used());
}

#[test]
fn an_array_that_is_emptied_gives_its_memory_back() {
    let text = "(define queue (array []))
                (define (fill n) (for (k (range 0 n)) (array-push k queue)))
                (define (drain left) (while (> (array-length queue) left) (array-pop queue)))
                (define (items _) (array-items queue))";
    let mut instance = Script::builder().parse("queue.lisp", text).unwrap().instance();
    let empty = instance.memory_used();
    instance.call::<()>("fill", (50_000,)).unwrap();
    assert!(instance.memory_used() > empty + 400_000);
    instance.call::<()>("drain", (3,)).unwrap();
    assert!(instance.memory_used() < empty + 10_000, "{}", instance.memory_used());
    instance.call::<()>("fill", (2,)).unwrap();
    assert_eq!(instance.call::<Vec<i64>>("items", ((),)).unwrap(), [0, 1, 2, 0, 1]);
}
