//! Simpler inputs to try, once a random test has failed on one.
//!
//! The search takes the first candidate that fails too, starts again from that, and skips what it has
//! tried. So the candidates come in the order of their promise: bold steps on one part, then steps on
//! several parts together, and last a search among small numbers.

use super::generators::{Generator, Sample, goal_of};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::iter::{empty, once, successors};
use std::ops::RangeInclusive;

/// Only so many numbers and choices of one input are looked at for steps that they can take together.
const MAX_LEAVES: usize = 64;
/// The search among small numbers goes so far from zero, and tries the divisors up to the other.
const SMALL: u128 = 200;
const MAX_DIVISOR: i128 = 1000;

type Samples<'a> = Box<dyn Iterator<Item = Sample> + 'a>;

#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// Enough where everything beyond some value fails.
    Bold,
    /// For failures that are scattered, such as on every multiple of 3.
    Thorough,
}

/// Samples that the generator could have drawn.
pub fn candidates<'a>(
    generator: &'a Generator,
    sample: &'a Sample,
) -> impl Iterator<Item = Sample> {
    let with = move |effort| {
        simpler(generator, sample, effort).chain(with_equal_leaves(generator, sample, effort))
    };
    with(Effort::Bold).chain(shifted(generator, sample)).chain(with(Effort::Thorough))
}

/// Tells the samples that have been tried, without keeping them: one may have a million items.
pub fn fingerprint(sample: &Sample) -> u64 {
    let mut hasher = DefaultHasher::new();
    let mut pending = vec![sample];
    while let Some(sample) = pending.pop() {
        match sample {
            Sample::Integer(integer) => integer.hash(&mut hasher),
            Sample::Float(float) => float.to_bits().hash(&mut hasher),
            Sample::Chosen(index, chosen) => {
                index.hash(&mut hasher);
                pending.push(chosen);
            }
            Sample::Parts(parts) => {
                parts.len().hash(&mut hasher);
                pending.extend(parts);
            }
        }
    }
    hasher.finish()
}

/// Each differs from the sample in one part.
fn simpler<'a>(generator: &'a Generator, sample: &'a Sample, effort: Effort) -> Samples<'a> {
    match (generator, sample) {
        (Generator::Strings(letters), _) => simpler(letters, sample, effort),
        (Generator::Integers(range), &Sample::Integer(integer)) => {
            Box::new(simpler_integers(range, integer, effort).map(Sample::Integer))
        }
        (Generator::Floats(range), &Sample::Float(float)) => {
            Box::new(simpler_floats(range, float, effort).map(Sample::Float))
        }
        (Generator::OneOf(choices), Sample::Chosen(index, chosen)) => {
            let earlier = (0..*index).map(|at| Sample::Chosen(at, choices[at].simplest().into()));
            let inner = simpler(&choices[*index], chosen, effort);
            Box::new(earlier.chain(inner.map(|inner| Sample::Chosen(*index, inner.into()))))
        }
        (Generator::Lists(lengths, item), Sample::Parts(items)) => {
            let cuts = halvings((items.len() - lengths.start()) as u128).map(|cut| cut as usize);
            let shorter = cuts.flat_map(move |cut| {
                let starts = (0..=items.len() - cut).step_by(cut);
                starts.map(move |start| {
                    Sample::Parts([&items[..start], &items[start + cut..]].concat())
                })
            });
            Box::new(shorter.chain(with_simpler_part(std::iter::repeat(&**item), items, effort)))
        }
        (Generator::Tuples(parts), Sample::Parts(samples)) => {
            Box::new(with_simpler_part(parts.iter(), samples, effort))
        }
        _ => Box::new(empty()),
    }
}

fn with_simpler_part<'a>(
    generators: impl Iterator<Item = &'a Generator>,
    samples: &'a [Sample],
    effort: Effort,
) -> impl Iterator<Item = Sample> {
    generators.zip(samples).enumerate().flat_map(move |(index, (generator, sample))| {
        simpler(generator, sample, effort).map(move |simpler| {
            Sample::Parts([&samples[..index], &[simpler], &samples[index + 1..]].concat())
        })
    })
}

fn halvings(distance: u128) -> impl Iterator<Item = u128> {
    successors(Some(distance), |step| Some(step / 2)).take_while(|&step| step != 0)
}

