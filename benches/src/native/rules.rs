//! Rules over derived types. Each is called on 64 inputs in turn, which LuaJIT has in tables of its own.

use super::Twins;
use minilisp::{FromValue, ToValue};
use std::collections::HashMap;
use std::hint::black_box;

const ROUNDS: usize = 20_000;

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
    Coupon { code: String, amount: f64 },
}

#[derive(ToValue)]
struct Customer {
    country: String,
    years: u8,
    credit: Option<f64>,
}

#[derive(ToValue)]
struct Order {
    customer: Customer,
    lines: Vec<Line>,
    discount: Discount,
}

#[derive(FromValue)]
enum Verdict {
    Accepted { points: u32 },
    Refused(String),
}

#[derive(ToValue)]
enum Formula {
    Number(i64),
    Add(Box<Formula>, Box<Formula>),
    Scale(i64, Box<Formula>),
}

minilisp::minilisp_fn! {
    #[minilisp(native)]
    fn gross(order: &Order) -> f64 {
        (foldl (lambda (sum line) (+ sum (* (float line.quantity) line.price))) 0.0 order.lines)
    }

    #[minilisp(native)]
    fn discounted(order: &Order) -> f64 {
        (define (cost line)
          (let (full (* (float line.quantity) line.price))
            (if (andalso (= line.product "tea") (>= line.quantity 5)) (* full 0.5) full)))
        (let (total (sum-floats (map cost order.lines)))
          (match order.discount
            [:None total]
            [(:Percent p) (* total (- 1 (/ p 100)))]
            [(:Coupon c) (if (starts-with? "WEL" c.code) (max 0.0 (- total c.amount)) total)]))
    }

    #[minilisp(native)]
    fn taxed(order: &Order, rates: &HashMap<String, f64>) -> f64 {
        (* (gross order) (+ 1 (unwrap-or 0.0 (get order.customer.country rates))))
    }

    #[minilisp(native)]
    fn verdict(order: &Order) -> Verdict {
        (cond [(exists (lambda (line) (> line.quantity 11)) order.lines) (:Refused "too many")]
              [(> (gross order) (unwrap-or 200.0 order.customer.credit)) (:Refused "no credit")]
              [else (:Accepted (points: (* order.customer.years (count (lambda (line) (> line.price 3.0)) order.lines))))])
    }

    #[minilisp(native)]
    fn evaluate(formula: &Formula) -> i64 {
        (match formula
          [(:Number n) n]
          [(:Add a b) (+ (evaluate a) (evaluate b))]
          [(:Scale k inner) (* k (evaluate inner))])
    }
}

mod plain {
    use super::{Discount, Formula, HashMap, Line, Order, Verdict};

    pub fn gross(order: &Order) -> f64 {
        order.lines.iter().map(|line| f64::from(line.quantity) * line.price).sum()
    }

    pub fn discounted(order: &Order) -> f64 {
        let cost = |line: &Line| {
            let full = f64::from(line.quantity) * line.price;
            if line.product == "tea" && line.quantity >= 5 { full * 0.5 } else { full }
        };
        let total: f64 = order.lines.iter().map(cost).sum();
        match &order.discount {
            Discount::Percent(percent) => total * (1.0 - percent / 100.0),
            Discount::Coupon { code, amount } if code.starts_with("WEL") => {
                (total - amount).max(0.0)
            }
            Discount::None | Discount::Coupon { .. } => total,
        }
    }

    pub fn taxed(order: &Order, rates: &HashMap<String, f64>) -> f64 {
        gross(order) * (1.0 + rates.get(&order.customer.country).unwrap_or(&0.0))
    }

    pub fn verdict(order: &Order) -> Verdict {
        if order.lines.iter().any(|line| line.quantity > 11) {
            return Verdict::Refused("too many".into());
        }
        if gross(order) > order.customer.credit.unwrap_or(200.0) {
            return Verdict::Refused("no credit".into());
        }
        let dear = order.lines.iter().filter(|line| line.price > 3.0).count();
        Verdict::Accepted { points: u32::from(order.customer.years) * dear as u32 }
    }

    pub fn evaluate(formula: &Formula) -> i64 {
        match formula {
            Formula::Number(n) => *n,
            Formula::Add(a, b) => evaluate(a) + evaluate(b),
            Formula::Scale(k, inner) => k * evaluate(inner),
        }
    }
}

pub struct Inputs {
    orders: Vec<Order>,
    rates: HashMap<String, f64>,
    formulas: Vec<Formula>,
}

fn order(k: u32) -> Order {
    let line = |n: u32| Line {
        product: if n.is_multiple_of(2) { "tea" } else { "coffee" }.into(),
        quantity: 1 + n * n % (9 + k % 5),
        price: 0.25 * f64::from(1 + n % 40),
    };
    let country = ["ES", "PT", "FR", "US"][k as usize % 4].into();
    Order {
        customer: Customer {
            country,
            years: (k % 7) as u8,
            credit: k.is_multiple_of(2).then_some(300.0),
        },
        lines: (k..k + 10).map(line).collect(),
        discount: match k % 3 {
            0 => Discount::None,
            1 => Discount::Percent(12.5),
            _ => Discount::Coupon { code: "WELCOME".into(), amount: 5.0 },
        },
    }
}

fn formula(k: i64, depth: i64) -> Formula {
    match (k + depth) % 3 {
        _ if depth == 0 => Formula::Number(k % 10),
        0 => Formula::Scale(2, formula(k + 1, depth - 1).into()),
        _ => Formula::Add(formula(k, depth - 1).into(), formula(2 * k + 1, depth - 1).into()),
    }
}

impl Inputs {
    pub fn new() -> Self {
        let rates = [("ES".into(), 0.25), ("PT".into(), 0.125), ("FR".into(), 0.5)].into();
        Self {
            orders: (0..64).map(order).collect(),
            rates,
            formulas: (0..64).map(|k| formula(k, 5)).collect(),
        }
    }
}

fn score(verdict: Verdict) -> f64 {
    match black_box(verdict) {
        Verdict::Accepted { points } => points.into(),
        Verdict::Refused(reason) => reason.len() as f64,
    }
}

pub fn all(Inputs { orders, rates, formulas }: &Inputs) -> Vec<Twins<'_>> {
    macro_rules! twins {
        ($($function:ident($inputs:ident $(, $other:ident)?) as $number:expr;)*) => {
            vec![$(Twins {
                name: stringify!($function),
                calls: ROUNDS * $inputs.len(),
                ours: Box::new(move || {
                    let mut total = 0.0;
                    for input in (0..ROUNDS).flat_map(|_| $inputs) {
                        total += $number($function(black_box(input) $(, $other)?)?);
                    }
                    Ok(total)
                }),
                rust: Box::new(move || {
                    let mut total = 0.0;
                    for input in (0..ROUNDS).flat_map(|_| $inputs) {
                        total += $number(plain::$function(black_box(input) $(, $other)?));
                    }
                    total
                }),
                lua: &["rules.lua", stringify!($function)],
            }),*]
        };
    }
    twins! {
        gross(orders) as f64::from;
        discounted(orders) as f64::from;
        taxed(orders, rates) as f64::from;
        verdict(orders) as score;
        evaluate(formulas) as |value| value as f64;
    }
}
