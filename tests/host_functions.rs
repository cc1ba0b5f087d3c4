//! Rust functions that borrow their arguments, and that take a context.

use minilisp::{
    Error, ErrorKind, FromValue, Interpreter, Options, Outcome, Pragma, Script, Value, minilisp,
    minilisp_fn,
};

#[derive(FromValue)]
struct Line {
    price: i64,
}

fn describe(name: &str, count: usize, lines: &[Line], extra: &Line) -> String {
    format!("{name} {count} {}", lines.iter().chain([extra]).map(|line| line.price).sum::<i64>())
}

#[test]
fn parameters_may_be_borrowed_in_any_position() {
    let call = r#"(describe "tea" 2 [(price: 1), (price: 2)] (price: 4))"#;
    let mut lisp = Interpreter::with_pragmas([Pragma::Typed]).unwrap();
    lisp.define("describe", describe).unwrap();
    assert_eq!(lisp.eval(call).unwrap().to_string(), r#""tea 2 7""#);
    assert_eq!(lisp.eval("(describe 1)").unwrap_err().kind(), ErrorKind::Refused);

    let stem = |path: &std::path::Path, suffix: &str| {
        format!("{}{suffix}", path.file_stem().unwrap().display())
    };
    assert_eq!(minilisp! { ({stem} "a/b.c" "!") }.eval_as::<String>().unwrap(), "b!");
    let typed = minilisp! {
        #![typed]
        (+ ({|text, items| text.len() + items.len(): fn(&str, &[i64]) -> usize} "abc" [1])
           (string-length ({describe: fn(&str, usize, &[Line], &Line) -> String} "x" 1 [] (price: 1))))
    };
    assert_eq!(typed.eval_as::<i64>().unwrap(), 9);
}

#[derive(Default)]
struct World {
    spawned: Vec<String>,
}

fn game(pragmas: &str, text: &str) -> Result<Script, Error> {
    Script::builder()
        .define_with_context("spawn", |world: &mut World, kind: &str| {
            world.spawned.push(kind.to_owned())
        })
        .define_with_context("population", |world: &World| world.spawned.len())
        .define("call-back", |function: Value| function.call::<usize>(()))
        .parse("game.lisp", &format!("{pragmas} {text}"))
}

#[test]
fn a_context_is_lent_to_every_function_of_the_call() {
    for pragmas in ["", "#![typed]"] {
        let rules =
            game(pragmas, "(define (tick kinds) (begin (map spawn kinds) (population ())))")
                .unwrap();
        let mut world = World::default();
        let mut lent = rules.with_context(&mut world);
        assert_eq!(lent.call::<usize>("tick", (["orc", "elf"],)).unwrap(), 2);
        assert_eq!(lent.call::<usize>("tick", (["imp"],)).unwrap(), 3);
        assert_eq!(world.spawned, ["orc", "elf", "imp"]);
    }
}

#[test]
fn a_lazy_definition_does_not_keep_another_calls_context() {
    let rules =
        game("#![normal_order]", "(define now (population ())) (define (count _) [now])").unwrap();
    for size in [2, 0] {
        let mut world = World { spawned: vec![String::new(); size] };
        assert_eq!(rules.with_context(&mut world).call::<Vec<usize>>("count", ()).unwrap(), [size]);
    }
}

#[test]
fn a_missing_or_wrong_context_names_the_type() {
    let rules =
        game("", "(define (count _) (population ())) (define (nested _) (call-back count))")
            .unwrap();
    let failures = [
        (rules.call::<usize>("count", ()).unwrap_err(), "has none"),
        (
            rules.with_context(&mut 5_u8).call::<usize>("count", ()).unwrap_err(),
            "has one of type `u8`",
        ),
        (
            rules.with_context(&mut World::default()).call::<usize>("nested", ()).unwrap_err(),
            "has none",
        ),
        (game("", "(define n (population ()))").unwrap_err(), "while it loads"),
    ];
    for (error, expected) in failures {
        let text = error.to_string();
        assert!(
            error.kind() == ErrorKind::Host && text.contains("`World`") && text.contains(expected),
            "{text}"
        );
    }
}

fn rate(currency: &str) -> Outcome<i64, String> {
    Outcome(if currency == "EUR" { Ok(2) } else { Err(format!("no {currency}")) })
}

minilisp_fn! {
    fn exchanged(amount: i64, currency: &str) -> Result<i64, String> {
        (match ({rate: fn(&str) -> Outcome<i64, String>} currency)
          [(:Ok rate) (:Ok (* rate amount))]
          [(:Err reason) (:Err (upper reason))])
    }

    fn triangle(n: i64) -> i64 { (sum (range 0 n)) }
}

#[test]
fn a_program_recovers_from_an_outcome() {
    assert_eq!(exchanged(4, "EUR").unwrap(), Ok(8));
    assert_eq!(exchanged(4, "xyz").unwrap(), Err("NO XYZ".to_owned()));
}

#[test]
fn a_scope_governs_what_an_outer_run_would() {
    let limited = || Options::new().max_steps(5_000);
    let calls = limited().scope(|| (0..1000).take_while(|_| triangle(100).is_ok()).count());
    assert!((1..100).contains(&calls), "the calls share the steps, yet {calls} passed");
    let lifted = limited().scope(|| Options::new().max_steps(u64::MAX).scope(|| triangle(100_000)));
    assert_eq!(lifted.unwrap_err().kind(), ErrorKind::Limit);
    assert!(triangle(100_000).is_ok());

    let builder = Script::builder().options(|| Options::new().max_steps(100_000));
    let rules = builder.parse("rules", "(define (f n) (sum (range 0 n)))").unwrap();
    assert!(limited().scope(|| rules.call::<i64>("f", (10_000,))).is_ok());
    let function: Value = rules.get("f").unwrap();
    assert!(limited().scope(|| function.call::<i64>((10_000,))).is_err());
    assert!(Options::new().scope(|| function.call::<i64>((1_000_000,))).is_err());
    assert_eq!(
        limited().scope(|| Value::new(1).call::<i64>(())).unwrap_err().kind(),
        ErrorKind::TypeError
    );
}

#[test]
fn an_error_without_values_has_no_data() {
    let bodies = [
        "(+ s 1)",
        "(error \"bad \" s)",
        "s.name",
        "(match s [\"\" 0])",
        "(s s)",
        "(length s)",
        "(floor s)",
        "(refuse s)",
        "(takes-map (dict [(s, s)]))",
        "s",
        "(equal? (lambda (_) s) s)",
        "(:Some s).x",
    ];
    for body in bodies {
        let rules = Script::builder()
            .define("refuse", |text: &str| Err::<i64, _>(format!("no {text}")))
            .define("takes-map", |map: std::collections::HashMap<String, i64>| map.len())
            .parse(
                "rules.lisp",
                &format!("(define (inner s) {body})\n(define (outer s) (fst ((inner s), 0)))"),
            )
            .unwrap();
        let error = rules.call::<i64>("outer", ("SECRET",)).unwrap_err();
        let logged = format!("{0} {0:?}", error.without_values());
        assert!(
            !logged.contains("SECRET") && logged.starts_with(&error.rule().unwrap().to_string()),
            "{logged}"
        );
        for place in error.location().into_iter().chain(error.callers()) {
            assert!(logged.contains(&place.to_string()), "{logged}");
        }
    }
    let refusal = minilisp::Program::parse("(f \"SECRET\")").unwrap_err();
    assert_eq!(refusal.without_values().to_string(), "error: unbound name `f` at <text>:1:2");
}
