//! Data outside the heap, so that it can cross threads: what a splice holds.

use super::dictionary::Branch;
use super::layouts::Layout;
use super::word::Word;
use super::{Heap, Kind};
use dashu_int::IBig;
use std::ops::Range;

/// A value without its parts.
pub enum Form {
    /// It needs no heap.
    Immediate(Word),
    BigInt(IBig),
    Float(f64),
    Str(Box<str>),
    Tuple,
    Labelled(Layout),
    /// Its parts are those of a [`Branch`].
    Dict,
}

/// A table of values, each after its parts and the whole last. Shared parts stay shared.
#[derive(Default)]
pub struct Portable {
    items: Vec<(Form, Range<usize>)>,
    parts: Vec<usize>,
}

impl Portable {
    pub fn fold<T: Copy>(&self, mut make: impl FnMut(&Form, &[T]) -> T) -> T {
        let (mut made, mut parts) = (Vec::with_capacity(self.items.len()), Vec::new());
        for (form, range) in &self.items {
            parts.clear();
            parts.extend(self.parts[range.clone()].iter().map(|&part| made[part]));
            made.push(make(form, &parts));
        }
        made[made.len() - 1]
    }
}

impl Heap {
    /// `None` if there is a function or a reference in the value.
    pub fn export(&self, root: Word) -> Option<Portable> {
        let mut portable = Portable::default();
        let exported = self.fold(root, |word, parts| {
            let start = portable.parts.len();
            portable.parts.extend_from_slice(parts);
            portable.items.push((self.form(word).ok_or(())?, start..portable.parts.len()));
            Ok::<_, ()>(portable.items.len() - 1)
        });
        exported.ok().map(|_| portable)
    }

    fn form(&self, word: Word) -> Option<Form> {
        (self.as_float(word).map(Form::Float))
            .or_else(|| (!word.is_in_heap()).then_some(Form::Immediate(word)))
            .or_else(|| self.parts(word).map(|_| Form::Tuple))
            .or_else(|| self.as_str(word).map(|text| Form::Str(text.into())))
            .or_else(|| self.layout(word).cloned().map(Form::Labelled))
            .or_else(|| self.as_big(word).cloned().map(Form::BigInt))
            .or_else(|| self.is(word, Kind::Dict).then_some(Form::Dict))
    }

    pub fn import(&mut self, portable: &Portable) -> Word {
        portable.fold(|form, parts| match form {
            Form::Immediate(word) => *word,
            Form::BigInt(integer) => self.integer(integer.clone()),
            Form::Float(value) => self.float(*value),
            Form::Str(text) => self.string(text),
            Form::Tuple => self.tuple(parts),
            Form::Labelled(layout) => {
                let layout = self.intern(layout);
                self.build(layout, parts)
            }
            Form::Dict => self.new_branch(Branch {
                key: parts[0],
                value: parts[1],
                left: parts[2],
                right: parts[3],
            }),
        })
    }
}
