//! Finds a variant that a `match` forgets, or a field that a record lacks, in a constant.
//!
//! A constant that panics can say just what is wrong. An unmet trait bound would come with rustc's
//! notes on the hidden items, so `demands::covers` serves only where a constant cannot.

use std::marker::PhantomData;

/// Derived for a hidden struct.
pub trait HasMembers {
    /// The key and the name of each field or tag, in the order of the names.
    const MEMBERS: &'static [(u64, &'static str)];
    /// The keys of the fields that a record may lack.
    const OPTIONAL: &'static [u64] = &[];
}

/// Carries the type of a hidden struct out of the code that finds it.
pub struct Slot<Hidden>(PhantomData<Hidden>);

pub const fn slot<Hidden>() -> Slot<Hidden> {
    Slot(PhantomData)
}

pub fn fill<Hidden>(_: &Slot<Hidden>, _: &Hidden) {}

/// `given` has the keys of the record's fields, in the order of their names.
pub const fn missing_fields<Hidden: HasMembers>(_: &Slot<Hidden>, given: &[u64]) -> Complaint {
    Complaint::about(
        Hidden::MEMBERS,
        Hidden::OPTIONAL,
        given,
        "this record lacks the field",
        "give it every field, or mark one `#[minilisp(default)]` or `skip`",
    )
}

/// `handled` has the keys of the tags in the cases, in the order of their names.
pub const fn missing_tags<Hidden: HasMembers>(_: &Slot<Hidden>, handled: &[u64]) -> Complaint {
    Complaint::about(
        Hidden::MEMBERS,
        Hidden::OPTIONAL,
        handled,
        "the `match` has no clause for the variant",
        "give every variant a clause, or end the `match` with `[_ result]`",
    )
}

const fn contains(mut keys: &[u64], key: u64) -> bool {
    while let [first, rest @ ..] = keys {
        if *first == key {
            return true;
        }
        keys = rest;
    }
    false
}

const CAPACITY: usize = 512;
const ROOM_FOR_HELP: usize = 100;

/// A message that is built at compile time. It is empty if nothing is missing.
pub struct Complaint {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl Complaint {
    const fn about(
        mut members: &[(u64, &str)],
        optional: &[u64],
        mut written: &[u64],
        lack: &str,
        help: &str,
    ) -> Self {
        let mut complaint = Self { bytes: [0; CAPACITY], length: 0 };
        while let [(key, name), later_members @ ..] = members {
            members = later_members;
            if let [first, later_written @ ..] = written
                && *first == *key
            {
                written = later_written;
                continue;
            }
            if contains(optional, *key) {
                continue;
            }
            complaint.push(if complaint.length == 0 { lack } else { "," });
            if complaint.length + name.len() > CAPACITY - ROOM_FOR_HELP {
                complaint.push(" …");
                break;
            }
            complaint.push(" `");
            complaint.push(name);
            complaint.push("`");
        }
        if complaint.length > 0 {
            complaint.push("\nhelp: ");
            complaint.push(help);
        }
        complaint
    }

    const fn push(&mut self, text: &str) {
        let free = self.bytes.split_at_mut(self.length).1;
        free.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        self.length += text.len();
    }

    pub const fn message(&self) -> Option<&str> {
        match std::str::from_utf8(self.bytes.split_at(self.length).0) {
            Ok(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }
}
