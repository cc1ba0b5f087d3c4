use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

type Basket = Vec<Option<Line>>;

minilisp::minilisp_fn! {
    fn first(basket: Basket) -> f64 { (match (head basket) [(:Some line) line.prize] [:None 0.0]) }
}

fn main() {}
