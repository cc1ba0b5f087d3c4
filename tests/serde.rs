//! What serde_json takes there and back, `Serde` does too.
#![cfg(feature = "serde")]

use minilisp::{Error, Program, Serde, ToValue};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Debug;

/// Gives the text of the value.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(data: T) -> String {
    assert_eq!(serde_json::from_value::<T>(serde_json::to_value(&data).unwrap()).unwrap(), data);
    let text = Serde(&data).to_value().to_string();
    assert_eq!(read::<T>(&text).unwrap(), data, "{text}");
    text
}

fn read<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    Ok(Program::parse(text)?.eval_as::<Serde<T>>()?.0)
}

macro_rules! serde_types {
    ($($item:item)*) => {$( #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)] $item )*};
}

serde_types! {
    enum Mode { None, Fast, Some(u8), Quiet { #[serde(skip)] cache: u8 } }
    struct Hidden { #[serde(skip)] cache: u8 }

    #[serde(tag = "type")]
    enum Job {
        Run { a: Option<String>, mode: Mode, note: Option<Mode>, retry: Mode, unit: (), state: Hidden },
        Wait { mode: Option<Mode>, extra: serde_json::Value },
        Then { mode: Mode, next: Box<Job> },
    }

    #[serde(tag = "t", content = "c")]
    enum Adjacent { Set(Mode) }

    #[serde(untagged)]
    enum Loose { Number(u8), Setting { mode: Mode, note: Option<String> } }

    struct Outer { id: u8, #[serde(flatten)] inner: Inner }
    struct Inner { mode: Mode, note: Option<String> }

    struct Link { #[serde(rename = "$ref")] target: String, title: Option<u8> }

    enum Version {
        #[serde(rename = "1.0")] First,
        #[serde(rename = "2.0")] Second(u8),
        #[serde(rename = "2.1")] Patched(u8, Vec<u8>),
        #[serde(rename = "3 beta")] Beta { build: u8 },
        Latest,
    }

    struct Paint { #[serde(alias = "colour")] color: String, shade: Option<u8> }
}

#[test]
fn a_list_of_two_is_an_array_or_a_pair_as_the_type_needs() {
    assert_eq!(read::<[i64; 2]>("[1, 2]").unwrap(), [1, 2]);
    assert_eq!(read::<[[u8; 2]; 2]>("[[1, 2], [3, 4]]").unwrap(), [[1, 2], [3, 4]]);
    assert_eq!(read::<[Vec<u8>; 2]>("[[1], [2, 3]]").unwrap(), [vec![1], vec![2, 3]]);
    assert_eq!(read::<Vec<(u8, u8)>>("[[1, 2], (3, 4)]").unwrap(), [(1, 2), (3, 4)]);
    let points = read::<BTreeMap<String, [f64; 2]>>(
        "(dict (map (lambda (n) ((str n), [n, 0.5])) (range 0 3000)))",
    );
    assert_eq!(points.unwrap()["7"], [7.0, 0.5]);
    round_trip(((1, vec![2]), [3, 4], [vec![5], vec![6]]));
    let error = read::<[i64; 2]>("[1, #t]").unwrap_err().to_string();
    assert!(error.contains("found `#t`, in part 1"), "{error}");
}

#[test]
fn what_serde_buffers_keeps_its_meaning() {
    let run = |mode: Mode| Job::Run {
        a: None,
        mode: mode.clone(),
        note: None,
        retry: mode,
        unit: (),
        state: Hidden { cache: 0 },
    };
    let wait = Job::Wait { mode: None, extra: serde_json::Value::Null };
    let then = |next| Job::Then { mode: Mode::None, next: Box::new(next) };
    let jobs = [
        run(Mode::None),
        wait.clone(),
        run(Mode::Fast),
        run(Mode::Some(1)),
        then(wait),
        then(run(Mode::None)),
    ];
    round_trip(jobs.iter().cycle().take(60).cloned().collect::<Vec<_>>());
    round_trip(Job::Then { mode: Mode::Quiet { cache: 0 }, next: jobs[1].clone().into() });
    round_trip(Adjacent::Set(Mode::None));
    round_trip(vec![Loose::Setting { mode: Mode::None, note: None }, Loose::Number(1)]);
    let flattened = round_trip(Outer { id: 1, inner: Inner { mode: Mode::None, note: None } });
    assert!(flattened.starts_with("(dict "), "{flattened}");

    let error = read::<Job>(r#"(type: "Then", mode: :None)"#).unwrap_err().to_string();
    assert!(error.contains("missing field `next`"), "{error}");
}

#[test]
fn a_name_that_minilisp_cannot_spell_is_a_string() {
    let link = Link { target: "a".into(), title: None };
    assert_eq!(round_trip(link), r#"(dict [("$ref", "a"), ("title", :None)])"#);
    assert_eq!(round_trip([Version::First, Version::Latest]), r#"("1.0", :Latest)"#);
    assert_eq!(round_trip(Version::Second(1)), r#"(dict [("2.0", 1)])"#);
    round_trip(vec![Version::Patched(1, vec![2]), Version::Beta { build: 3 }]);
    assert!(read::<Version>(r#""9.9""#).is_err());
}

#[test]
fn an_alias_is_no_missing_field() {
    for text in [r#"(color: "r", colours: 1)"#, r#"(colour: "r", colors: 1)"#] {
        assert_eq!(read::<Paint>(text).unwrap(), Paint { color: "r".into(), shade: None });
    }
    for (text, meant) in
        [(r#"(colours: "r")"#, "`colour`"), (r#"(color: "r", shades: :None)"#, "`shade`")]
    {
        let error = read::<Paint>(text).unwrap_err().to_string();
        assert!(error.contains("unknown field") && error.contains(meant), "{error}");
    }
}
