//! Generated code means the same whatever traits the user has in scope.

use minilisp::{FromValue, ToValue, minilisp, minilisp_fn, minilisp_tests};
use std::collections::HashMap;

macro_rules! blanket_methods {
    ($($name:ident)*) => {
        #[allow(dead_code, clippy::wrong_self_convention, reason = "it is only there to be in the way")]
        trait Extension: Sized {
            $(fn $name(self) {})*
        }

        impl<T> Extension for T {}
    };
}

// The name of every method that generated code calls, and a few that it might.
blanket_methods! {
    view with get shape convert converter function is_open decide of_argument message run
    part field tag_key tuple labelled fail temporary or_default carried shape_if_known
    map as_ref transpose iter into_iter collect call load build
}

#[derive(Clone, Debug, PartialEq, ToValue, FromValue)]
struct Order {
    #[minilisp(default)]
    lines: Vec<Line>,
    #[minilisp(string)]
    address: Option<std::net::Ipv4Addr>,
    #[minilisp(string)]
    relays: Vec<std::net::Ipv4Addr>,
    rates: HashMap<String, i64>,
    size: Size,
}

#[derive(Clone, Debug, PartialEq, ToValue, FromValue)]
enum Line {
    Free,
    Item(i64, Cents),
    Bundle {
        cents: i64,
    },
    #[minilisp(skip)]
    #[allow(dead_code, reason = "only the code for it is wanted")]
    Draft,
}

#[derive(Clone, Debug, PartialEq, ToValue, FromValue)]
struct Cents(i64);

#[derive(Clone, Debug, PartialEq, ToValue, FromValue)]
struct Size(u8, u8);

minilisp_fn! {
    fn total(order: &Order, extra: &HashMap<String, i64>) -> i64 {
        (+ (size extra) {3: i64} ({|n: i64| n: fn(i64) -> i64} (size order.rates))
           (sum (map (lambda (line) (match line [:Free 0] [(:Item n cents) (* n cents)] [(:Bundle b) b.cents])) order.lines)))
    }

    fn same(order: Order) -> Order { order }
}

minilisp_tests! {
    (test a-suite-runs (+ 1 {2}) 3)
}

#[test]
fn the_macros_and_derives_call_their_own_methods() {
    let order = Order {
        lines: vec![Line::Free, Line::Item(2, Cents(5)), Line::Bundle { cents: 7 }],
        address: Some([127, 0, 0, 1].into()),
        relays: vec![[10, 0, 0, 1].into()],
        rates: [("ES".to_owned(), 21)].into(),
        size: Size(1, 2),
    };
    assert_eq!(total(&order, &HashMap::new()).unwrap(), 21);
    assert_eq!(same(order.clone()).unwrap(), order);
    let typed = minilisp! { #![typed] ({|size: Size| size.1: fn(Size) -> u8} {order.size: Size}) };
    assert_eq!(typed.eval_as::<u8>().unwrap(), 2);
}
