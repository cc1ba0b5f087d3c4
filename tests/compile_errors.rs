//! Each file in `ui/` makes one mistake. `TRYBUILD=overwrite` renews the expected messages.

#[test]
fn mistakes_are_compile_errors_on_their_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
