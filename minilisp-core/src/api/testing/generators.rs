//! The inputs of a random test: how they are drawn.
//!
//! Marks depend on the inputs, so what a generator draws must stay the same from release to release.

use crate::api::{FromValue, Value};
use crate::heap::view::View;
use std::ops::RangeInclusive;

/// The most items and characters in one input, and how deep generators nest.
const MAX_SIZE: usize = 1_000_000;
const MAX_DEPTH: usize = 32;
const DEFAULT_LETTERS: &str = "abcdefghijklmnopqrstuvwxyzABCXYZ0123456789   ";

pub enum Generator {
    Integers(RangeInclusive<i128>),
    Floats(RangeInclusive<f64>),
    Just(Value),
    OneOf(Vec<Generator>),
    Lists(RangeInclusive<usize>, Box<Generator>),
    /// The strings that the lists of characters spell.
    Strings(Box<Generator>),
    Tuples(Vec<Generator>),
}

/// What a generator of the same shape has drawn.
#[derive(Clone, PartialEq)]
pub enum Sample {
    Integer(i128),
    Float(f64),
    Chosen(usize, Box<Sample>),
    Parts(Vec<Sample>),
}

/// SplitMix64, from a fixed seed.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    fn up_to(&mut self, most: u128) -> u128 {
        let bits = u128::from(self.next()) << 64 | u128::from(self.next());
        most.checked_add(1).map_or(bits, |count| bits % count)
    }

    /// Faults gather at the edges, so each is drawn one time in twelve.
    fn edge_or<T: Copy>(&mut self, edges: [T; 3], other: impl FnOnce(&mut Self) -> T) -> T {
        edges.get(self.up_to(11) as usize).copied().unwrap_or_else(|| other(self))
    }
}

fn bounds<T: FromValue + PartialOrd>(
    word: &str,
    least: &Value,
    most: &Value,
    what: &str,
) -> Result<RangeInclusive<T>, String> {
    match (least.to(), most.to()) {
        (Ok(least), Ok(most)) if least <= most => Ok(least..=most),
        _ => Err(format!(
            "`{word}` needs two {what}, the lesser first, and has {least:?} and {most:?}"
        )),
    }
}

/// The integer of a range that is nearest to zero.
pub fn goal_of(range: &RangeInclusive<i128>) -> i128 {
    0.clamp(*range.start(), *range.end())
}

impl Generator {
    /// From the data that the front end has made of a generator.
    pub fn of(data: &Value) -> Result<Self, String> {
        let generator = Self::read(data, 0)?;
        if generator.largest() > MAX_SIZE {
            Err(format!("an input could have more than {MAX_SIZE} items"))
        } else {
            Ok(generator)
        }
    }

    fn read(data: &Value, depth: usize) -> Result<Self, String> {
        if depth == MAX_DEPTH {
            return Err(format!("generators are nested more than {MAX_DEPTH} deep"));
        }
        let (word, parts) = data.inspect(|heap, word| match heap.view(word) {
            View::Variant(tag, parts) => {
                (tag.to_string(), parts.iter().map(|&part| Value::hold(part)).collect::<Vec<_>>())
            }
            _ => unreachable!("the front end makes a variant of each generator"),
        });
        let all =
            || parts.iter().map(|part| Self::read(part, depth + 1)).collect::<Result<Vec<_>, _>>();
        let lengths = |shortest, longest| bounds(&word, shortest, longest, "lengths");
        Ok(match (&*word, &parts[..]) {
            ("integers", [least, most]) => {
                Self::Integers(bounds(&word, least, most, "integers of up to 127 bits")?)
            }
            ("floats", [least, most]) => Self::Floats(bounds(&word, least, most, "numbers")?),
            ("booleans", _) => {
                Self::OneOf([false, true].map(|truth| Self::Just(Value::new(truth))).into())
            }
            ("lists", [shortest, longest, item]) => {
                Self::Lists(lengths(shortest, longest)?, Self::read(item, depth + 1)?.into())
            }
            ("strings", [shortest, longest]) => {
                Self::strings(lengths(shortest, longest)?, DEFAULT_LETTERS)
            }
            ("strings", [shortest, longest, letters]) => match letters.to::<String>() {
                Ok(letters) if !letters.is_empty() => {
                    Self::strings(lengths(shortest, longest)?, &letters)
                }
                _ => {
                    return Err(format!(
                        "`strings` needs a string of letters, and has {letters:?}"
                    ));
                }
            },
            ("strings", _) => Self::strings(0..=8, DEFAULT_LETTERS),
            ("just", [value]) => Self::Just(value.clone()),
            ("one-of", []) => return Err("`one-of` has nothing to choose from".to_owned()),
            ("one-of", _) => Self::OneOf(all()?),
            _ => Self::Tuples(all()?),
        })
    }

