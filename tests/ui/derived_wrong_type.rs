use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

minilisp::minilisp_fn! {
    fn cost(line: &Line) -> f64 { (* line.quantity line.price) }
    fn dear(line: &Line) -> bool { (> (* line.quantity line.price) 9) }
    fn make() -> Line { (product: 1, quantity: 1, price: 2.0) }
    fn length_of(line: &Line) -> u32 { line.product.length }
}

fn main() {}
