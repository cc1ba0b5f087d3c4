use super::ToValue;
use crate::convert::to_value::Conversion;
use crate::runtime::budget::Budget;
use crate::runtime::io::{cannot_write, read_integer};
use crate::settings::Settings;
use crate::settings::ports::{Input, Output};
use std::cell::RefCell;
use std::fmt;
use std::io::{BufRead, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// The limits of a run, and its input and output. Passing a limit is the error rule Limit.
///
/// A run that a Rust function starts inside another shares that one's limits, input and
/// output. Options given to it can replace the input and output, and tighten a limit but not
/// lift it, unless it is [detached](Options::detached). Clones share their input and output.
///
/// ```
/// use minilisp::{ErrorKind, Options, minilisp};
/// use std::time::Duration;
///
/// let options = Options::new().max_steps(10_000).max_memory(1 << 20).timeout(Duration::from_secs(1));
/// let error = minilisp! { (while #t skip) }.eval_with(options).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options(pub(crate) Settings);

impl Options {
    /// The default limits, no input, and output through `println!`, which `cargo test` captures.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the steps; by default they are not. A trace counts every rule, and `eval` counts
    /// at least every turn of a loop and every call that it has not inlined.
    pub fn max_steps(self, steps: u64) -> Self {
        Self(Settings { max_steps: Some(steps), ..self.0 })
    }

    /// Limits the calls that are pending at once; by default to 10,000,000.
    pub fn max_depth(self, calls: usize) -> Self {
        Self(Settings { max_depth: Some(calls), ..self.0 })
    }

    /// Limits the bytes that the run can reach; by default to 1 GiB, and to 256 MiB on `wasm32`.
    /// They are measured at each collection, so a run can pass the limit by an eighth before it is
    /// stopped.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self(Settings { max_memory: Some(bytes), ..self.0 })
    }

    /// Limits the size of one integer; by default to 2<sup>22</sup> bits. Less than 64 counts as 64.
    pub fn max_integer_bits(self, bits: u64) -> Self {
        Self(Settings { max_integer_bits: Some(bits.max(64)), ..self.0 })
    }

    /// Limits the time from the start of the run. A Rust function is never interrupted.
    ///
    /// `wasm32-unknown-unknown` has no clock. There a run with a timeout ends in Limit at its first
    /// step, and says why.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self(Settings { timeout: Some(timeout), ..self.0 })
    }

    /// Stops the run soon after any thread sets `flag`.
    ///
    /// ```
    /// use minilisp::{ErrorKind, Options, minilisp};
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// let stop = Arc::new(AtomicBool::new(false));
    /// let options = Options::new().stop_flag(stop.clone());
    /// std::thread::spawn(move || stop.store(true, Ordering::Relaxed));
    /// let error = minilisp! { (while #t skip) }.eval_with(options).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Limit);
    /// ```
    pub fn stop_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self(Settings { stop_flag: Some(flag), ..self.0 })
    }

    /// Shares nothing with a run further up this thread's stack: no limit, input or output.
    ///
    /// Use it for work that only happens to run inside a Rust function that MiniLisp called, as
    /// a rayon job does when that function waits for other jobs.
    ///
    /// ```
    /// use minilisp::{Options, minilisp};
    ///
    /// let job = |_: ()| minilisp! { (length (range 0 1000)) }.eval_with(Options::new().detached());
    /// let value = minilisp! { ({job} ()) }.eval_with(Options::new().max_steps(10))?;
    /// assert_eq!(value.to_string(), "1000");
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    pub fn detached(self) -> Self {
        Self(Settings { is_detached: true, ..self.0 })
    }

    /// The integers that `input` reads, each taken when it is needed.
    ///
    /// ```
    /// use minilisp::{Options, minilisp};
    ///
    /// let program = minilisp! { (newvar (n 0) (begin (input n) (* 2 (val n)))) };
    /// assert_eq!(program.eval_with(Options::new().input([21]))?.to_string(), "42");
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    pub fn input(self, integers: impl IntoIterator<Item: ToValue, IntoIter: 'static>) -> Self {
        let mut integers = integers.into_iter();
        let next = move |_| integers.next().map(|integer| Conversion::of(&integer)).transpose();
        Self(Settings { input: Some(Input(Rc::new(RefCell::new(next)))), ..self.0 })
    }

    /// Has `input` read integers, separated by white space, from `reader`. Any other text, and
    /// a failure to read, is Host-Err.
    pub fn input_from(self, mut reader: impl BufRead + 'static) -> Self {
        let next = move |max_bits| read_integer(&mut reader, max_bits);
        Self(Settings { input: Some(Input(Rc::new(RefCell::new(next)))), ..self.0 })
    }

    /// Passes the printed value of each `output` to `receive`, as it happens.
    ///
    /// ```
    /// use minilisp::{Options, minilisp};
    ///
    /// let (sender, lines) = std::sync::mpsc::channel();
    /// let options = Options::new().output(move |text| sender.send(text.to_owned()).unwrap());
    /// assert!(minilisp! { (begin (output [1, 2]) fail) }.eval_with(options).is_err());
    /// assert_eq!(lines.try_iter().collect::<Vec<_>>(), ["[1, 2]"]);
    /// ```
    pub fn output(self, mut receive: impl FnMut(&str) + 'static) -> Self {
        let write = move |text: &str| {
            receive(text);
            Ok(())
        };
        Self(Settings { output: Some(Output(Rc::new(RefCell::new(write)))), ..self.0 })
    }

    /// Writes the value of each `output` on a line, and flushes it. A failure to write is Host-Err.
    pub fn output_to(self, mut writer: impl Write + 'static) -> Self {
        let write = move |text: &str| {
            let written = writeln!(writer, "{text}").and_then(|()| writer.flush());
            written.map_err(cannot_write)
        };
        Self(Settings { output: Some(Output(Rc::new(RefCell::new(write)))), ..self.0 })
    }

    /// Puts every run that `work` starts on this thread under these options, as an outer run would. They
    /// share its steps and its time. This is how a function of `minilisp_fn!` gets a limit.
    ///
    /// ```
    /// use minilisp::{ErrorKind, Options, minilisp_fn};
    ///
    /// minilisp_fn! { fn triangle(n: i64) -> i64 { (sum (range 0 n)) } }
    ///
    /// let limited = |n| Options::new().max_steps(1_000).scope(|| triangle(n));
    /// assert_eq!(limited(5)?, 10);
    /// assert_eq!(limited(1_000_000).unwrap_err().kind(), ErrorKind::Limit);
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// It does not govern the calls of a [`Script`](crate::Script), which have their own options, nor a
    /// future that `work` returns, which runs after the scope has ended.
    pub fn scope<T>(self, work: impl FnOnce() -> T) -> T {
        let mut budget = Budget::new(self.0, None);
        budget.is_scope = true;
        budget.govern(work)
    }

    /// Does `work` under these options.
    pub(crate) fn govern<T>(self, work: impl FnOnce() -> T) -> T {
        Budget::new(self.0, None).govern(work)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Options"))
            .field("max_steps", &self.0.max_steps)
            .field("max_depth", &self.0.max_depth)
            .field("max_memory", &self.0.max_memory)
            .field("max_integer_bits", &self.0.max_integer_bits)
            .field("timeout", &self.0.timeout)
            .field("stop_flag", &self.0.stop_flag)
            .field("detached", &self.0.is_detached)
            .finish_non_exhaustive()
    }
}
