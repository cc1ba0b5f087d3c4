//! A run's output, sent to the page as it happens so that Stop loses none.

use std::io::{self, Write};
use wasm_bindgen::prelude::wasm_bindgen;

/// More would keep the page too busy to notice Stop.
const MAX_LINES: usize = 10_000;
const MAX_BYTES: usize = 1_000_000;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(output: &str);
}

pub struct PageOutput {
    line: Vec<u8>,
    lines: usize,
    bytes: usize,
}

impl PageOutput {
    pub fn new() -> Self {
        Self { line: Vec::new(), lines: 0, bytes: 0 }
    }
}

impl Write for PageOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len();
        if self.lines == MAX_LINES || self.bytes > MAX_BYTES {
            let limit = format!("the page shows at most {MAX_LINES} lines and {MAX_BYTES} bytes");
            return Err(io::Error::other(limit));
        }
        self.line.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.lines += 1;
        post_message(&String::from_utf8_lossy(&std::mem::take(&mut self.line)));
        Ok(())
    }
}
