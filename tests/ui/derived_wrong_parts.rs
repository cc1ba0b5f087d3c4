use minilisp::{FromValue, ToValue};

#[derive(ToValue, FromValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

minilisp::minilisp_fn! {
    fn half() -> Discount { (:Percent 50.0 1) }
    fn code(discount: Discount) -> String { (match discount [(:Coupon c) c.cod] [_ ""]) }
}

fn main() {}
