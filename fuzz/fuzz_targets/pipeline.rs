//! A program is refused, or is the same on both evaluators; and one that is well typed ends in
//! no type error. The bytes serve as text, and as choices for the generator.

#![no_main]

use minilisp_core::{ErrorKind, Pragma, cli_support, test_support};
use minilisp_syntax::source::Source;
use minilisp_test_support::generate::{Style, program};
use minilisp_test_support::observe::{
    Observation, agreed, interpreter, limits, on_engine, on_machine,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&mode, rest)) = bytes.split_first() else { return };
    let [is_lazy, is_text, collects_often] = [1, 2, 4].map(|bit| mode & bit != 0);
    let order: &[Pragma] = if is_lazy { &[Pragma::NormalOrder] } else { &[] };
    test_support::collect_often(collects_often);

    let style = Style { has_effects: !is_lazy, mistakes: 6, ..Style::default() };
    let text =
        if is_text { String::from_utf8_lossy(rest).into_owned() } else { program(rest, style) };
    if cli_support::inspect(&mut interpreter(order), Source::new("", &text)).is_err() {
        return;
    }
    if !is_text {
        agreed(&text, order, |_| {});
    } else if let (Some(engine), Some(machine)) =
        (on_engine(&text, order), on_machine(&text, order, |_| {}))
    {
        assert_eq!(Observation::without_place(engine), machine.without_place(), "{text}");
    }
    let typed =
        interpreter(&[order, &[Pragma::Typed]].concat()).eval_with(&text, limits().output(|_| {}));
    assert_ne!(typed.err().map(|error| error.kind()), Some(ErrorKind::TypeError), "{text}");
});
