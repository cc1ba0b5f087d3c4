//! Fields of other crates' types, and the standard types that convert by way of another.

use minilisp::{
    ErrorKind, FromValue, Outcome, Pragma, Program, Script, ToValue, Value, minilisp_fn,
};
use std::fmt::Debug;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

#[track_caller]
fn converts<T: ToValue + FromValue + PartialEq + Debug>(data: T, text: &str) {
    assert_eq!(data.to_value().to_string(), text);
    assert_eq!(Program::parse(text).unwrap().eval_as::<T>().unwrap(), data);
}

#[track_caller]
fn refuses<T: FromValue + Debug>(text: &str, expected: &str) {
    let error = Program::parse(text).unwrap().eval_as::<T>().unwrap_err();
    assert!(error.kind() == ErrorKind::Host && error.to_string().contains(expected), "{error}");
}

#[test]
fn times_paths_and_addresses_convert() {
    converts(Duration::MAX, "18446744073709551615999999999");
    converts(SystemTime::UNIX_EPOCH - Duration::from_millis(1500), "-1500000000");
    converts(PathBuf::from("a/b.txt"), r#""a/b.txt""#);
    converts("::1".parse::<IpAddr>().unwrap(), r#""::1""#);
    converts("10.0.0.1:80".parse::<SocketAddr>().unwrap(), r#""10.0.0.1:80""#);
    converts(NonZero::new(-3_i8).unwrap(), "-3");
    converts(Outcome::<u8, String>(Err("no".into())), r#"(:Err "no")"#);
    refuses::<Duration>("-1", "a duration");
    refuses::<SystemTime>("(expt 10 40)", "a time");
    refuses::<NonZero<u8>>("0", "other than 0");
    refuses::<Ipv4Addr>(r#""::1""#, "an IPv4 address");
    refuses::<Result<u8, u8>>("(:Okay 1)", "unknown tag `:Okay`");
}

#[cfg(unix)]
#[test]
fn a_path_that_is_not_unicode_is_host_err() {
    use std::os::unix::ffi::OsStrExt;
    let path = std::path::Path::new(std::ffi::OsStr::from_bytes(b"\xff"));
    assert_eq!(minilisp::minilisp! { {path} }.eval().unwrap_err().kind(), ErrorKind::Host);
}

/// As another crate's type would be, this is neither `ToValue` nor `FromValue`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Money(i64);

impl std::fmt::Display for Money {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "${}", self.0)
    }
}

impl std::str::FromStr for Money {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.trim_start_matches('$').parse().map(Self)
    }
}

mod cents {
    pub(super) fn to(money: &super::Money) -> i64 {
        money.0 * 100
    }

    pub(super) fn from(cents: i64) -> Result<super::Money, &'static str> {
        if cents % 100 == 0 { Ok(super::Money(cents / 100)) } else { Err("no small change") }
    }
}

type Lookup = Result<u8, String>;

#[derive(Clone, Debug, PartialEq, ToValue, FromValue)]
#[minilisp(rename_all = "kebab-case")]
struct Order {
    #[minilisp(string)]
    list_price: Money,
    #[minilisp(as = "u32")]
    ship_to: Ipv4Addr,
    #[minilisp(as = "i64", with = "cents")]
    total: Money,
    #[minilisp(default, string)]
    tips: Option<Vec<Money>>,
    stock: Lookup,
    wait: Duration,
}

const ORDER: &str =
    r#"(list-price: "$5", ship-to: 1, stock: (:Ok 2), tips: (:Some ["$1"]), total: 400, wait: 9)"#;

fn order() -> Order {
    let (ship_to, wait) = (Ipv4Addr::from(1), Duration::from_nanos(9));
    Order {
        list_price: Money(5),
        ship_to,
        total: Money(4),
        tips: Some(vec![Money(1)]),
        stock: Ok(2),
        wait,
    }
}

#[test]
fn fields_convert_by_way_of_other_types() {
    converts(order(), ORDER);
    let without_tips = ORDER.replace(r#"tips: (:Some ["$1"]), "#, "");
    assert_eq!(Program::parse(&without_tips).unwrap().eval_as::<Order>().unwrap().tips, None);
    refuses::<Order>(
        &ORDER.replace("400", "401"),
        "expected a valid `Money`, found `401`: no small change, in `total`",
    );
    refuses::<Order>(&ORDER.replace("$5", "five"), "invalid digit");
    refuses::<Order>(&ORDER.replace("tips", "tipz"), "did you mean `tips`?");
    refuses::<Order>(&without_tips.replace("total: 400, ", ""), "missing field `total`");
}

minilisp_fn! {
    fn doubled(order: &Order) -> Order {
        (list-price: (str order.list-price "0"), ship-to: (+ order.ship-to 1), total: (* 2 order.total),
         wait: (* 2 order.wait), stock: (match order.stock [(:Ok n) (:Err (str n))] [(:Err _) (:Ok 0)]))
    }
}

#[test]
fn such_fields_are_typed_at_compile_time() {
    let Order { list_price, total, tips, stock, .. } = doubled(&order()).unwrap();
    assert_eq!((list_price, total, tips, stock), (Money(50), Money(8), None, Err("2".to_owned())));
}

#[derive(Debug, PartialEq, FromValue)]
struct Quote {
    price: i64,
    #[minilisp(default)]
    note: String,
}

#[test]
fn and_in_a_scripts_check() {
    let typed = |body: &str| {
        Script::builder()
            .pragma(Pragma::Typed)
            .parse("rules", &format!("(define (f order) {body})"))
            .unwrap()
    };
    assert!(typed("(+ order.total order.ship-to order.wait)").check::<(Order,), i64>("f").is_ok());
    assert!(typed("(+ 1 order.list-price)").check::<(Order,), i64>("f").is_err());
    for (body, fits) in [
        (r#"((price: 1), (price: 1, note: ""))"#, true),
        ("((price: 1), (price: 1, note: 2))", false),
        (r#"((price: 1), (price: 1, notes: ""))"#, false),
        (r#"((price: 1), (note: ""))"#, false),
    ] {
        assert_eq!(typed(body).check::<(Order,), (Quote, Quote)>("f").is_ok(), fits, "{body}");
    }
}

trait Store: Send + Sync {
    fn size(&self) -> usize;
}

impl Store for Vec<u8> {
    fn size(&self) -> usize {
        self.len()
    }
}

#[derive(ToValue, FromValue)]
struct Session<Id> {
    #[minilisp(opaque)]
    store: Arc<dyn Store>,
    #[minilisp(string)]
    id: Id,
    attempts: Vec<Result<u8, String>>,
}

minilisp_fn! {
    fn renewed(session: &Session<Money>) -> Session<Money> { (id: "$2", store: session.store, attempts: (reverse session.attempts)) }
}

#[test]
fn an_opaque_field_is_carried() {
    let session =
        Session { store: Arc::new(vec![1, 2]), id: Money(1), attempts: vec![Ok(1), Ok(2)] };
    assert_eq!(session.to_value().field("store").unwrap().to_string(), "#<Arc<dyn Store>>");
    let renewed = renewed(&session).unwrap();
    assert_eq!(
        (renewed.store.size(), renewed.id, renewed.attempts),
        (2, Money(2), vec![Ok(2), Ok(1)])
    );
}

#[cfg(feature = "serde")]
#[test]
fn a_field_converts_through_serde() {
    #[derive(Debug, PartialEq, ToValue, FromValue)]
    struct Event<T>(#[minilisp(serde)] serde_json::Value, #[minilisp(serde)] T);

    converts(Event(serde_json::json!({ "n": 1 }), 2_u8), r#"((dict [("n", 1)]), 2)"#);
}

#[test]
fn rename_all_spells_as_serde_does() {
    macro_rules! agree {
        ($($case:literal)*) => {$({
            #[derive(ToValue, serde::Serialize)]
            #[minilisp(rename_all = $case)]
            #[serde(rename_all = $case)]
            enum Event {
                #[minilisp(rename_all = $case)]
                #[serde(rename_all = $case)]
                HTTPLogin2Fa { user_id_2: u8 },
            }
            let event = Event::HTTPLogin2Fa { user_id_2: 1 };
            let value: Value = event.to_value();
            let (tag, fields) = (value.tag().unwrap(), value.payload().unwrap()[0].fields().unwrap());
            assert_eq!(serde_json::to_value(&event).unwrap()[tag][&fields[0].0], 1, "{value}");
        })*};
    }
    agree!("lowercase" "UPPERCASE" "PascalCase" "camelCase" "snake_case" "SCREAMING_SNAKE_CASE" "kebab-case" "SCREAMING-KEBAB-CASE");
}

#[test]
fn a_users_own_result_keeps_its_conversion() {
    #[derive(ToValue)]
    struct Result<A, B>(A, B);

    #[derive(ToValue)]
    struct Match(Result<u8, u8>);

    assert_eq!(Match(Result(1, 2)).to_value().to_string(), "(1, 2)");
}
