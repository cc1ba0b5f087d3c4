//! The API that programs are promised, line by line. What compiles here must go on compiling.

use minilisp::{Error, ErrorKind, Interpreter, Options, Program, Rule, Value};
use minilisp::{FromValue, Pragma, Script, ToValue};
use minilisp::{include_minilisp, minilisp, minilisp_fn, minilisp_tests};

#[track_caller]
fn assert_gives(program: &Program, expected: &str) -> Result<(), Error> {
    let stepped: Result<Value, Error> = program.trace().finish();
    assert_eq!([program.eval()?.to_string(), stepped?.to_string()], [expected; 2]);
    Ok(())
}

#[test]
fn programs_evaluate_and_trace() -> Result<(), Error> {
    let program: Program = minilisp! { (let (n 6) (* n 7)) };
    assert_gives(&program, "42")?;
    assert_eq!(program.eval_as::<i64>()?, 42);
    let value: Value = program.eval_with(Options::new().max_steps(1_000))?;
    assert_eq!(value.clone(), program.trace_with(Options::new().max_steps(1_000)).finish()?);
    let first =
        program.trace().map(|step| format!("{step}   {} {:?}", step.rule(), step.context())).next();
    assert_eq!(first.unwrap(), "⟨((lambda (n) (* n 7)) 6), ∅⟩   Lam-Clos [AppFun]");
    Ok(())
}

#[test]
fn a_static_program_gives_a_function() -> Result<(), Error> {
    static SQUARE: Program = minilisp! { (lambda (n) (* n n)) };
    for square in [SQUARE.eval()?, SQUARE.trace().finish()?] {
        let nine: i64 = square.call((3,))?;
        let four: i64 = square.call_with((2,), Options::new().max_steps(10))?;
        assert_eq!((nine, four), (9, 4));
    }
    Ok(())
}

#[test]
fn programs_come_from_strings_files_and_splices() -> Result<(), Error> {
    assert_gives(&minilisp!(r"(≤ 1 2) ; any text"), "#t")?;
    assert_gives(&include_minilisp!("examples/programs/sort.lisp"), "#<procedure>")?;
    assert_gives(&Program::parse("(+ 1 2)")?, "3")?;
    let limit = 3;
    let gcd = |a: i64, b: i64| (1..=a).rfind(|d| a % d == 0 && b % d == 0).unwrap_or(b);
    assert_gives(
        &minilisp! { (filter (lambda (n) (> ({gcd} n 12) {limit})) {vec![4, 5, 6]}) },
        "[4, 6]",
    )
}

#[test]
fn an_interpreter_keeps_definitions() -> Result<(), Error> {
    let mut lisp = Interpreter::new();
    lisp.define("limit", 3)?;
    assert_eq!(lisp.eval("(define (over? n) (> n limit))")?.to_string(), "()");
    assert_eq!(lisp.eval("(over? 4)")?.to_string(), "#t");
    Ok(())
}

#[test]
fn an_error_has_a_kind_a_rule_and_a_place() {
    let (program, line) = (minilisp! { (/ 1 0) }, line!());
    for error in [program.eval().unwrap_err(), program.trace().finish().unwrap_err()] {
        assert_eq!((error.kind(), error.rule()), (ErrorKind::Error, Some(Rule::DivZero)));
        let location = error.location().unwrap();
        assert_eq!((location.file(), location.line(), location.column()), (file!(), line, 40));
        let _: Box<dyn std::error::Error + Send + Sync + 'static> = error.into();
    }
}

minilisp_fn! {
    pub fn total(prices: Vec<i64>) -> i64 { (foldl + 0 prices) }
}

#[test]
fn a_function_returns_a_result() {
    let sum: Result<i64, Error> = total(vec![1, 2]);
    assert_eq!(sum.unwrap(), 3);
}

minilisp_tests! {
    (define (square n) (* n n))
    (test squares (map square [2, 3]) [4, 9])
    (test-error needs-a-number (square #t) Arith-Err)
}

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

#[derive(ToValue, FromValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

minilisp_fn! {
    fn cost(line: &Line, discount: Discount) -> f64 {
        (let (gross (* (float line.quantity) line.price))
          (match discount [:None gross] [(:Percent p) (* gross (- 1 (/ p 100)))] [(:Coupon _) 0.0]))
    }
}

#[test]
fn rules_and_scripts_take_derived_types() -> Result<(), Error> {
    let line = Line { product: "tea".into(), quantity: 2, price: 3.5 };
    assert_eq!(line.to_value().to_string(), r#"(price: 3.5, product: "tea", quantity: 2)"#);
    assert_eq!(cost(&line, Discount::Percent(50.0))?, 3.5);

    let rules: Script = Script::builder()
        .pragma(Pragma::Typed)
        .define("vat", |country: String| if country == "ES" { 0.21 } else { 0.2 })
        .options(|| Options::new().max_steps(10_000))
        .parse("a name", r#"(define (cost line) (* line.price (vat "FR") 5))"#)?;
    rules.check::<(Line,), f64>("cost")?;
    assert_eq!(rules.call::<f64>("cost", (&line,))?, 3.5 * 0.2 * 5.0);

    let mut lisp = Interpreter::new();
    lisp.load("examples/programs/sort.lisp")?;
    lisp.define("now", || 5)?;
    assert_eq!(lisp.eval("(insert (now ()) [1, 9])")?.to_string(), "[1, 5, 9]");
    Ok(())
}

#[test]
fn a_users_names_keep_their_meaning() -> Result<(), Error> {
    trait Convert {
        fn convert(&self) -> u8 {
            7
        }
    }
    impl Convert for i64 {}
    assert_eq!(3i64.convert(), 7);

    mod my {
        pub struct String(pub Vec<u8>);
    }
    impl FromValue for my::String {
        fn from_value(value: &minilisp::Value) -> Result<Self, Error> {
            value.to().map(Self)
        }
    }
    let size = |text: my::String| text.0.len();
    let typed = minilisp::minilisp! { #![typed] ({size: fn(my::String) -> usize} [1, 2]) };
    assert_eq!(typed.eval_as::<u8>()?, 2);
    Ok(())
}

#[test]
fn async_calls_instances_and_interfaces() -> Result<(), Error> {
    fn crosses_threads<T: Send>(value: T) -> T {
        value
    }
    fn is_shared<T: Send + Sync + std::fmt::Debug + 'static>(_: &T) {}
    use minilisp_test_support::polling::block_on;

    let builder = minilisp::Script::builder()
        .define_async("rate", |currency: String| async move { currency.len() });
    let rules = builder.parse("rules.lisp", "(define (total currency) (rate currency))")?;
    let (mut player, mut world): (minilisp::Instance, _) = (rules.instance(), 0);
    assert_eq!(block_on(crosses_threads(rules.call_async::<u8>("total", ("EUR",))))?, 3);
    assert_eq!(
        block_on(crosses_threads(
            rules.with_context(&mut world).call_async::<u8>("total", ("EUR",))
        ))?,
        3
    );
    assert_eq!(block_on(crosses_threads(player.call_async::<u8>("total", ("EUR",))))?, 3);
    assert_eq!(
        block_on(crosses_threads(
            player.with_context(&mut world).call_async::<u8>("total", ("EUR",))
        ))?,
        3
    );
    assert!(player.memory_used() > 0);

    let interface: minilisp::Interface = builder.interface().function::<(String,), u8>("total");
    assert!(interface.clone().to_string().starts_with("(minilisp-interface 1)"));
    is_shared(&player);
    is_shared(&interface);
    Ok(())
}
