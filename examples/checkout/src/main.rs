//! Prices orders by the rules in `rules/`, which look products up in SQLite: `cargo run -p checkout`.

mod model;

use minilisp::{Handle, Options, Pragma, Script};
use model::{Line, Order, Quote, Refusal};
use rusqlite::{Connection, OptionalExtension};
use std::error::Error;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// A handle is shared by all threads, and a connection serves one at a time.
struct Catalogue(Mutex<Connection>);

impl Catalogue {
    fn open() -> rusqlite::Result<Self> {
        let connection = Connection::open_in_memory()?;
        connection.execute_batch(
            "CREATE TABLE product (sku TEXT PRIMARY KEY, cents INTEGER NOT NULL);
             INSERT INTO product VALUES ('tea', 1999), ('pot', 4500);",
        )?;
        Ok(Self(Mutex::new(connection)))
    }
}

/// An unknown product is `:None`, for the rules to deal with. A broken database ends the call.
fn price_of(catalogue: Handle<Catalogue>, sku: &str) -> rusqlite::Result<Option<i64>> {
    let connection = catalogue.0.lock().unwrap_or_else(PoisonError::into_inner);
    connection
        .query_row("SELECT cents FROM product WHERE sku = ?1", [sku], |row| row.get(0))
        .optional()
}

fn load(catalogue: Handle<Catalogue>) -> Result<Script, minilisp::Error> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("rules");
    let rules = Script::builder()
        .pragma(Pragma::Typed)
        .define("catalogue", catalogue)
        .define("price-of", price_of)
        .options(|| Options::new().max_steps(1_000_000))
        .includes(&folder)
        .load(folder.join("main.lisp"))?;
    rules.check::<(Order,), Result<Quote, Refusal>>("quote")?;
    Ok(rules)
}

fn quote(rules: &Script, order: &Order) -> Result<Result<Quote, Refusal>, minilisp::Error> {
    rules.call("quote", (order,))
}

fn sample_order(sku: &str, quantity: u32) -> Result<Order, Box<dyn Error>> {
    Ok(Order {
        id: "67e55044-10b1-426f-9247-bb680e5fe0c8".parse()?,
        placed_at: "2026-03-01T12:00:00Z".parse()?,
        customer_since: "2026-02-27T09:00:00Z".parse()?,
        credit_limit: "250.00".parse()?,
        lines: vec![Line { sku: sku.to_owned(), quantity }],
        extra: serde_json::json!({ "channel": "web" }),
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let rules = load(Handle::new(Catalogue::open()?))?;
    for (sku, quantity) in [("tea", 1), ("pot", 3), ("pot", 9), ("cake", 1)] {
        match quote(&rules, &sample_order(sku, quantity)?) {
            Ok(Ok(quote)) => println!("{quantity} {sku}: {}, due {}", quote.total, quote.due),
            Ok(Err(refusal)) => println!("{quantity} {sku}: refused, {refusal:?}"),
            Err(error) => eprintln!("{}", error.without_values()),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn priced(sku: &str, quantity: u32) -> Result<Quote, Refusal> {
        let rules = load(Handle::new(Catalogue::open().unwrap())).unwrap();
        assert_eq!(rules.files().len(), 2);
        quote(&rules, &sample_order(sku, quantity).unwrap()).unwrap()
    }

    #[test]
    fn money_and_time_come_back_in_their_own_types() {
        let order = sample_order("pot", 3).unwrap();
        let (total, due) = ("114.75".parse().unwrap(), "2026-03-31T12:00:00Z".parse().unwrap());
        assert_eq!(
            priced("pot", 3),
            Ok(Quote { order_id: order.id, total, due, extra: order.extra, note: None })
        );
        assert_eq!(priced("tea", 1).unwrap().total.to_string(), "19.00");
    }

    #[test]
    fn a_refusal_is_data() {
        assert_eq!(priced("cake", 1), Err(Refusal::UnknownProduct("cake".to_owned())));
        assert_eq!(priced("pot", 9), Err(Refusal::OverLimit { by: "94.25".parse().unwrap() }));
    }

    #[test]
    fn a_broken_database_is_an_error_with_its_cause() {
        let catalogue = Handle::new(Catalogue::open().unwrap());
        let rules = load(catalogue.clone()).unwrap();
        catalogue.0.lock().unwrap().execute_batch("DROP TABLE product").unwrap();
        let error = quote(&rules, &sample_order("tea", 1).unwrap()).unwrap_err();
        assert!(error.source().is_some_and(|cause| cause.is::<rusqlite::Error>()), "{error}");
    }
}