/// The integer that is so far from `goal`, on the side of `integer`.
fn on_side_of(integer: i128, goal: i128, distance: u128) -> i128 {
    if integer < goal {
        goal.wrapping_sub_unsigned(distance)
    } else {
        goal.wrapping_add_unsigned(distance)
    }
}

fn simpler_integers(
    range: &RangeInclusive<i128>,
    integer: i128,
    effort: Effort,
) -> impl Iterator<Item = i128> {
    let goal = goal_of(range);
    let distances = shorter_distances(integer.abs_diff(goal), effort);
    let largest_divisor = if effort == Effort::Thorough && integer != 0 { MAX_DIVISOR } else { 0 };
    let divisors = (2..=largest_divisor).rev().filter(move |divisor| integer % divisor == 0);
    let quotients = divisors.map(move |divisor| integer / divisor);
    let nearer = distances.map(move |distance| on_side_of(integer, goal, distance));
    nearer.chain(quotients.filter(|quotient| range.contains(quotient)))
}

fn shorter_distances(distance: u128, effort: Effort) -> Box<dyn Iterator<Item = u128>> {
    let bits = 0..u128::BITS - distance.leading_zeros();
    match effort {
        // A binary search. One that has passed comes up again unchanged, so it is not tried twice.
        Effort::Bold => {
            let powers = bits.clone().map(|bit| (1 << bit) - 1);
            let set_bits = bits.rev().filter(move |bit| distance >> bit & 1 == 1);
            Box::new(powers.chain(set_bits.map(move |bit| (distance >> bit << bit) - 1)))
        }
        Effort::Thorough => {
            let steps = halvings(distance).map(move |step| distance - step);
            Box::new((0..SMALL.min(distance)).chain(steps))
        }
    }
}

/// Those that are nearer to zero, and have few digits.
fn simpler_floats(
    range: &RangeInclusive<f64>,
    float: f64,
    effort: Effort,
) -> impl Iterator<Item = f64> {
    /// Up to here every whole number is a float.
    const LAST_EXACT: f64 = (1_u64 << 53) as f64;
    let size = float.abs();
    let decimal =
        |digits: &str, exponent: i32| format!("{digits}e{exponent}").parse().unwrap_or(0.0);
    let written = format!("{size:e}");
    let (digits, exponent) = written.split_once('e').unwrap_or((&written, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);

    let mut sizes: Vec<f64> = (0..exponent).map(|power| decimal("1", power)).collect();
    sizes.extend((1..=9).map(|digit| decimal(&digit.to_string(), exponent)));
    if exponent > 0 {
        sizes.push(decimal("9", exponent - 1));
    }
    sizes.push(size.trunc());
    sizes.extend((3..digits.len()).map(|length| decimal(&digits[..length], exponent)));
    if size < LAST_EXACT {
        sizes.extend(shorter_distances(size as u128, effort).map(|whole| whole as f64));
    }
    let goal = 0_f64.clamp(*range.start(), *range.end());
    let all = once(goal).chain(sizes.into_iter().map(move |size| size.copysign(float)));
    // Adding zero turns `-0.0` into `0.0`.
    all.map(|other| other + 0.0).filter(move |other| range.contains(other) && other.abs() < size)
}

/// The first numbers and choices in a sample, each with its generator.
fn leaves<'a>(generator: &'a Generator, sample: &'a Sample) -> Vec<(&'a Generator, &'a Sample)> {
    let mut leaves = Vec::new();
    let mut pending = vec![(generator, sample)];
    while let Some((generator, sample)) = pending.pop().filter(|_| leaves.len() < MAX_LEAVES) {
        match (generator, sample) {
            (Generator::Strings(letters), _) => pending.push((letters, sample)),
            (Generator::Lists(_, item), Sample::Parts(items)) => {
                pending.extend(items.iter().take(MAX_LEAVES).rev().map(|sample| (&**item, sample)))
            }
            (Generator::Tuples(parts), Sample::Parts(samples)) => {
                pending.extend(parts.iter().zip(samples).rev())
            }
            (Generator::OneOf(choices), Sample::Chosen(index, chosen)) => {
                leaves.push((generator, sample));
                pending.push((&choices[*index], chosen));
            }
            (Generator::Integers(_) | Generator::Floats(_), _) => leaves.push((generator, sample)),
            _ => {}
        }
    }
    leaves
}

