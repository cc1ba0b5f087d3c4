use minilisp::{FromValue, Handle, ToValue, minilisp_fn};

struct Db;
struct Cache;

#[derive(ToValue)]
struct Order {
    #[minilisp(string)]
    id: std::net::IpAddr,
    db: Handle<Db>,
    stock: Result<u32, String>,
}

minilisp_fn! { fn next_id(order: &Order) -> i64 { (add1 order.id) } }
minilisp_fn! { fn cache(order: &Order) -> Handle<Cache> { order.db } }
minilisp_fn! { fn stock(order: &Order) -> u32 { (match order.stock [(:Ok n) n]) } }

#[derive(ToValue, FromValue)]
struct NoText(#[minilisp(string)] Db);

#[derive(ToValue)]
struct NoType(#[minilisp(with = "cents")] f64);

#[derive(ToValue)]
struct TwoWays(#[minilisp(string, opaque)] f64);

#[derive(ToValue)]
#[minilisp(rename_all = "kebab")]
struct NoCase;

#[derive(ToValue)]
struct Unmarked {
    db: Db,
}

fn main() {}
