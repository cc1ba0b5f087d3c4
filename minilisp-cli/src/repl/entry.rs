//! Gathers lines into an entry: a command, or code until its brackets close.

use minilisp_syntax::reader::outline::Outline;
use minilisp_syntax::source::MAX_SOURCE_BYTES;
use minilisp_syntax::source::encoding::{DecodeError, decode};
use std::io::BufRead;

#[derive(Default)]
pub struct PendingInput {
    pub text: String,
    outline: Outline,
}

impl PendingInput {
    /// Adds the next line, and says whether there was one.
    pub fn read_line(&mut self, input: impl BufRead) -> Result<bool, DecodeError> {
        let (mut bytes, room) =
            (Vec::new(), (MAX_SOURCE_BYTES + 1).saturating_sub(self.text.len()));
        input.take(room as u64).read_until(b'\n', &mut bytes).map_err(DecodeError::Io)?;
        let line = decode("", &bytes[..])?.text.unwrap_or_default();
        self.text += &line;
        self.outline.extend(&line);
        if self.text.len() > MAX_SOURCE_BYTES {
            Err(DecodeError::TooLarge)
        } else {
            Ok(!bytes.is_empty())
        }
    }

    /// A file's name may have any brackets in it.
    pub fn is_whole(&self) -> bool {
        self.text.trim_start().starts_with(":load") || !self.outline.needs_more()
    }
}
