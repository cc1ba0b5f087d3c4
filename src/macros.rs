//! Each macro passes `$crate` on, so that it works whatever the dependency is called.

/// Reads a program at compile time, and gives a [`Program`](crate::Program).
///
/// Call it with braces: rustfmt leaves those alone, but in parentheses it would turn `(f -1)`
/// into `(f - 1)`. A program without splices can be a `static`.
///
/// ```
/// use minilisp::{Program, minilisp};
///
/// static SQUARE: Program = minilisp! { (lambda (n) (* n n)) };
/// assert_eq!(SQUARE.eval()?.call::<i64>((3,))?, 9);
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// `{rust_expression}` splices in Rust data, or a function of up to six typed parameters that is
/// `Fn + Send + Sync + 'static`. Splices are evaluated once, from left to right, when the
/// `Program` is built. Under `#![typed]` each states its type, as `{limit: i64}`.
///
/// ```
/// # use minilisp::minilisp;
/// let (prices, limit) = (vec![4, 5, 6], 10);
/// let double = |n: i64| 2 * n;
/// let program = minilisp! { (filter (lambda (n) (> ({double} n) {limit})) {&prices}) };
/// assert_eq!(program.eval_as::<Vec<i64>>()?, [6]);
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// One string literal is read as text, which allows what Rust's lexer rejects.
///
/// ```
/// # use minilisp::minilisp;
/// assert!(minilisp!(r"(≤ 1 2) ; it's text").eval_as::<bool>()?);
/// # Ok::<(), minilisp::Error>(())
/// ```
///
/// `#![include("lib.lisp")]` at the start brings in the definitions of a file, from the root of
/// the crate. A mistake is a compiler error on its token:
///
/// ```compile_fail
/// # use minilisp::minilisp;
/// let program = minilisp! { (let (total 1) totl) };
/// ```
#[macro_export]
macro_rules! minilisp {
    ($($program:tt)*) => { $crate::__private::minilisp! { $crate $($program)* } };
}

/// Reads a program from a file at compile time, and gives a [`Program`](crate::Program).
///
/// The path starts at the root of the crate. Editing the file rebuilds the crate.
///
/// ```
/// let sort = minilisp::include_minilisp!("examples/programs/sort.lisp").eval()?;
/// assert_eq!(sort.call::<Vec<i64>>(([3, 1, 2],))?, [1, 2, 3]);
/// # Ok::<(), minilisp::Error>(())
/// ```
#[macro_export]
macro_rules! include_minilisp {
    ($($path:tt)*) => { $crate::__private::include_minilisp! { $crate $($path)* } };
}

/// Defines Rust functions whose bodies are MiniLisp, checked against their signatures at
/// compile time.
///
/// A signature is made of the standard types and [derived](macro@crate::ToValue) ones. Each function
/// returns `Result<T, Error>`, and can call itself and the others in the block. The block may
/// start with `#![normal_order]` or `#![include("lib.lisp")]`. It cannot stand inside an `impl`.
/// A splice is evaluated once, when a function first needs it, and cannot see the parameters.
///
/// Where it can, the macro compiles a function to Rust, with the same meaning. `#[minilisp(native)]`
/// on a function makes it a compile error if it cannot.
///
/// ```
/// minilisp::minilisp_fn! {
///     /// The sum of the prices.
///     pub fn total(prices: &[i64]) -> i64 { (foldl + 0 prices) }
///
///     fn mean(prices: &[i64]) -> i64 { (/ (total prices) (length prices)) }
/// }
///
/// assert_eq!(mean(&[1, 2, 6])?, 3);
/// assert_eq!(mean(&[]).unwrap_err().rule(), Some(minilisp::Rule::DivZero));
/// # Ok::<(), minilisp::Error>(())
/// ```
#[macro_export]
macro_rules! minilisp_fn {
    ($($functions:tt)*) => { $crate::__private::minilisp_fn! { $crate $($functions)* } };
}

/// Makes a `#[test]` function of each `(test name expression expected)`,
/// `(test-error name expression Rule)`, `(test-output name expression ["line", ...])`,
/// `(test-term name expression term)` and
/// `(test-random name ((x generator) ...) expression expected)`.
///
/// A test sees the pragmas and definitions above it, and takes attributes such as `#[ignore]`.
/// It fails after 50,000,000 steps, or as many as `#[max_steps(N)]` says. `#[within(1e-9)]` lets floats differ,
/// and `#[cases(N)]` gives a random test other than 100 inputs. A failure shows both values and the place.
///
/// ```
/// minilisp::minilisp_tests! {
///     (define (square n) (* n n))
///     (test squares (map square [2, 3]) [4, 9])
///     (test-error needs-a-number (square #t) Arith-Err)
///     (test-random ignores-signs ((n (integers -50 50))) (square (- n)) (square n))
///     #[max_steps(1_000)]
///     (test-error spins (while #t skip) Limit)
/// }
/// ```
#[macro_export]
macro_rules! minilisp_tests {
    ($($tests:tt)*) => { $crate::__private::minilisp_tests! { $crate $($tests)* } };
}
