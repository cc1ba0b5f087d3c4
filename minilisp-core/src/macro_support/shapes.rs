//! MiniLisp's types as Rust types, so that rustc can find the one that a Rust type has.
//!
//! The *shape* of a type is the plainest one that converts alike: `Box<[u8]>` has the shape
//! `Vec<i64>`. A derived struct or enum is its own shape, which ends the unfolding of a
//! recursive one.

use crate::{Handle, Outcome};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub type Int = i64;
pub type Bool = bool;
pub type Float = f64;
pub type Str = String;
pub type List<Item> = Vec<Item>;
pub type Optional<Content> = Option<Content>;
pub type Dict<Key, Value> = BTreeMap<Key, Value>;

/// A shape has a size, so this is that of a struct which may have none.
pub type Unsized<Struct> = Box<Struct>;

/// The record of the named fields of an enum's numbered variant.
pub struct Payload<Enum, const VARIANT: usize>(PhantomData<Enum>);

/// A Rust function's parameter of an unknown type, which passes every test.
pub struct Any;

/// The two ways that data goes. A type may have a derived conversion for only one.
pub struct ToLisp;
pub struct FromLisp;

/// Stands for a Rust type.
pub struct Of<Type: ?Sized>(PhantomData<Type>);

/// The shape is a parameter, because an associated type could not mention a private type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a type that MiniLisp's type checker knows by this name",
    note = "it knows numbers, `bool`, strings, tuples, lists, maps, `Option`, `Outcome`, `Handle`, and types with `#[derive(ToValue)]` on the way in and `#[derive(FromValue)]` on the way out",
    note = "it cannot see into `Value`, `Serde` or a conversion that is written by hand"
)]
pub trait HasShape<Shape, Way> {}

macro_rules! has_shape {
    ($([$($generics:tt)*] $shape:ty = $type:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<Way, $($generics)*> HasShape<$shape, Way> for $type {}
    )*};
}

macro_rules! scalars {
    ($($shape:ty: $($type:ty),*;)*) => { has_shape! { $($([] $shape = $type;)*)* } };
}

scalars! {
    Int: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    Float: f32, f64;
    Bool: bool;
    Int: NonZero<i8>, NonZero<i16>, NonZero<i32>, NonZero<i64>, NonZero<i128>, NonZero<isize>;
    Int: NonZero<u8>, NonZero<u16>, NonZero<u32>, NonZero<u64>, NonZero<u128>, NonZero<usize>;
    Int: Duration, SystemTime;
    Str: String, str, char, Path, PathBuf;
    Str: IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6;
}

#[cfg(feature = "num-bigint-0_4")]
scalars!(Int: num_bigint_0_4::BigInt;);
#[cfg(feature = "num-bigint-0_5")]
scalars!(Int: num_bigint_0_5::BigInt;);

has_shape! {
    [] Self = Any;
    [T] Self = Handle<T>;
    [T, const N: usize] Self = Payload<T, N>;
    [S, T: HasShape<S, Way> + ?Sized] S = &T;
    [S, T: HasShape<S, Way> + ?Sized] S = &mut T;
    [S, T: HasShape<S, Way> + ?Sized] S = Box<T>;
    [S, T: HasShape<S, Way> + ?Sized] S = Rc<T>;
    [S, T: HasShape<S, Way> + ?Sized] S = Arc<T>;
    [S, T: HasShape<S, Way> + ToOwned + ?Sized] S = Cow<'_, T>;
    [S, T: HasShape<S, Way>] Optional<S> = Option<T>;
    [ST, SE, T: HasShape<ST, Way>, E: HasShape<SE, Way>] Result<ST, SE> = Result<T, E>;
    [ST, SE, T: HasShape<ST, Way>, E: HasShape<SE, Way>] Result<ST, SE> = Outcome<T, E>;
    [S, T: HasShape<S, Way>] List<S> = [T];
    [S, T: HasShape<S, Way>, const N: usize] List<S> = [T; N];
    [S, T: HasShape<S, Way>] List<S> = Vec<T>;
    [S, T: HasShape<S, Way>] List<S> = VecDeque<T>;
    [S, T: HasShape<S, Way>] List<S> = BTreeSet<T>;
    [S, T: HasShape<S, Way>, H] List<S> = HashSet<T, H>;
    [SK, SV, K: HasShape<SK, Way>, V: HasShape<SV, Way>] Dict<SK, SV> = BTreeMap<K, V>;
    [SK, SV, K: HasShape<SK, Way>, V: HasShape<SV, Way>, H] Dict<SK, SV> = HashMap<K, V, H>;
}

macro_rules! tuples {
    () => { has_shape! { [] () = (); } };
    ($($part:ident $shape:ident)+) => {
        has_shape! { [$($shape, $part: HasShape<$shape, Way>),+] ($($shape,)+) = ($($part,)+); }
        tuples!(@rest $($part $shape)+);
    };
    (@rest $part:ident $shape:ident $($rest:ident)*) => { tuples!($($rest)*); };
}

tuples!(A SA B SB C SC D SD E SE F SF G SG H SH I SI J SJ K SK L SL);
