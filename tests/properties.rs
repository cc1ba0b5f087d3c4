//! Theorems about the language, checked on generated programs.

use minilisp::{ErrorKind, Pragma, Value};
use minilisp_core::{cli_support, test_support};
use minilisp_syntax::language::rule::RULES;
use minilisp_syntax::source::Source;
use minilisp_syntax::{front, print};
use minilisp_test_support::for_each_tape;
use minilisp_test_support::generate::{Generator, Style, program};
use minilisp_test_support::observe::{
    self, INPUT, Observation, agreed, interpreter, limits, on_engine, on_machine,
};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};

const EAGER: &[Pragma] = &[Pragma::AllowUnbound];
const LAZY: &[Pragma] = &[Pragma::AllowUnbound, Pragma::NormalOrder];

const PURE: Style =
    Style { has_effects: false, mistakes: 2, has_unbound_names: true, unfolds: false };
const IMPERATIVE: Style = Style { has_effects: true, ..PURE };
const BOTH_ORDERS: [(&[Pragma], Style); 2] = [(EAGER, IMPERATIVE), (LAZY, PURE)];

/// The share of the times that something was so.
#[derive(Default)]
struct Share(Cell<(u32, u32)>);

impl Share {
    fn count(&self, is_so: bool) {
        let (so, all) = self.0.get();
        self.0.set((so + u32::from(is_so), all + 1));
    }

    fn percent(&self) -> u32 {
        let (so, all) = self.0.get();
        100 * so / all
    }
}

fn meaning(text: &str, pragmas: &[Pragma]) -> Option<Observation> {
    on_machine(text, pragmas, |_| {}).map(Observation::without_place)
}

fn assert_same_meaning(left: &str, right: &str, pragmas: &[Pragma]) {
    if let (Some(a), Some(b)) = (meaning(left, pragmas), meaning(right, pragmas)) {
        assert_eq!(a, b, "\n{left}\n{right}");
    }
}

#[test]
fn the_machine_the_engine_and_the_denotation_agree() {
    let (values, rules) = (Share::default(), RefCell::new(HashSet::new()));
    for_each_tape(1200, |tape| {
        let careless = Style { mistakes: 48, ..IMPERATIVE };
        for (pragmas, style) in [(EAGER, IMPERATIVE), (LAZY, PURE), (EAGER, careless)] {
            let outcome =
                agreed(&program(tape, style), pragmas, |rule| _ = rules.borrow_mut().insert(rule));
            values.count(outcome.is_some_and(|outcome| outcome.is_value()));
        }
    });
    assert!(values.percent() > 55, "only {}% reach a value", values.percent());
    let unused: Vec<_> =
        RULES.iter().filter(|rule| !rules.borrow().contains(&rule.0)).map(|rule| rule.1).collect();
    assert!(unused.is_empty(), "no program used {unused:?}");
}

#[test]
fn they_agree_when_the_collector_runs_very_often() {
    test_support::collect_often(true);
    for_each_tape(400, |tape| {
        BOTH_ORDERS
            .iter()
            .for_each(|&(pragmas, style)| _ = agreed(&program(tape, style), pragmas, |_| {}))
    });
}

#[test]
fn a_printed_core_reads_back_with_the_same_meaning() {
    let check = |text: &str, pragmas| {
        let printed =
            print::core::program(&front::check_text(Source::new("", text), pragmas).unwrap().core);
        assert_same_meaning(text, &printed, pragmas);
    };
    for_each_tape(300, |tape| {
        BOTH_ORDERS.iter().for_each(|&(pragmas, style)| check(&program(tape, style), pragmas))
    });
    // Sugar uses names that these programs shadow.
    check("(let ((proj 1) (v1 2)) (let ((a, b) (3, 4)) [proj, v1, a, b]))", EAGER);
    check(
        "(let ((Z 1) (ref 2) (null? 3)) (letrec (f (newvar (r Z) (lambda (l) (= l [])))) (f [ref, null?])))",
        EAGER,
    );
    check("(if0 [] 1 2)", EAGER);
}

