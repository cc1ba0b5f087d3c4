//! The real peak of memory, as the allocator sees it: every built-in function and conversion, on large and on shared
//! data, in each way to run. The MiniLisp side of each row is in `programs/peaks.lisp`.

use minilisp::{
    Error, ErrorKind, FromValue, Options, Script, ScriptBuilder, ToValue, Value, minilisp,
    minilisp_fn,
};
use minilisp_core::test_support::set_default_max_memory;
use minilisp_syntax::ast::library::public_rows;
use minilisp_test_support::polling::block_on;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, LazyLock};

const LIMIT: usize = 512 << 10;

/// The peak is at most so many times the limit. The allocator counts a vector that grows with both its blocks, and
/// an isolate's data is in two heaps while it crosses.
const MULTIPLE: usize = 8;

const ROWS: &str = include_str!("programs/peaks.lisp");

fn limited() -> Options {
    Options::new().max_memory(LIMIT)
}

fn builder() -> ScriptBuilder {
    Script::builder().options(limited)
}

static SCRIPT: LazyLock<Script> = LazyLock::new(|| builder().parse("peaks.lisp", ROWS).unwrap());

type Way<'a> = (&'static str, &'a (dyn Fn() -> Result<(), Error> + Sync));

/// Each way runs on a thread of its own, whose heap has no room left from earlier work. Gives the number of Limits.
fn assert_peaks(row: &str, limit: usize, ways: &[Way<'_>]) -> usize {
    LazyLock::force(&SCRIPT);
    let measure = |&(way, run): &Way<'_>| {
        // Native code runs only under the default limits.
        set_default_max_memory(limit);
        let mut outcome = Ok(());
        let peak = allocation_counter::measure(|| outcome = run()).bytes_max as usize;
        println!("{:5.1} times the limit: {row}, by {way}", peak as f64 / limit as f64);
        assert!(peak <= MULTIPLE * limit, "{row}, by {way}: {peak} bytes");
        outcome.is_err_and(|error| {
            assert_eq!(error.kind(), ErrorKind::Limit, "{row}, by {way}: {error}");
            true
        })
    };
    let on_new_thread =
        |way: &&Way<'_>| std::thread::scope(|scope| scope.spawn(|| measure(way)).join().unwrap());
    ways.iter().filter(on_new_thread).count()
}

/// As [`assert_peaks`], for a script's function and its twins.
fn assert_peaks_of_call<T: FromValue, Arguments: minilisp::Arguments + Copy + Sync>(
    row: &str,
    (script, name, arguments): (&Script, &str, Arguments),
    program: impl Fn() -> Result<T, Error> + Sync,
    native: impl Fn() -> Result<T, Error> + Sync,
) -> usize {
    let ways: [Way<'_>; 5] = [
        ("Program", &|| program().map(drop)),
        ("Script", &|| script.call::<T>(name, arguments).map(drop)),
        ("async", &|| block_on(script.call_async::<T>(name, arguments)).map(drop)),
        ("Instance", &|| script.instance().call::<T>(name, arguments).map(drop)),
        ("native", &|| native().map(drop)),
    ];
    assert_peaks(row, LIMIT, &ways)
}

minilisp_fn! {
    #![include("tests/programs/peaks.lisp")]

    #[minilisp(native)]
    fn built_in(name: &str, shared: bool) -> i64 { (on-data name shared) }
}

