//! What a step keeps of its configuration: one word, however large that is.

use super::frame::Frame;
use super::view::Configuration;
use crate::error::Location;
use crate::heap::cells::Moment;
use crate::heap::value::Value;
use crate::heap::word::Word;
use crate::heap::{Heap, Kind};
use crate::runtime::with_state;
use minilisp_syntax::language::rule::Rule;
use std::cell::RefCell;
use std::rc::Rc;

/// Names references: `ℓ0` onwards for a machine's own, `ℓ'0` onwards for any others.
pub struct Labels {
    first_serial: u64,
    others: RefCell<Vec<Word>>,
}

impl Labels {
    const OWN: u64 = 1 << 32;

    pub fn reserve(heap: &mut Heap) -> Self {
        Self {
            first_serial: Word::from_bits(heap.reserve_serials(Self::OWN)).bits(),
            others: RefCell::default(),
        }
    }

    pub fn serial(&self, number: u64) -> u64 {
        self.first_serial + number % Self::OWN
    }

    /// Whether the reference is another's, and its number.
    pub(super) fn of(&self, serial: Word) -> (bool, u64) {
        if let Some(number) =
            serial.bits().checked_sub(self.first_serial).filter(|&number| number < Self::OWN)
        {
            return (false, number);
        }
        let mut others = self.others.borrow_mut();
        let known = others.iter().position(|&other| other == serial);
        others.extend(known.is_none().then_some(serial));
        (true, known.unwrap_or(others.len() - 1) as u64)
    }
}

/// A configuration, kept by reference, and the moment of its store.
#[derive(Clone)]
pub struct Snapshot {
    record: Value,
    labels: Rc<Labels>,
}

impl Snapshot {
    pub(super) fn take(
        heap: &mut Heap,
        redex: Word,
        references: Word,
        labels: &Rc<Labels>,
    ) -> Self {
        let Moment { log, epoch } = heap.moment();
        Self {
            record: Value::hold(heap.object(Kind::Record, 0, &[redex, references, log, epoch])),
            labels: labels.clone(),
        }
    }

    fn redex(&self, heap: &Heap) -> Frame {
        Frame::load(heap, heap.field(self.record.word(), 0))
            .expect("a snapshot is taken at a redex")
    }

    /// The innermost contextual rules, from the outside in.
    pub fn context(&self, at_most: usize) -> Vec<Rule> {
        let mut rules: Vec<_> = with_state(|state| {
            let frames = self.redex(&state.heap).outwards(&state.heap).skip(1);
            let rules =
                frames.filter_map(|frame| frame.next_operand(&state.code.unit(frame.unit).core));
            rules.map(|(_, rule)| rule).filter(|&rule| rule != Rule::Force).take(at_most).collect()
        });
        rules.reverse();
        rules
    }

    pub fn location(&self) -> Location {
        with_state(|state| {
            let (unit, node) = super::frame::place(state, self.redex(&state.heap));
            Location::of(&state.code.unit(unit).core, node)
        })
    }

    pub fn configuration(&self) -> Configuration {
        with_state(|state| {
            let [_, references, log, epoch] = state.heap.first_fields(self.record.word());
            Configuration::of(
                state,
                self.redex(&state.heap),
                Moment { log, epoch },
                references,
                &self.labels,
            )
        })
    }
}
