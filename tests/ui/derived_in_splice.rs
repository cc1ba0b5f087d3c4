use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

fn main() {
    let (tea, cost) = (Line { product: "tea".into(), quantity: 1, price: 2.0 }, |line: Line| line.price);
    let _ = minilisp::minilisp! { #![typed] (+ 1.0 {tea: Line}.prize) };
    let _ = minilisp::minilisp! { #![typed] ({cost: fn(Line) -> f64} (product: "tea", price: 1.0)) };
}
