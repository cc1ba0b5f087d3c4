use minilisp::{FromValue, ToValue, minilisp};

#[derive(ToValue)]
enum Size {
    Small,
    Medium,
    Large,
}

#[derive(FromValue)]
struct Line {
    quantity: u32,
    price: f64,
}

fn main() {
    let _ = minilisp! { #![typed] (match {Size::Small: Size} [:Small 1]) };
    let _ = minilisp! { #![typed] ({|line: Line| line.price: fn(Line) -> f64} (price: 1.0)) };
}
