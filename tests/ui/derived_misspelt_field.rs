use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

minilisp::minilisp_fn! {
    fn total(lines: &[Line]) -> f64 { (sum-floats (map (lambda (line) line.prize) lines)) }
    fn make() -> Line { (product: "tea", quantity: 1, prize: 2.0) }
}

fn main() {}
