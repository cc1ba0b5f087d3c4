//! Async calls and instances, beside mlua's async calls. Both are polled by hand, so no executor is timed.
//! Only the delay of a timer is measured on tokio.

use crate::calls::{compare, heading, repeat};
use crate::{Outcome, median, timed};
use minilisp::{Options, Program, Script, Value};
use mlua::{Function, Lua};
use std::cell::RefCell;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

const AT_ONCE: usize = 10_000;

const RULES: &str = "
(define (add a b) (+ a b))
(define (once n) (wait n))
(define (spin _) (while #t skip))
(define (repeat-on-lists work) (let* ((a (range 0 20000)) (b (range 0 20000))) (while #t (work a b))))
(define (compare-lists _) (repeat-on-lists equal?))
(define (sort-lists _) (repeat-on-lists (lambda (a _) (sort a))))
(define (waits live times)
  (let (items (range 0 live))
    (let go ((n 0)) (if (< n times) (go (+ (wait n) 1)) (+ n (length items))))))";

const WAITS: &str = "local live, times = ...
local items = {}; for k = 1, live do items[k] = k end
local n = 0; while n < times do n = wait(n) + 1 end
return n + #items";

fn poll_once<F: Future>(future: Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

pub fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(result) = poll_once(future.as_mut()) {
            return result;
        }
    }
}

/// Is pending once.
async fn wait(n: i64) -> i64 {
    let mut has_waited = false;
    let poll = |_: &mut Context<'_>| {
        if std::mem::replace(&mut has_waited, true) { Poll::Ready(n) } else { Poll::Pending }
    };
    std::future::poll_fn(poll).await
}

pub fn run() -> Outcome<()> {
    let lua = Lua::new();
    let function = lua.create_async_function(|_, n: i64| async move { Ok(wait(n).await) });
    function.and_then(|wait| lua.globals().set("wait", wait)).map_err(|error| error.to_string())?;
    // First, while the allocator has no freed memory to use again.
    measure_memory(&lua)?;

    let script = Script::builder().define_async("wait", wait).parse("rules.lisp", RULES)?;
    let (add, once) =
        (load(&lua, "local a, b = ...; return a + b"), load(&lua, "return wait(...)"));
    heading();
    compare(
        "an async call",
        &|| repeat(|n| block_on(script.call_async("add", (n, 1))).ok()),
        &|| repeat(|n| block_on(add.call_async((n, 1))).ok()),
    )?;
    compare(
        "an async call that waits once",
        &|| repeat(|n| block_on(script.call_async("once", (n,))).ok()),
        &|| repeat(|n| block_on(once.call_async(n)).ok()),
    )?;
    let waits = load(&lua, WAITS);
    for live in [10, 1_000_000] {
        let (ours, theirs) = (
            script.call_async::<i64>("waits", (live, i64::MAX)),
            waits.call_async::<i64>((live, i64::MAX)),
        );
        compare(&format!("a wait, with {live} live items"), &polls_of(ours), &polls_of(theirs))?;
    }
    let instance = RefCell::new(script.instance());
    compare(
        "a plain call of an instance",
        &|| repeat(|n| instance.borrow_mut().call("add", (n, 1)).ok()),
        &|| repeat(|n| add.call((n, 1)).ok()),
    )?;

    let mut spin = pin!(script.call_async::<()>("spin", ((),)));
    let slices = (0..99).map(|_| Ok(timed(|| Ok(poll_once(spin.as_mut())))?.1));
    println!(
        "a call that only computes yields after {:.0} µs",
        1e6 * median(slices.collect::<Outcome<_>>()?)
    );
    for name in ["spin", "compare-lists", "sort-lists"] {
        let mut delays = timer_delays(&script, name)?;
        delays.sort_by(f64::total_cmp);
        let longest = delays[delays.len() - 1];
        println!(
            "on tokio's current-thread runtime beside `{name}`, a 5 ms timer fires after {:.1} ms, and {:.1} at most",
            1e3 * median(delays),
            1e3 * longest
        );
    }
    measure_overshoot()
}

/// How long after its timeout one operation on a very long string ends.
fn measure_overshoot() -> Outcome<()> {
    const TIMEOUT: Duration = Duration::from_millis(100);
    let text = Value::new("é".repeat(30_000_000));
    for source in ["upper", "lower", "letters?", "code-points", "(lambda (s) (str [s]))"] {
        let function = Program::parse(source)?.eval()?;
        let call = || Ok(function.call_with::<Value>((&text,), Options::new().timeout(TIMEOUT)));
        let (_, seconds) = timed(call)?;
        println!(
            "`{source}` of 30 million `é` ends {:.0} ms after it starts, with a timeout of {TIMEOUT:?}",
            1e3 * seconds
        );
    }
    Ok(())
}

/// The seconds that sleeps of 5 ms take while an endless call runs on the same thread.
fn timer_delays(script: &Script, name: &'static str) -> Outcome<Vec<f64>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let script = script.clone();
    runtime.spawn(async move { script.call_async::<()>(name, ((),)).await });
    Ok(runtime.block_on(async {
        let mut delays = Vec::new();
        for _ in 0..99 {
            let start = Instant::now();
            tokio::time::sleep(Duration::from_millis(5)).await;
            delays.push(start.elapsed().as_secs_f64());
        }
        delays
    }))
}

/// Each poll of the endless call is one wait, once it has made its items.
fn polls_of(call: impl Future) -> impl Fn() -> Option<i64> {
    let call = RefCell::new(Box::pin(call));
    let polls = move || repeat(|_| poll_once(call.borrow_mut().as_mut()).is_pending().then_some(1));
    polls();
    polls
}

fn load(lua: &Lua, text: &str) -> Function {
    lua.load(text).into_function().expect("the chunk is well formed")
}

/// 100 lines: a table, some state, and rules that call one another.
fn long_script() -> String {
    let rule = |k| {
        format!(
            "(define (rule-{k} order)
               (match (get order.country rates)
                 [(:Some rate) (rule-{} (total: (+ (* order.total rate) {k}), ..order))]
                 [:None (error \"rule {k} has no rate for \" order.country)]))\n",
            k - 1
        )
    };
    let head = r#"(define rates (dict [("ES", 1), ("FR", 2), ("DE", 3), ("IT", 4)]))
        (define calls (ref 0))
        (define (rule-0 order) order.total)"#;
    let tail = r#"(define (main n) (begin (:= calls (+ (val calls) 1)) (wait (rule-24 (country: "ES", total: n)))))"#;
    format!("{head}\n{}{tail}", (1..=24).map(rule).collect::<String>())
}

fn measure_memory(lua: &Lua) -> Outcome<()> {
    let script = Script::builder().define_async("wait", wait).parse("long.lisp", &long_script())?;
    let _calls = each_takes("a waiting call", |n| waiting(script.call_async::<i64>("main", (n,))))?;
    let _instances = each_takes("an instance, after a call", |n| {
        let mut instance = script.instance();
        block_on(instance.call_async::<i64>("main", (n,)))?;
        Ok(instance)
    })?;
    let once = load(lua, "return wait(...)");
    let _theirs = each_takes("a waiting call of mlua", |n| waiting(once.call_async::<i64>(n)))?;
    Ok(())
}

fn waiting<F: Future>(call: F) -> Outcome<Pin<Box<F>>> {
    let mut call = Box::pin(call);
    if poll_once(call.as_mut()).is_pending() {
        Ok(call)
    } else {
        Err("the call did not wait".into())
    }
}

/// Prints how much the process grows by for each, and gives them to be kept.
fn each_takes<T>(name: &str, make: impl FnMut(i64) -> Outcome<T>) -> Outcome<Vec<T>> {
    let before = resident_kilobytes()?;
    let all = (0..AT_ONCE as i64).map(make).collect::<Outcome<_>>()?;
    println!("{name:<34}{:>9.1} kB", (resident_kilobytes()? - before) / AT_ONCE as f64);
    Ok(all)
}

fn resident_kilobytes() -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1.024)
}
