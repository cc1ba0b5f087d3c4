//! A shop's pricing rules, over its own structs and enums. Misspell a field or leave out a
//! discount below, and this no longer compiles.

use minilisp::{Error, FromValue, ToValue, minilisp_fn};

#[derive(ToValue)]
struct Customer {
    name: String,
    years: u32,
}

#[derive(ToValue)]
struct Line {
    product: String,
    quantity: u32,
    price: f64,
}

#[derive(ToValue)]
enum Discount {
    None,
    Percent(f64),
    Coupon { code: String },
}

#[derive(ToValue)]
struct Order {
    customer: Customer,
    lines: Vec<Line>,
    discount: Discount,
}

#[derive(FromValue)]
struct Invoice {
    heading: String,
    total: f64,
}

minilisp_fn! {
    #![include("examples/programs/pricing.lisp")]

    fn invoice(order: &Order) -> Invoice {
        (heading: (str order.customer.name ": " (join ", " (map .product order.lines))),
         total: (total order))
    }
}

fn main() -> Result<(), Error> {
    let line = |product: &str, quantity, price| Line { product: product.into(), quantity, price };
    let coupon = |code: &str| Discount::Coupon { code: code.into() };
    for discount in [Discount::None, Discount::Percent(50.0), coupon("WELCOME"), coupon("OLD")] {
        let customer = Customer { name: "Ada".into(), years: 1 };
        let lines = vec![line("tea", 2, 3.5), line("pot", 1, 24.0)];
        match invoice(&Order { customer, lines, discount }) {
            Ok(Invoice { heading, total }) => println!("{heading} come to {total:.2}"),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
