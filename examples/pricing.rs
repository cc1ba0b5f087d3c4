//! A pricing rule in MiniLisp, which takes Rust's data and calls Rust for the prices.

use minilisp::{Error, ToValue, Value, minilisp};
use std::collections::HashMap;

struct Line {
    product: u32,
    quantity: u32,
}

impl ToValue for Line {
    fn to_value(&self) -> Value {
        (self.product, self.quantity).to_value()
    }
}

fn main() -> Result<(), Error> {
    let catalogue = HashMap::from([(1, 250), (2, 1_200)]);
    let price_of =
        move |product: u32| catalogue.get(&product).copied().ok_or(format!("no product {product}"));
    let bulk = 10;

    let total = minilisp! {
        (define (cost (product, quantity))
          (let (cents (* quantity ({price_of} product)))
            (if (>= quantity {bulk}) (- cents (/ cents 10)) cents)))
        (lambda (order) (foldl + 0 (map cost order)))
    }
    .eval()?;

    let order = [Line { product: 1, quantity: 12 }, Line { product: 2, quantity: 1 }];
    println!("{} cents", total.call::<u64>((&order,))?);
    if let Err(error) = total.call::<u64>(([Line { product: 9, quantity: 1 }],)) {
        println!("{error}");
    }
    Ok(())
}