/// Replaces each part for which `change` has something that its generator could have drawn.
fn changed(
    generator: &Generator,
    sample: &Sample,
    change: &impl Fn(&Generator, &Sample) -> Option<Sample>,
) -> Sample {
    if let Some(new) = change(generator, sample).filter(|new| could_draw(generator, new)) {
        return new;
    }
    match (generator, sample) {
        (Generator::Strings(letters), _) => changed(letters, sample, change),
        (Generator::Lists(_, item), Sample::Parts(items)) => {
            Sample::Parts(items.iter().map(|sample| changed(item, sample, change)).collect())
        }
        (Generator::Tuples(parts), Sample::Parts(samples)) => {
            let pairs = parts.iter().zip(samples);
            Sample::Parts(pairs.map(|(part, sample)| changed(part, sample, change)).collect())
        }
        (Generator::OneOf(choices), Sample::Chosen(index, chosen)) => {
            Sample::Chosen(*index, changed(&choices[*index], chosen, change).into())
        }
        _ => sample.clone(),
    }
}

fn could_draw(generator: &Generator, sample: &Sample) -> bool {
    match (generator, sample) {
        (Generator::Strings(letters), _) => could_draw(letters, sample),
        (Generator::Integers(range), Sample::Integer(integer)) => range.contains(integer),
        (Generator::Floats(range), Sample::Float(float)) => range.contains(float),
        (Generator::Just(_), Sample::Parts(parts)) => parts.is_empty(),
        (Generator::OneOf(choices), Sample::Chosen(index, chosen)) => {
            choices.get(*index).is_some_and(|choice| could_draw(choice, chosen))
        }
        (Generator::Lists(lengths, item), Sample::Parts(items)) => {
            lengths.contains(&items.len()) && items.iter().all(|sample| could_draw(item, sample))
        }
        (Generator::Tuples(parts), Sample::Parts(samples)) => {
            parts.len() == samples.len()
                && parts.iter().zip(samples).all(|(part, sample)| could_draw(part, sample))
        }
        _ => false,
    }
}

/// A failure on a duplicate, as in `[7, 7]`, lasts only if both change at once.
fn with_equal_leaves<'a>(
    generator: &'a Generator,
    sample: &'a Sample,
    effort: Effort,
) -> impl Iterator<Item = Sample> {
    let leaves = leaves(generator, sample);
    let is_repeated = |&(index, &(_, leaf)): &(usize, &(&Generator, &Sample))| {
        leaves[index + 1..].iter().any(|&(_, other)| other == leaf)
    };
    let repeated: Vec<_> =
        leaves.iter().enumerate().filter(is_repeated).map(|(_, &leaf)| leaf).collect();
    repeated.into_iter().flat_map(move |(leaf_generator, old)| {
        simpler(leaf_generator, old, effort).map(move |new| {
            changed(generator, sample, &|_, part| (part == old).then(|| new.clone()))
        })
    })
}

/// All the integers move towards their goals by the same step, which keeps a failure on `[7, 8]`.
fn shifted<'a>(generator: &'a Generator, sample: &'a Sample) -> impl Iterator<Item = Sample> {
    let offset = |generator: &Generator, sample: &Sample| match (generator, sample) {
        (Generator::Integers(range), &Sample::Integer(integer)) => Some((integer, goal_of(range))),
        _ => None,
    };
    let integers = leaves(generator, sample)
        .into_iter()
        .filter_map(|(generator, leaf)| offset(generator, leaf));
    let distances = integers.map(|(integer, goal)| integer.abs_diff(goal));
    let nearest = distances.filter(|&distance| distance > 0).min().unwrap_or(0);
    shorter_distances(nearest, Effort::Bold).map(move |left| {
        changed(generator, sample, &|generator, part| {
            let (integer, goal) = offset(generator, part)?;
            let distance = integer.abs_diff(goal).checked_sub(nearest - left)?;
            Some(Sample::Integer(on_side_of(integer, goal, distance)))
        })
    })
}
