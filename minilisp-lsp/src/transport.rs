//! The protocol's frames. `lsp-server` has a reader too, but that ends at the first malformed one.

use lsp_server::ErrorCode;
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const MAX_HEADER: u64 = 4096;
const MAX_CONTENT: u64 = 256 << 20;

/// The next message, or what is wrong with it. `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    const LENGTH: &str = "content-length:";
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_lowercase();
        // After a message whose length was not known, the next header may start in the middle of a line.
        match line.rsplit_once(LENGTH) {
            Some((_, number)) => length = number.trim().parse::<u64>().ok(),
            None if line.trim().is_empty() => break,
            None => {}
        }
    }
    let Some(length) = length.filter(|&length| length <= MAX_CONTENT) else {
        return Some(Err(format!("a message needs a `Content-Length` of at most {MAX_CONTENT}")));
    };
    let mut content = Vec::new();
    input.take(length).read_to_end(&mut content).ok().filter(|&count| count as u64 == length)?;
    Some(serde_json::from_slice(&content).map_err(|error| error.to_string()))
}

pub fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let content = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{content}", content.len())?;
    output.flush()
}

pub fn parse_error(problem: &str) -> Value {
    error(Value::Null, ErrorCode::ParseError, problem)
}

pub fn error(id: Value, code: ErrorCode, message: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
}

pub fn response(id: Value, result: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "result": result })
}

pub fn request(id: &str, method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })
}

pub fn notification(method: &str, params: impl serde::Serialize) -> Value {
    json!({ "jsonrpc": "2.0", "method": method, "params": params })
}
