//! Native code never has a worse order of growth than the engine: where it would, it gives up early.
//!
//! Nothing here is timed. Reads of Rust's data are counted by an adapter, and other work by what it allocates.

use minilisp::{Error, FromValue, Options, ToValue, minilisp_fn};
use minilisp_core::test_support::runs_started;
use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};

const SIZE: i64 = 3_000;

thread_local! {
    static READS: Cell<i64> = const { Cell::new(0) };
}

/// An integer that counts how often it is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, ToValue)]
struct Id(#[minilisp(as = "i64", with = counted)] i64);

mod counted {
    pub fn to(number: &i64) -> i64 {
        super::READS.set(super::READS.get() + 1);
        *number
    }
}

#[derive(ToValue)]
struct Account {
    tags: BTreeSet<Id>,
    history: Vec<Id>,
    rows: Vec<Vec<Id>>,
    groups: HashMap<i64, Vec<Id>>,
    outcomes: Vec<Result<Id, ()>>,
    #[minilisp(as = "Vec<Id>")]
    adapted: Wrapped,
}

#[derive(Clone)]
struct Wrapped(Vec<Id>);

impl From<Wrapped> for Vec<Id> {
    fn from(wrapped: Wrapped) -> Self {
        wrapped.0
    }
}

#[derive(Default, ToValue, FromValue)]
struct Tally {
    seen: Vec<i64>,
    counts: HashMap<i64, i64>,
}

minilisp_fn! {
    #[minilisp(native)]
    fn puts(table: &HashMap<i64, Id>, n: i64) -> i64 { (sum (map (lambda (k) (size (put k k table))) (range 0 n))) }

    #[minilisp(native)]
    fn gets(table: &HashMap<Id, i64>, n: i64) -> i64 { (sum (map (lambda (k) (unwrap-or 0 (get k table))) (range 0 n))) }

    #[minilisp(native)]
    fn gets_by_pair(table: &HashMap<(Id, bool), i64>, n: i64) -> i64 {
        (sum (map (lambda (k) (+ (size table) (unwrap-or 0 (get (k, #t) table)))) (range 0 n)))
    }

    #[minilisp(native)]
    fn differs(table: &HashMap<i64, Id>, n: i64) -> i64 { (count (lambda (k) (equal? (dict [(k, k)]) table)) (range 0 n)) }

    #[minilisp(native)]
    fn members(account: &Account, n: i64) -> i64 { (count (lambda (k) (member? (mod k 2) account.tags)) (range 0 n)) }

    #[minilisp(native)]
    fn conses(account: &Account, n: i64) -> i64 { (sum (map (lambda (k) (head (cons k account.history))) (range 0 n))) }

    #[minilisp(native)]
    fn appends(account: &Account, n: i64) -> i64 { (sum (map (lambda (k) (head (append [k] account.history))) (range 0 n))) }

    #[minilisp(native)]
    fn prepends(account: &Account, n: i64) -> i64 {
        (length (foldl (lambda (rest k) (append [k] rest)) account.history (range 0 n)))
    }

    #[minilisp(native)]
    fn conses_a_row(account: &Account, n: i64) -> i64 {
        (sum (map (lambda (k) (head (head (cons (cons k []) account.rows)))) (range 0 n)))
    }

    #[minilisp(native)]
    fn puts_a_row(account: &Account, n: i64) -> i64 {
        (sum (map (lambda (k) (size (put k (cons k []) account.groups))) (range 0 n)))
    }

    #[minilisp(native)]
    fn gets_by_text(table: &HashMap<String, i64>, key: &str, n: i64) -> i64 {
        (sum (map (lambda (k) (unwrap-or k (get key table))) (range 0 n)))
    }

    #[minilisp(native)]
    fn is_short(account: &Account, n: i64) -> i64 { (count (lambda (k) (equal? [k] account.history)) (range 0 n)) }

    #[minilisp(native)]
    fn firsts(account: &Account, n: i64) -> i64 { (sum (map (lambda (_) (length (take 1 account.adapted))) (range 0 n))) }

    #[minilisp(native)]
    fn successes(account: &Account, n: i64) -> i64 { (count (lambda (_) (null? account.outcomes)) (range 0 n)) }

    #[minilisp(native)]
    fn tallies(start: &Tally, n: i64) -> Tally {
        (foldl (lambda (tally k) (seen: (cons k tally.seen), counts: (put k k tally.counts), ..tally)) start (range 0 n))
    }

    #[minilisp(native)]
    fn own_lists(n: i64) -> i64 {
        (let (long (foldl (lambda (rest k) (cons k rest)) [] (range 0 n)))
          (count (lambda (k) (orelse (equal? (cons k []) long) (equal? (k, (cons k [])) (k, long)))) (range 0 n)))
    }

    #[minilisp(native)]
    fn own_dictionaries(n: i64) -> i64 {
        (let (long (dict (map (lambda (k) (k, k)) (range 0 n))))
          (count (lambda (k) (equal? (dict [(k, k)]) long)) (range 0 n)))
    }

    #[minilisp(native)]
    fn shared(levels: i64) -> bool {
        (let (tree (foldl (lambda (tree _) (:Node tree tree)) :Leaf (range 0 levels))) (equal? tree tree))
    }

    #[minilisp(native)]
    fn spaces(text: &str) -> i64 { (count (lambda (at) (= " " (substring at (+ at 1) text))) (range 0 (string-length text))) }

    #[minilisp(native)]
    fn tagged(accounts: &[Account], tag: i64) -> i64 { (count (lambda (account) (member? tag account.tags)) accounts) }

    #[minilisp(native)]
    fn members_once(account: &Account, n: i64) -> i64 {
        (let (tags account.tags) (count (lambda (k) (member? k tags)) (range 0 n)))
    }

    #[minilisp(native)]
    fn printed(n: i64) -> i64 {
        (sum (map (lambda (k) (string-length (str (foldl (lambda (rest k) (cons k rest)) [] (range 0 100))))) (range 0 n)))
    }
}

fn account(size: i64) -> Account {
    let ids = || (0..size).map(Id);
    Account {
        tags: ids().collect(),
        history: ids().collect(),
        rows: vec![ids().collect()],
        groups: HashMap::from([(0, ids().collect())]),
        outcomes: ids().map(Ok).collect(),
        adapted: Wrapped(ids().collect()),
    }
}

/// Whether the call stays native. Either way it gives what the engine does, for a linear amount of work.
#[track_caller]
fn is_native_and_linear(call: impl Fn() -> Result<i64, Error>) -> bool {
    let expected = Options::new().scope(&call).unwrap();
    let runs_before = runs_started();
    READS.set(0);
    let memory = allocation_counter::measure(|| assert_eq!(call().unwrap(), expected));
    assert!(READS.get() < 100 * SIZE, "{} reads", READS.get());
    assert!(memory.bytes_total < 5_000 * SIZE as u64, "{} bytes", memory.bytes_total);
    runs_started() == runs_before
}

#[test]
fn a_map_of_rusts_is_not_gone_through_again_and_again() {
    let by_number = (0..SIZE).map(|key| (key, Id(key))).collect();
    let by_newtype = (0..SIZE).map(|key| (Id(key), key)).collect();
    let by_pair = (0..SIZE).map(|key| ((Id(key), true), key)).collect();
    assert!(!is_native_and_linear(|| puts(&by_number, SIZE)));
    assert!(!is_native_and_linear(|| gets(&by_newtype, SIZE)));
    assert!(!is_native_and_linear(|| gets_by_pair(&by_pair, SIZE)));
    is_native_and_linear(|| differs(&by_number, SIZE));
    assert!(is_native_and_linear(|| puts(&by_number, 1)));
    assert!(is_native_and_linear(|| gets(&by_newtype, 10)));
}

#[test]
fn nor_is_a_long_key() {
    let table = HashMap::from([("short".to_owned(), 1)]);
    assert!(!is_native_and_linear(|| gets_by_text(&table, &"x".repeat(100_000), SIZE)));
    assert!(is_native_and_linear(|| gets_by_text(&table, &"x".repeat(100_000), 10)));
    assert!(is_native_and_linear(|| gets_by_text(&table, "short", SIZE)));
}

#[test]
fn nor_is_a_field() {
    let account = account(SIZE);
    for function in
        [members, conses, appends, prepends, conses_a_row, puts_a_row, is_short, firsts, successes]
    {
        is_native_and_linear(|| function(&account, SIZE));
        assert!(is_native_and_linear(|| function(&account, 1)));
    }
    assert!(!is_native_and_linear(|| members(&account, SIZE)));
    assert!(!is_native_and_linear(|| successes(&account, SIZE)));
}

#[test]
fn nor_is_native_codes_own_data() {
    assert!(!is_native_and_linear(|| Ok(tallies(&Tally::default(), SIZE)?.seen.iter().sum())));
    assert!(is_native_and_linear(|| own_lists(SIZE)));
    assert!(is_native_and_linear(|| own_dictionaries(SIZE)));
    assert!(!is_native_and_linear(|| shared(20).map(i64::from)));
    assert!(!is_native_and_linear(|| spaces(&"añ b".repeat(SIZE as usize))));
}

#[test]
fn work_that_the_engine_does_too_stays_native() {
    let accounts: Vec<_> = (0..100).map(|_| account(30)).collect();
    assert!(is_native_and_linear(|| tagged(&accounts, 7)));
    assert!(is_native_and_linear(|| members_once(&accounts[0], 300)));
    assert!(is_native_and_linear(|| printed(SIZE)));
    assert!(is_native_and_linear(|| shared(8).map(i64::from)));
}
