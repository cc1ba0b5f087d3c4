//! Any bytes are refused with a message that can be shown, or are accepted.

#![no_main]

use minilisp_core::{Options, Pragma, Term, cli_support};
use minilisp_syntax::reader::outline::Outline;
use minilisp_syntax::source::encoding;
use minilisp_syntax::{front, print};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = encoding::decode("fuzz", bytes) else { return };
    for pragmas in [&[][..], &[Pragma::Typed]] {
        match front::check_text(source.clone(), pragmas) {
            Ok(checked) => assert!(!print::core::program(&checked.core).is_empty()),
            Err(refusal) => {
                let message = cli_support::refused(refusal).to_string();
                assert!(
                    !message.is_empty() && !message.contains(|c: char| c.is_control() && c != '\n')
                );
            }
        }
    }
    let analysis = front::Front::default().analyze(source.clone());
    assert_eq!(analysis.mistakes.is_empty(), front::Front::default().file(source.clone()).is_ok());
    Outline::of(source.text.as_deref().unwrap_or_default());
    minilisp_syntax::front::entries(&source);
    let limits = Options::new().max_steps(200).max_memory(1 << 13);
    if let Ok(normal) =
        cli_support::term(source, |_, _| {}).and_then(|term| term.normalize_with(limits))
    {
        let reduced = normal.eta_reduce();
        assert_eq!(Term::parse(&reduced.to_string()).unwrap(), reduced);
    }
});
