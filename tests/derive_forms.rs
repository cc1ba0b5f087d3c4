//! Declarations that the derives must take without a warning.
#![deny(warnings)]
#![forbid(non_upper_case_globals)]

use minilisp::{FromValue, ToValue, Value, minilisp_fn};
use std::marker::PhantomData;

#[track_caller]
fn assert_round_trip<T: ToValue + FromValue>(data: T, text: &str) {
    assert_eq!(data.to_value().to_string(), text);
    assert_eq!(data.to_value().to::<T>().unwrap().to_value().to_string(), text);
}

#[forbid(deprecated)]
mod old {
    use super::{FromValue, ToValue};

    #[deprecated]
    #[derive(ToValue, FromValue)]
    pub struct Chain {
        pub next: Option<Box<Self>>,
    }

    #[derive(ToValue, FromValue)]
    pub enum Plan {
        #[deprecated]
        Free(#[deprecated] u8),
        Paid {
            #[deprecated]
            cents: u8,
        },
    }
}

#[derive(ToValue, FromValue)]
struct Keeper {
    #[expect(deprecated)]
    chain: old::Chain,
}

minilisp_fn! {
    #[allow(deprecated)]
    fn ends(chain: &old::Chain) -> bool { (match chain.next [:None #t] [(:Some _) #f]) }
}

#[test]
#[expect(deprecated)]
fn deprecated_types_and_members() {
    assert_round_trip(Keeper { chain: old::Chain { next: None } }, "(chain: (next: :None))");
    assert_round_trip(old::Plan::Free(1), "(:Free 1)");
    assert!(ends(&old::Chain { next: None }).unwrap());
}

#[test]
fn packed_structs() {
    #[derive(Clone, Copy, ToValue, FromValue)]
    struct Id(u32);

    #[derive(ToValue, FromValue)]
    enum NotCopy {
        Plain,
    }

    #[derive(ToValue, FromValue)]
    #[repr(C, packed)]
    struct Header<T> {
        kind: NotCopy,
        id: Id,
        sizes: [u16; 2],
        extra: T,
    }

    #[derive(ToValue)]
    #[repr(C, packed(2))]
    struct Pair<'a>(u8, &'a str);

    let header = Header { kind: NotCopy::Plain, id: Id(1), sizes: [2, 3], extra: 4.5 };
    assert_round_trip(header, "(extra: 4.5, id: 1, kind: :Plain, sizes: [2, 3])");
    assert_eq!(Pair(1, "a").to_value().to_string(), r#"(1, "a")"#);
}

trait Family {
    type Of<T>;
}

struct Lists;

impl Family for Lists {
    type Of<T> = Vec<T>;
}

#[derive(ToValue, FromValue)]
struct Wrapped<F: Family> {
    one: F::Of<i32>,
    nested: Option<<F as Family>::Of<F::Of<bool>>>,
}

trait Entity {}

#[derive(ToValue, FromValue)]
struct User<T: PartialEq<Self>>
where
    Self: Entity,
{
    id: T,
}

impl Entity for User<u8> {}

impl PartialEq<User<u8>> for u8 {
    fn eq(&self, user: &User<u8>) -> bool {
        *self == user.id
    }
}

#[derive(ToValue)]
struct Packet<Body: ?Sized> {
    id: u8,
    body: Body,
}

#[derive(ToValue, FromValue)]
struct Money<Currency> {
    cents: i64,
    #[minilisp(skip)]
    currency: PhantomData<Currency>,
}

#[derive(ToValue, FromValue)]
#[minilisp(bound = "")]
struct Bill<Currency> {
    total: Money<Currency>,
}

#[derive(ToValue, FromValue)]
enum Entry<Currency, Note> {
    Paid(#[minilisp(bound = "")] Money<Currency>, Note),
    #[minilisp(bound(to = "Note: ToValue", from = "Note: FromValue"))]
    Due(Bill<Currency>, Note),
}

struct Euro;

minilisp_fn! {
    fn first(wrapped: &Wrapped<Lists>) -> i32 { (head wrapped.one) }
    fn id(user: &User<u8>) -> u8 { user.id }
    fn size(packet: &Packet<[u8]>) -> u8 { (+ packet.id (length packet.body)) }
    fn doubled(bill: &Bill<Euro>) -> Bill<Euro> { (total: (cents: (* 2 bill.total.cents))) }
}

minilisp::minilisp_tests! {
    (test needs-no-allowance (+ 1 1) 2)
}

#[test]
fn unusual_generics() {
    let wrapped = Wrapped::<Lists> { one: vec![1], nested: Some(vec![vec![true]]) };
    assert_eq!((first(&wrapped).unwrap(), id(&User { id: 7 }).unwrap()), (1, 7));
    assert_round_trip(wrapped, "(nested: (:Some [[#t]]), one: [1])");

    let packet: &Packet<[u8]> = &Packet { id: 1, body: [2, 3] };
    assert_eq!(
        (Value::new(packet).to_string(), size(packet).unwrap()),
        ("(body: [2, 3], id: 1)".into(), 3)
    );

    let bill = doubled(&Bill { total: Money { cents: 4, currency: PhantomData } }).unwrap();
    assert_round_trip(Entry::Due(bill, 1_u8), "(:Due (total: (cents: 8)) 1)");
}