#[test]
fn every_built_in_function_has_a_row_that_keeps_the_limit() {
    let program = minilisp! { #![include("tests/programs/peaks.lisp")] on-data };
    // To compile them is no part of a run.
    program.eval().unwrap();
    built_in("size", false).unwrap();
    for name in public_rows().map(|row| row.name) {
        let row = ROWS.split("[\"").find_map(|clause| clause.strip_prefix(name)?.strip_prefix('"'));
        let is_called =
            row.is_some_and(|row| row.split([' ', '(', ')', '\n']).any(|word| word == name));
        assert!(is_called, "`{name}` needs a row in `programs/peaks.lisp`");
        for shared in [false, true] {
            let row = format!("`{name}` on {} data", if shared { "shared" } else { "large" });
            let on_program = || program.eval()?.call_with((name, shared), limited());
            let native = || built_in(name, shared);
            assert_peaks_of_call(&row, (&SCRIPT, "on-data", (name, shared)), on_program, native);
            // Native code has a quarter of the limit and frees nothing, so it needs more to get as far as the call.
            assert_peaks(&row, 32 * LIMIT, &[("native, with room", &|| native().map(drop))]);
        }
    }
    // The data itself fits, so a Limit is that of the function.
    for (name, shared) in ["size", "get", "string-length", "floor", "array-length"]
        .into_iter()
        .flat_map(|name| [(name, false), (name, true)])
    {
        let outcome = SCRIPT.call::<i64>("on-data", (name, shared));
        assert!(outcome.is_ok(), "{name}: {outcome:?}");
    }
}

#[derive(ToValue, FromValue)]
enum Tree {
    Leaf,
    Node(Arc<Tree>, Arc<Tree>),
}

#[derive(FromValue)]
struct Page {
    #[expect(dead_code, reason = "only its memory matters")]
    text: Box<str>,
}

/// Each row has the function in `peaks.lisp` that makes a value, and the Rust type to convert that to.
macro_rules! to_rust {
    ($($test:ident: $function:ident as $type:ty;)*) => {$(
        #[test]
        fn $test() {
            minilisp_fn! {
                #![include("tests/programs/peaks.lisp")]
                fn native(shared: bool) -> $type { ($function shared) }
            }
            let program = minilisp! { #![include("tests/programs/peaks.lisp")] $function };
            program.eval().unwrap();
            for shared in [false, true] {
                assert_peaks_of_call(
                    &format!("{} from {} data", stringify!($type), if shared { "shared" } else { "large" }),
                    (&SCRIPT, stringify!($function), (shared,)),
                    || program.eval()?.call_with((shared,), limited()),
                    || native(shared),
                );
            }
        }
    )*};
}

to_rust! {
    a_string_goes_out: text as String;
    a_list_goes_out: nested as Vec<Vec<i64>>;
    strings_go_out: texts as Vec<String>;
    a_set_goes_out: texts as BTreeSet<String>;
    options_and_tuples_go_out: options as Vec<Option<(String, bool)>>;
    a_map_goes_out: table as HashMap<i64, Vec<String>>;
    structs_go_out: records as Vec<Page>;
    an_enum_goes_out: tree as Tree;
}

/// Converts by hand, part by part.
struct Pages(Vec<Arc<str>>);

impl ToValue for Pages {
    fn to_value(&self) -> Value {
        Value::list(&self.0)
    }
}

fn pages() -> Vec<Arc<str>> {
    vec!["x".repeat(100_000).into(); 10_000]
}

/// A function of `minilisp_fn!` that prints its argument.
type Native<T> = fn(&T) -> Result<String, Error>;

/// Passes data as an argument, and has a Rust function return it. It is too large, so every way ends in Limit.
fn assert_cannot_come_in<T: ToValue + Send + Sync + 'static>(data: T, native: Option<Native<T>>) {
    let data = Arc::new(data);
    let given = data.clone();
    let fetch = move || given.clone();
    let text = "(define (takes data) (str [data])) (define (fetches _) (str [(fetch ())]))";
    let script = builder().define("fetch", fetch.clone()).parse("rules.lisp", text).unwrap();
    let takes =
        || minilisp! { (lambda (data) (str [data])) }.eval()?.call_with((&data,), limited());
    let fetches = minilisp! { (str [({fetch} ())]) };
    let fetches = || fetches.eval_with(limited())?.to::<String>();
    let native = || native.map_or_else(takes, |native| native(&data));
    let row = std::any::type_name::<T>();
    assert_eq!(assert_peaks_of_call(row, (&script, "takes", (&data,)), takes, native), 5);
    assert_eq!(assert_peaks_of_call(row, (&script, "fetches", ((),)), fetches, fetches), 5);
}

macro_rules! from_rust {
    ($($test:ident: $type:ty = $data:expr;)*) => {$(
        #[test]
        fn $test() {
            minilisp_fn! {
                #[minilisp(native)]
                fn native(data: &$type) -> String { (str [data]) }
            }
            assert_cannot_come_in::<$type>($data, Some(|data| native(data)));
        }
    )*};
}

from_rust! {
    a_long_string_stays_out: String = "x".repeat(20 * LIMIT);
    bytes_stay_out: Vec<u8> = vec![7; 20 * LIMIT];
    options_and_tuples_stay_out: Vec<Option<(f64, bool)>> = vec![Some((1.5, true)); LIMIT];
    lists_stay_out: Vec<Vec<()>> = vec![vec![(); 500]; 5_000];
    a_map_stays_out: HashMap<i32, i32> = (0..200_000).map(|key| (key, key)).collect();
    a_set_stays_out: BTreeSet<i32> = (0..500_000).collect();
    shared_strings_stay_out: Vec<Arc<str>> = pages();
    a_map_of_shared_strings_stays_out: BTreeMap<i32, Arc<str>> = (0..).zip(pages()).collect();
    a_shared_enum_stays_out: Arc<Tree> = (0..60).fold(Arc::new(Tree::Leaf), |tree, _| Arc::new(Tree::Node(tree.clone(), tree)));
}

#[test]
fn what_is_converted_by_hand_stays_out() {
    assert_cannot_come_in(Pages(pages()), None);
}

/// Typed functions cannot take or give these, so native code has no part in them.
#[cfg(all(feature = "serde", feature = "num-bigint-0_5"))]
#[test]
fn serde_and_big_integers_keep_the_limit_both_ways() {
    use minilisp::Serde;

    /// So many copies of something, which are never all there at once.
    struct Repeated<T>(T, usize);

    impl<T: serde::Serialize> serde::Serialize for Repeated<T> {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(std::iter::repeat_n(&self.0, self.1))
        }
    }

    /// It is far larger than the integer that it is made from.
    #[derive(serde::Deserialize)]
    #[serde(from = "i64")]
    struct Wide {
        _copies: [i64; 32],
    }

    impl From<i64> for Wide {
        fn from(number: i64) -> Self {
            Self { _copies: [number; 32] }
        }
    }

    fn assert_goes_out<T: FromValue>(name: &str) {
        for shared in [false, true] {
            let call = || SCRIPT.get::<Value>(name)?.call::<T>((shared,));
            assert_peaks_of_call(
                std::any::type_name::<T>(),
                (&SCRIPT, name, (shared,)),
                call,
                call,
            );
        }
    }

    assert_cannot_come_in(Serde(Repeated(1, 1 << 40)), None);
    assert_cannot_come_in(Serde(Repeated(Repeated("text", 100), 1 << 40)), None);
    let shared_integer = Arc::new(num_bigint::BigInt::from(1) << 400_000);
    assert_cannot_come_in(vec![shared_integer; 10_000], None);
    assert_goes_out::<Vec<num_bigint::BigInt>>("numbers");
    assert_goes_out::<Serde<Vec<Vec<Wide>>>>("nested");
    for name in ["nested", "texts", "records"] {
        assert_goes_out::<Serde<serde_json::Value>>(name);
    }
}