#[test]
fn coincidence_only_free_variables_matter() {
    for_each_tape(300, |tape| {
        for (pragmas, style) in BOTH_ORDERS {
            // The generator binds `a` and `b` again, but leaves only `x` free.
            let body = Generator::new(tape, style).with_free("x", "x").integer();
            assert_same_meaning(
                &format!("(let ((x 3) (a 1) (b #t)) {body})"),
                &format!("(let* ((x []) (b 9) (x 3)) {body})"),
                pragmas,
            );
        }
    });
}

#[test]
fn renaming_a_bound_variable_changes_nothing() {
    for_each_tape(300, |tape| {
        for (pragmas, style) in BOTH_ORDERS {
            let bind = |name| {
                format!(
                    "((lambda ({name}) {}) 3)",
                    Generator::new(tape, style).with_free("x", name).integer()
                )
            };
            assert_same_meaning(&bind("x"), &bind("fresh"), pragmas);
        }
    });
}

#[test]
fn substitution_agrees_with_binding() {
    for_each_tape(300, |tape| {
        let (head, tail) = tape.split_at(tape.len() / 4);
        // Eager order may substitute a value; normal order, any expression.
        for (pragmas, style, closed) in [
            (EAGER, IMPERATIVE, "-4".to_owned()),
            (LAZY, PURE, Generator::new(head, PURE).integer()),
        ] {
            let body = |text| Generator::new(tail, style).with_free("x", text).integer();
            assert_same_meaning(
                &format!("(let (x {closed}) {})", body("x")),
                &body(&closed),
                pragmas,
            );
        }
    });
}

#[test]
fn letrec_agrees_with_z_and_while_with_its_unfolding() {
    let differing = Share::default();
    for_each_tape(400, |tape| {
        let (folded, unfolded) =
            (program(tape, IMPERATIVE), program(tape, Style { unfolds: true, ..IMPERATIVE }));
        differing.count(folded != unfolded);
        assert_same_meaning(&folded, &unfolded, EAGER);
    });
    assert!(differing.percent() > 20);
}

#[test]
fn more_fuel_never_changes_a_result() {
    for_each_tape(256, |tape| {
        let text = program(tape, IMPERATIVE);
        let (engine, machine) = (on_engine(&text, EAGER), on_machine(&text, EAGER, |_| {}));
        for fuel in [0, 3, 20, 200] {
            let options = limits().max_steps(fuel);
            let compiled = observe::observe(&INPUT, options.clone(), |options| {
                interpreter(EAGER).eval_with(&text, options)
            });
            let stepped = observe::observe(&INPUT, options, |options| {
                cli_support::trace(&mut interpreter(EAGER), Source::new("", &text), options)?
                    .finish()
            });
            assert!(compiled.is_none() || compiled == engine, "{text}");
            assert!(stepped.is_none() || stepped == machine, "{text}");
        }
    });
}

#[test]
fn an_eager_value_is_also_the_value_in_normal_order() {
    for_each_tape(500, |tape| {
        let text = program(tape, PURE);
        if let (Some(eager), Some(lazy)) =
            (meaning(&text, EAGER).filter(Observation::is_value), meaning(&text, LAZY))
        {
            assert_eq!(eager, lazy, "{text}");
        }
    });
}

#[test]
fn an_accepted_typed_program_never_ends_in_a_type_error() {
    let accepted = Share::default();
    for_each_tape(1500, |tape| {
        let orders: [&[Pragma]; 2] = [&[Pragma::Typed], &[Pragma::Typed, Pragma::NormalOrder]];
        for (pragmas, has_effects) in orders.into_iter().zip([true, false]) {
            let text = program(tape, Style { has_effects, mistakes: 10, ..Style::default() });
            let kind = interpreter(pragmas)
                .eval_with(&text, limits().input(INPUT).output(|_| {}))
                .err()
                .map(|error| error.kind());
            accepted.count(kind != Some(ErrorKind::Refused));
            assert_ne!(kind, Some(ErrorKind::TypeError), "{text}");
        }
    });
    assert!((25..=75).contains(&accepted.percent()), "{}% are accepted", accepted.percent());
}

