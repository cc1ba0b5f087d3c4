use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

minilisp::minilisp_fn! {
    fn rate(discount: Discount) -> f64 { (match discount [:None 0.0] [(:Percnt p) p] [(:Coupon _) 1.0]) }
}

fn main() {}
