//! Handles: carried by programs, opened only by Rust, and dropped on time.

use minilisp::{
    ErrorKind, FromValue, Handle, Interpreter, Options, Pragma, Rule, Script, ToValue, Value,
    ValueKind, minilisp, minilisp_fn,
};
use minilisp_test_support::guards::{Guard, Guards};

struct Db(i64);
struct Cache;

#[test]
fn a_handle_prints_its_type_and_has_no_order() {
    let db = Handle::new(Db(7));
    let value = minilisp! { [{db.clone()}] }.eval().unwrap();
    assert_eq!(value.to_string(), "[#<Db>]");
    assert_eq!(value.items().unwrap()[0].kind(), ValueKind::Handle);
    assert_eq!(value, Value::new([db.clone()]));
    assert_ne!(value, Value::new([Handle::new(Db(7))]));
    for program in
        [minilisp! { (equal? {db.clone()} {db.clone()}) }, minilisp! { (dict [({db.clone()}, 1)]) }]
    {
        assert_eq!(program.eval().unwrap_err().rule(), Some(Rule::Incomparable));
        assert_eq!(program.trace().finish().unwrap_err().rule(), Some(Rule::Incomparable));
    }
    let error = Value::new(db).to::<Handle<Cache>>().unwrap_err();
    assert!(error.to_string().contains("expected a handle to `Cache`, found `#<Db>`"), "{error}");
}

#[test]
fn the_checker_tells_two_handles_apart() {
    let builder = Script::builder()
        .pragma(Pragma::Typed)
        .define("cache", Handle::new(Cache))
        .define("db", Handle::new(Db(7)))
        .define("read", |db: Handle<Db>| (*db).0);
    let refusal = builder.parse("rules", "(define (f _) (read cache))").unwrap_err().to_string();
    assert!(refusal.contains("Handle<Db>") && refusal.contains("Handle<Cache>"), "{refusal}");
    let rules = builder
        .parse("rules", "(define (f other) (+ (read db) (read other))) (define (g _) db)")
        .unwrap();
    rules.check::<(Handle<Db>,), i64>("f").unwrap();
    rules.check::<(), Handle<Db>>("g").unwrap();
    assert!(rules.check::<(Handle<Cache>,), i64>("f").is_err());
    assert!(rules.check::<(), Handle<Cache>>("g").is_err());
    let worker = std::thread::spawn(move || rules.call::<i64>("f", (Handle::new(Db(1)),)));
    assert_eq!(worker.join().unwrap().unwrap(), 8);
}

fn read(db: Handle<Db>, times: &i64) -> i64 {
    (*db).0 * times
}

#[derive(ToValue, FromValue)]
struct Request {
    db: Handle<Db>,
    times: i64,
}

minilisp_fn! {
    fn answer(request: &Request) -> i64 { ({read: fn(Handle<Db>, &i64) -> i64} request.db request.times) }
    fn request_of(db: Handle<Db>) -> Request { (db: db, times: 2) }
    fn ignore(_guard: Handle<Guard>) -> i64 { 1 }
    fn pass(guard: Handle<Guard>) -> (Handle<Guard>, i64) { (guard, 1) }
}

#[test]
fn typed_functions_carry_handles() {
    assert_eq!(answer(&request_of(Handle::new(Db(21))).unwrap()).unwrap(), 42);
    let guards = Guards::default();
    ignore(guards.make()).unwrap();
    drop(pass(guards.make()).unwrap());
    assert_eq!(guards.alive(), 0);
}

#[test]
fn a_call_drops_its_handles_however_it_ends() {
    let guards = Guards::default();
    let maker = guards.clone();
    let text = "(define kept (ref []))
        (define (given guard) (begin (:= kept [guard]) (string-length (str guard))))
        (define (made guard) (length (map (lambda (_) (open ())) (range 0 5000))))
        (define (aged guard) (let (n (length (range 0 300000))) (+ n (string-length (str guard)))))
        (define (fails guard) (error \"no \" guard (open ())))
        (define (spins guard) (let (own (open ())) (begin (while #t skip) (str own guard))))
        (define (panics guard) (let (own (open ())) (begin (panic ()) (str own guard))))
        (define (returns guard) guard)";
    let rules = Script::builder()
        .define("open", move || maker.make())
        .define("panic", || -> i64 { std::panic::resume_unwind(Box::new(())) })
        .options(|| Options::new().max_steps(2_000_000))
        .parse("rules", text)
        .unwrap();
    let _unrelated = Value::new([1, 2]);
    for (name, succeeds) in [
        ("given", true),
        ("made", true),
        ("aged", true),
        ("fails", false),
        ("spins", false),
        ("panics", false),
    ] {
        let outcome = std::panic::catch_unwind(|| rules.call::<i64>(name, (guards.make(),)));
        assert_eq!((name, matches!(outcome, Ok(Ok(_))), guards.alive()), (name, succeeds, 0));
    }
    let held: Value = rules.call("returns", (guards.make(),)).unwrap();
    assert_eq!(guards.alive(), 1);
    drop(held);
    assert_eq!(guards.alive(), 0);
}

#[test]
fn a_handle_goes_with_whatever_held_it() {
    let (guards, _unrelated) = (Guards::default(), Value::new([1, 2]));
    let program = minilisp! { (length [{guards.make()}]) };
    program.eval().unwrap();
    drop(program);
    assert_eq!(guards.alive(), 0);

    let mut lisp = Interpreter::new();
    for _ in 0..3 {
        lisp.define("guard", guards.make()).unwrap();
        assert_eq!(lisp.eval("(str guard)").unwrap().to_string(), "\"#<Guard>\"");
    }
    assert_eq!(lisp.eval("(+ guard 1)").unwrap_err().kind(), ErrorKind::TypeError);
    assert_eq!(guards.alive(), 1);
    drop(lisp);
    assert_eq!(guards.alive(), 0);

    let in_options = guards.make();
    let builder = Script::builder().define("guard", guards.make()).options(move || {
        let _held = &in_options;
        Options::new()
    });
    let rules = builder.parse("rules", "(define (f _) (str guard))").unwrap();
    assert_eq!(rules.call::<String>("f", ()).unwrap(), "#<Guard>");
    drop((builder, rules));
    for _ in 0..2 {
        Interpreter::new().collect_garbage();
    }
    assert_eq!(guards.alive(), 0);
}