    fn strings(lengths: RangeInclusive<usize>, letters: &str) -> Self {
        let letter =
            Self::OneOf(letters.chars().map(|letter| Self::Just(Value::new(letter))).collect());
        Self::Strings(Self::Lists(lengths, letter.into()).into())
    }

    fn largest(&self) -> usize {
        match self {
            Self::Integers(_) | Self::Floats(_) | Self::Just(_) => 1,
            Self::OneOf(choices) => choices.iter().map(Self::largest).max().unwrap_or(1),
            Self::Lists(lengths, item) => lengths.end().saturating_mul(item.largest()).max(1),
            Self::Strings(letters) => letters.largest(),
            Self::Tuples(parts) => {
                parts.iter().map(Self::largest).fold(0, usize::saturating_add).max(1)
            }
        }
    }

    pub fn draw(&self, random: &mut Random) -> Sample {
        match self {
            Self::Integers(range) => {
                let (least, most) = range.clone().into_inner();
                let any = |random: &mut Random| {
                    least.wrapping_add_unsigned(random.up_to(most.abs_diff(least)))
                };
                Sample::Integer(random.edge_or([least, most, 0.clamp(least, most)], any))
            }
            Self::Floats(range) => {
                let (least, most) = range.clone().into_inner();
                let any = |random: &mut Random| {
                    let share = (random.next() >> 11) as f64 / (1_u64 << 53) as f64;
                    (least * (1.0 - share) + most * share).clamp(least, most)
                };
                Sample::Float(random.edge_or([least, most, 0_f64.clamp(least, most)], any))
            }
            Self::Just(_) => self.simplest(),
            Self::OneOf(choices) => {
                let index = random.up_to(choices.len() as u128 - 1) as usize;
                Sample::Chosen(index, choices[index].draw(random).into())
            }
            Self::Lists(lengths, item) => {
                let (least, most) = lengths.clone().into_inner();
                let any =
                    |random: &mut Random| least + random.up_to((most - least) as u128) as usize;
                Sample::Parts(
                    (0..random.edge_or([least, most, most.min(least + 1)], any))
                        .map(|_| item.draw(random))
                        .collect(),
                )
            }
            Self::Strings(letters) => letters.draw(random),
            Self::Tuples(parts) => {
                Sample::Parts(parts.iter().map(|part| part.draw(random)).collect())
            }
        }
    }

    pub fn simplest(&self) -> Sample {
        match self {
            Self::Integers(range) => Sample::Integer(goal_of(range)),
            Self::Floats(range) => Sample::Float(0_f64.clamp(*range.start(), *range.end())),
            Self::Just(_) => Sample::Parts(Vec::new()),
            Self::OneOf(choices) => Sample::Chosen(0, choices[0].simplest().into()),
            Self::Lists(lengths, item) => Sample::Parts(vec![item.simplest(); *lengths.start()]),
            Self::Strings(letters) => letters.simplest(),
            Self::Tuples(parts) => Sample::Parts(parts.iter().map(Self::simplest).collect()),
        }
    }

    pub fn value(&self, sample: &Sample) -> Value {
        match (self, sample) {
            (Self::Just(value), _) => value.clone(),
            (Self::Strings(letters), _) => {
                Value::new(letters.value(sample).to::<Vec<String>>().unwrap_or_default().concat())
            }
            (_, Sample::Integer(integer)) => Value::new(*integer),
            (_, Sample::Float(float)) => Value::new(*float),
            (Self::OneOf(choices), Sample::Chosen(index, chosen)) => choices[*index].value(chosen),
            (Self::Lists(_, item), Sample::Parts(items)) => {
                Value::list(items.iter().map(|sample| item.value(sample)))
            }
            (Self::Tuples(parts), Sample::Parts(samples)) => {
                Value::tuple(parts.iter().zip(samples).map(|(part, sample)| part.value(sample)))
            }
            _ => unreachable!("a sample has the shape of its generator"),
        }
    }
}
