//! Data that native code makes as a view, because it goes where Rust's own data can go too.

use super::context::Context;
use super::data::Data;
use super::detours::{Detour, Origin};
use super::lists::{Collector, Slice};
use super::view::{Parts, View, labels};
use minilisp_syntax::types::usage::name_key;

struct Variant<'a>(&'a str, Slice<'a, View<'a>>);

impl Parts for Variant<'_> {
    #[inline]
    fn part<'a>(&'a self, position: u64, context: &'a Context) -> View<'a> {
        self.1.part(position, context)
    }

    fn tag(&self) -> &str {
        self.0
    }
}

/// A label, its key and its value.
type Field<'a> = (&'a str, u64, View<'a>);

struct Record<'a>(&'a [Field<'a>]);

impl Parts for Record<'_> {
    #[inline]
    fn part<'a>(&'a self, key: u64, context: &'a Context) -> View<'a> {
        context.count_view();
        self.0.iter().find(|field| field.1 == key).map_or(View::Absent, |field| field.2)
    }

    fn label(&self, number: usize) -> Option<&str> {
        Some(self.0.get(number)?.0)
    }
}

#[inline]
fn kept<'a, T: Copy>(items: &[T], context: &'a Context) -> Option<Slice<'a, T>> {
    Some(Slice(context.fill(items.len(), |index| items[index])?))
}

#[inline]
pub fn make_tuple<'a>(parts: &[View<'a>], context: &'a Context) -> Option<View<'a>> {
    Some(View::Tuple { parts: context.keep(kept(parts, context)?)?, count: parts.len() as u32 })
}

#[inline]
pub fn make_variant<'a>(
    tag: &'a str,
    key: u64,
    parts: &[View<'a>],
    context: &'a Context,
) -> Option<View<'a>> {
    let variant = context.keep(Variant(tag, kept(parts, context)?))?;
    Some(View::Variant { parts: variant, count: parts.len() as u32, key })
}

pub fn option_of<'a>(content: Option<View<'a>>, context: &'a Context) -> View<'a> {
    let tag = if content.is_some() { "Some" } else { "None" };
    View::or_unreadable(make_variant(tag, name_key(tag), content.as_slice(), context))
}

/// The fields are in the order of their labels.
#[inline]
pub fn make_record<'a>(fields: &[Field<'a>], context: &'a Context) -> Option<View<'a>> {
    Some(View::Record(context.keep(Record(kept(fields, context)?.0))?))
}

/// `(label: value, ..base)`, with the key of each label.
pub fn update<'a>(
    base: View<'a>,
    changes: &[(u64, View<'a>)],
    context: &'a Context,
) -> Option<View<'a>> {
    let (View::Record(old), mut fields) = (base, Collector::new(context)) else { return None };
    for (label, key) in labels(old) {
        let changed = changes.iter().find(|change| change.0 == key);
        fields.push((
            label,
            key,
            changed.map_or_else(|| old.part(key, context), |change| change.1),
        ))?;
    }
    Some(View::Record(context.keep(Record(fields.finish().0))?))
}

fn collect<'a>(
    items: impl Iterator<Item = View<'a>>,
    context: &'a Context,
) -> Option<Slice<'a, View<'a>>> {
    let mut list = Collector::new(context);
    for item in items {
        list.push(item)?;
    }
    Some(list.finish())
}

pub fn list_of<'a>(
    items: impl Iterator<Item = View<'a>>,
    context: &'a Context,
) -> Option<View<'a>> {
    Some(context.keep(collect(items, context)?)?.view(context))
}

/// What a set converts to.
pub fn sorted_list<'a>(
    origin: Option<Origin>,
    items: &mut dyn ExactSizeIterator<Item = View<'a>>,
    context: &'a Context,
) -> Option<View<'a>> {
    context.detour(Detour::Sort, origin, items.len(), || {
        Some(context.keep(collect(items, context)?.sorted(context)?)?.view(context))
    })
}

/// A view of data that is about to be dropped, such as what a field's `as` makes.
#[inline]
pub fn copy_of<'a>(view: View<'_>, context: &'a Context) -> View<'a> {
    match view {
        View::Bool(value) => View::Bool(value),
        View::Int(value) => View::Int(value),
        View::Float(value) => View::Float(value),
        _ => View::or_unreadable(copy_of_parts(view, context)),
    }
}

fn copy_of_parts<'a>(view: View<'_>, context: &'a Context) -> Option<View<'a>> {
    context.check_stack()?;
    let copies = |parts: &dyn Parts, positions: std::ops::Range<u32>| {
        collect(positions.map(|at| copy_of(parts.part(at.into(), context), context)), context)
    };
    match view {
        View::Str(text) => context.keep_str(text).map(View::Str),
        View::List { items, from, to } => {
            Some(context.keep(copies(items, from..to)?)?.view(context))
        }
        View::Tuple { parts, count } => make_tuple(copies(parts, 0..count)?.0, context),
        View::Variant { parts, count, .. } => {
            let tag = context.keep_str(parts.tag())?;
            make_variant(tag, name_key(tag), copies(parts, 0..count)?.0, context)
        }
        View::Record(old) => {
            let mut fields = Collector::new(context);
            for (label, key) in labels(old) {
                fields.push((
                    context.keep_str(label)?,
                    key,
                    copy_of(old.part(key, context), context),
                ))?;
            }
            make_record(fields.finish().0, context)
        }
        _ => None,
    }
}

/// The keys or the values of a dictionary that Rust gave, as a list.
pub fn column<'a>(dict: View<'a>, side: usize, context: &'a Context) -> Option<View<'a>> {
    let entries = super::order::sorted_entries(dict, context)?.iter();
    list_of(entries.map(|&(key, value)| [key, value][side]), context)
}