#[test]
fn a_program_generated_without_mistakes_is_well_typed() {
    for_each_tape(500, |tape| {
        let text = program(tape, Style { has_effects: true, ..Style::default() });
        cli_support::inspect(&mut interpreter(&[Pragma::Typed]), Source::new("", &text)).unwrap();
    });
}

/// The value of a generated program, if it is data.
fn data(tape: &[u8]) -> Option<Value> {
    let value = interpreter(EAGER).eval_with(&program(tape, PURE), limits()).ok()?;
    (!value.to_string().contains("#<")).then_some(value)
}

#[test]
fn printed_data_reads_back_equal() {
    for_each_tape(400, |tape| {
        let text: String = tape
            .chunks(3)
            .filter_map(|bytes| {
                char::from_u32(
                    bytes.iter().fold(0, |n, &b| n * 41 + u32::from(b)) >> (bytes[0] % 14),
                )
            })
            .collect();
        let bits = tape.iter().fold(0u64, |bits, &byte| bits.rotate_left(8) ^ u64::from(byte));
        let plain = Value::new((text + "\u{2028}\u{85}", f64::from_bits(bits)));
        for value in data(tape).into_iter().chain([plain]) {
            let printed = value.to_string();
            if !printed.contains("inf") && !printed.contains("NaN") {
                assert_eq!(minilisp::Program::parse(&printed).unwrap().eval().unwrap(), value);
            }
        }
    });
}

#[test]
fn compare_is_a_total_order() {
    let compare = minilisp::minilisp! { compare }.eval().unwrap();
    let order = |a: &Value, b: &Value| compare.call::<i8>((a, b)).unwrap();
    let numbers = minilisp::minilisp! {
        [(expt -1 0.5), (* -1e308 10), 9007199254740992, 9007199254740993, 9007199254740992.0, 0, -0.0, (expt 10 400)]
    };
    let numbers = numbers.eval().unwrap().items().unwrap();
    for_each_tape(300, |tape| {
        let mut values: Vec<_> = tape.chunks(60).filter_map(data).collect();
        values.extend(
            tape.iter().take(3).map(|&byte| numbers[usize::from(byte) % numbers.len()].clone()),
        );
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            assert_eq!((order(a, b), order(a, b) == 0), (-order(b, a), a == b), "{a} {b}");
            assert!(
                values.iter().all(|c| order(a, b) > 0 || order(b, c) > 0 || order(a, c) <= 0),
                "{a} {b}"
            );
        }
    });
}

#[test]
fn a_dictionary_agrees_with_btreemap() {
    let functions = minilisp::minilisp! { (put, remove, get, size) }.eval().unwrap();
    let (put, remove, get, size): (Value, Value, Value, Value) = functions.to().unwrap();
    for_each_tape(256, |tape| {
        let (mut model, mut dict) = (BTreeMap::new(), Value::new(BTreeMap::<u8, usize>::new()));
        let mut versions = Vec::new();
        for (index, &byte) in tape.iter().enumerate() {
            let key = byte / 4;
            assert_eq!(get.call::<Option<usize>>((key, &dict)).unwrap(), model.get(&key).copied());
            dict = if byte % 4 == 0 {
                model.remove(&key);
                remove.call((key, &dict)).unwrap()
            } else {
                model.insert(key, index);
                put.call((key, index, &dict)).unwrap()
            };
            versions.extend((index % 64 == 63).then(|| (dict.clone(), model.clone())));
        }
        for (dict, model) in versions.into_iter().chain([(dict, model)]) {
            assert_eq!(size.call::<usize>((&dict,)).unwrap(), model.len());
            assert_eq!(Value::list(dict.entries().unwrap()), Value::list(&model));
        }
    });
}
