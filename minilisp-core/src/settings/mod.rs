//! What the host asks for a run: limits, input and output.

pub mod ports;

use ports::{Input, Output};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// `Options` documents each.
#[derive(Clone, Default)]
pub struct Settings {
    pub max_steps: Option<u64>,
    pub max_depth: Option<usize>,
    pub max_memory: Option<usize>,
    pub max_integer_bits: Option<u64>,
    pub timeout: Option<Duration>,
    pub stop_flag: Option<Arc<AtomicBool>>,
    pub input: Option<Input>,
    pub output: Option<Output>,
    pub is_detached: bool,
    /// Where `timeout` counts from, if several runs share it.
    pub started: Option<Instant>,
}

/// Input and output stay on their thread, so a script makes its settings anew for each call.
pub type SettingsFactory = Arc<dyn Fn() -> Settings + Send + Sync>;

impl Settings {
    /// Takes from `fallback` whatever is not set here.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            max_steps: self.max_steps.or(fallback.max_steps),
            max_depth: self.max_depth.or(fallback.max_depth),
            max_memory: self.max_memory.or(fallback.max_memory),
            max_integer_bits: self.max_integer_bits.or(fallback.max_integer_bits),
            timeout: self.timeout.or(fallback.timeout),
            stop_flag: self.stop_flag.or(fallback.stop_flag),
            input: self.input.or(fallback.input),
            output: self.output.or(fallback.output),
            is_detached: self.is_detached,
            started: self.started,
        }
    }
}
