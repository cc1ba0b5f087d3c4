//! What the user types or pipes in. The REPL's entries and a program's `input` take turns at it.

use minilisp_syntax::source::encoding::{decode, is_utf16};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

/// Waits for more bytes. It gives none at the end.
type Supply = dyn FnMut() -> io::Result<Vec<u8>>;

#[derive(Clone)]
pub struct Input {
    unread: Rc<RefCell<VecDeque<u8>>>,
    supply: Rc<RefCell<Supply>>,
}

impl Input {
    pub fn new(supply: impl FnMut() -> io::Result<Vec<u8>> + 'static) -> Self {
        Self { unread: Rc::default(), supply: Rc::new(RefCell::new(supply)) }
    }

    /// Standard input. UTF-16, as in a file that Windows PowerShell's `>` wrote, is read to its end and converted.
    pub fn standard() -> Self {
        let mut is_start = true;
        Self::new(move || {
            let mut stdin = io::stdin().lock();
            let bytes = stdin.fill_buf()?.to_vec();
            if std::mem::take(&mut is_start) && is_utf16(&bytes) {
                let source =
                    decode("", stdin).map_err(|error| io::Error::other(error.to_string()))?;
                return Ok(source.text.unwrap_or_default().as_bytes().to_vec());
            }
            stdin.consume(bytes.len());
            Ok(bytes)
        })
    }

    pub fn push(&self, bytes: &[u8]) {
        self.unread.borrow_mut().extend(bytes);
    }

    pub fn is_empty(&self) -> bool {
        self.unread.borrow().is_empty()
    }

    pub fn clear(&self) {
        self.unread.borrow_mut().clear();
    }

    /// Takes only what is asked of it, and leaves the rest for the next reader.
    pub fn reader(&self) -> impl BufRead + 'static {
        Reader { input: self.clone(), next: [0] }
    }
}

struct Reader {
    input: Input,
    next: [u8; 1],
}

impl BufRead for Reader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.input.is_empty() {
            self.input.push(&self.input.supply.borrow_mut()()?);
        }
        let Some(&byte) = self.input.unread.borrow().front() else { return Ok(&[]) };
        self.next = [byte];
        Ok(&self.next)
    }

    fn consume(&mut self, count: usize) {
        self.input.unread.borrow_mut().consume(count);
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
