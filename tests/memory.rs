//! Memory, as the allocator sees it. Each test counts its own thread.

use minilisp::{Interpreter, Options, Pragma, Script, minilisp};
use minilisp_core::test_support;
use minilisp_test_support::polling::block_on;

/// The most bytes that `work` has allocated at once.
fn peak(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).bytes_max
}

#[test]
fn dropped_closures_and_reference_cycles_are_freed() {
    let closures = minilisp! { (letrec (go (lambda (n f) (if0 n (f 0) (go (sub1 n) (lambda (_) n))))) (go 1_000_000 add1)) };
    let cycles = minilisp! { (letrec (go (lambda (n) (if0 n 1 (newvar (r 0) (begin (:= r (lambda (_) r)) (go (sub1 n))))))) (go 1_000_000)) };
    for program in [closures, cycles] {
        assert!(peak(|| assert_eq!(program.eval_as::<i64>().unwrap(), 1)) < 4 << 20);
    }
}

#[test]
fn a_trace_that_keeps_no_step_runs_in_constant_space() {
    let program = minilisp! { (newvar (n 0) (while #t (:= n (add1 (val n))))) };
    assert!(peak(|| assert_eq!(program.trace().take(100_000).count(), 100_000)) < 4 << 20);
}

#[test]
fn a_live_pair_takes_sixteen_bytes() {
    let program = minilisp! { (range 0 100_000) };
    let _list = program.eval().unwrap();
    assert!((1_600_000..1_601_000).contains(&test_support::live_bytes()));
}

#[test]
fn an_interpreter_does_not_grow_with_its_evaluations() {
    for pragmas in [None, Some(Pragma::Typed)] {
        let mut lisp = Interpreter::with_pragmas(pragmas).unwrap();
        let mut evaluate = |times| {
            (0..times).for_each(|n| {
                _ = lisp
                    .eval_with(&format!("(define (f x) (x, {n})) (f 1)"), Options::new())
                    .unwrap()
            })
        };
        evaluate(1_000);
        assert!(peak(|| evaluate(6_000)) < 2 << 20);
    }
}

/// The bytes that `work` has left allocated.
fn kept(work: impl FnOnce()) -> i64 {
    allocation_counter::measure(work).bytes_current
}

#[test]
fn memory_goes_back_when_a_run_ends_or_its_value_is_dropped() {
    let mut lisp = Interpreter::new();
    lisp.eval("(define (count n) (length (range 0 n)))").unwrap();
    let count = lisp.eval("count").unwrap();
    assert!(kept(|| drop(lisp.eval("(count 1_000_000)"))) < 4 << 20);
    assert!(kept(|| drop(count.call::<i64>((1_000_000,)))) < 4 << 20);
    assert!(kept(|| drop(lisp.eval("(+ (count 1_000_000) #t)"))) < 4 << 20);
    assert!(kept(|| drop(lisp.eval("(range 0 1_000_000)"))) < 4 << 20);
    let redefine = ["(define big (range 0 1_000_000))", "(define big 0)"];
    assert!(kept(|| redefine.into_iter().for_each(|text| drop(lisp.eval(text)))) < 4 << 20);
}

#[test]
fn a_literal_list_takes_little_memory_for_each_item() {
    const ITEMS: u64 = 1 << 17;
    let text = format!("(length [{}])", "1,".repeat(ITEMS as usize - 99));
    let bytes = peak(|| assert!(minilisp::Program::parse(&text).unwrap().eval().is_ok()));
    assert!(bytes / ITEMS < 260, "{} bytes", bytes / ITEMS);
}

#[test]
fn a_run_that_reaches_its_limit_has_not_needed_twice_as_much() {
    let hoard = minilisp! { (letrec (go (lambda (l) (go (0, l)))) (go [])) };
    let options = Options::new().max_memory(14 << 20);
    assert!(peak(|| assert!(hoard.eval_with(options).is_err())) < 28 << 20);
}

minilisp::minilisp_fn! {
    #![include("tests/programs/state.lisp")]
    fn first_of_splice(n: i64) -> i64 { (+ n (head {(0..100_000).collect(): Vec<i64>})) }
    fn first_of_table(n: i64) -> i64 { (+ n (head table) (:= calls (add1 (val calls)))) }
}

#[test]
fn a_block_of_functions_is_evaluated_once_and_its_calls_share_no_reference() {
    let call_both =
        |n| assert_eq!((first_of_table(n).unwrap(), first_of_splice(n).unwrap()), (n + 1, n));
    call_both(0);
    let allocated = allocation_counter::measure(|| (0..50).for_each(call_both)).bytes_total;
    assert!(allocated < 500_000, "{allocated}");
}

#[test]
fn data_that_is_shared_in_two_ways_is_compared_in_linear_time_and_memory() {
    // Each of the objects of one level meets each of those of the other value's.
    let text = "
        (define (layer stride below)
          (array (map (lambda (i) ((array-get (mod (* i stride) 300) below), (array-get (mod (add1 (* i stride)) 300) below)))
                      (range 0 300))))
        (define (web stride leaf) (array-get 0 (foldl (lambda (below _) (layer stride below)) (make-array 300 leaf) (range 0 40))))
        ((equal? (web 7 1) (web 11 1)), (compare [(web 7 1), 1] [(web 11 1), 2]), (compare (web 7 2) (web 11 1)))";
    let options = Options::new().max_memory(1 << 20).max_steps(200_000);
    let program = minilisp::Program::parse(text).unwrap();
    let compare = || assert_eq!(program.eval_with(options).unwrap().to_string(), "(#t, -1, 1)");
    assert!(peak(compare) < 4 << 20);
}

#[test]
fn first_calls_of_many_scripts_share_their_collections() {
    let is_shared = |work: &mut dyn FnMut()| {
        let before = test_support::collections();
        work();
        test_support::collections() - before < 150
    };
    let state = std::sync::Arc::new(1);
    let text = "(define (f n) (string-length (str (g n) long)))";
    let builder = Script::builder()
        .options(|| Options::new().max_memory(100_000))
        .define("long", "x".repeat(2_000))
        .define("g", move |n: i64| n + *state);
    let mut scripts: Vec<_> =
        (0..1_500).map(|_| builder.parse("tenant.lisp", text).unwrap()).collect();
    let call = |script: &Script| assert_eq!(script.call::<i64>("f", (1,)).unwrap(), 2_001);
    assert!(is_shared(&mut || scripts.iter().for_each(call)));
    assert!(is_shared(&mut || scripts.iter().for_each(call)));
    assert!(is_shared(&mut || scripts.clear()));
}

#[test]
fn a_script_that_is_dropped_elsewhere_leaves_a_thread_whatever_calls_that_makes() {
    let other = Script::builder().parse("other.lisp", "(define (f n) n)").unwrap();
    let calls: [&dyn Fn() -> Result<i64, minilisp::Error>; 3] =
        [&|| other.call("f", (1,)), &|| block_on(other.call_async("f", (1,))), &|| {
            other.instance().call("f", (1,))
        }];
    let _unrelated = minilisp::Value::new([1, 2]);
    for call in calls {
        let captured = std::sync::Arc::new(1);
        let held = captured.clone();
        let text = "(define table (range 0 100000)) (define (f n) (g (nth n table)))";
        let script =
            Script::builder().define("g", move |n: i64| n + *held).parse("big.lisp", text).unwrap();
        assert_eq!(script.call::<i64>("f", (2,)).unwrap(), 3);
        std::thread::spawn(move || drop(script)).join().unwrap();
        assert_eq!(call().unwrap(), 1);
        assert_eq!(std::sync::Arc::strong_count(&captured), 1);
        assert!(test_support::live_bytes() < 10_000);
    }
}
