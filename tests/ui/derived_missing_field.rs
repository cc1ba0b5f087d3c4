use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

minilisp::minilisp_fn! {
    fn make() -> Line { (product: "tea", quantity: 1) }
}

fn main() {}
