//! What the tests and the fuzz targets share.

pub mod denotation;
pub mod generate;
pub mod guards;
pub mod higher_order;
pub mod observe;
pub mod polling;
pub mod readers;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Checks a property on tapes of choices for a generator. The tapes are seeded, and one that
/// fails is shrunk. `PROPTEST_CASES` asks for more of them.
pub fn for_each_tape(cases: u32, property: impl Fn(&[u8])) {
    let cases = cases.max(Config::default().cases);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(0x11_5b),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome =
        TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..400), |tape| {
            property(&tape);
            Ok(())
        });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}
