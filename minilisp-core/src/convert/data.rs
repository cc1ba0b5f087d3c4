//! Building records, variants and dictionaries from Rust, and taking them apart.

use super::to_value::{Conversion, error_as_value};
use super::{Error, ToValue, Value};
use crate::heap::Kind;
use crate::heap::layouts::Layout;
use crate::library::{Context, dictionaries};
use crate::runtime::budget::Budget;
use crate::runtime::intake;
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::language::rule::Rule;
use minilisp_syntax::reader::as_label;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Value {
    /// Makes a record.
    ///
    /// ```
    /// use minilisp::Value;
    ///
    /// let tea = Value::record([("price", Value::new(3.5)), ("name", Value::new("tea"))])?;
    /// assert_eq!(tea.to_string(), r#"(name: "tea", price: 3.5)"#);
    /// assert_eq!(tea.field("price"), Some(Value::new(3.5)));
    /// assert_eq!(tea.fields().unwrap()[0].0, "name");
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Host-Err if there is no field, a label is given twice or is not a name, or a field has no value.
    pub fn record(
        fields: impl IntoIterator<Item = (impl AsRef<str>, impl ToValue)>,
    ) -> Result<Self, Error> {
        let mut sorted = BTreeMap::new();
        for (label, value) in fields {
            let value = match Conversion::of(&value) {
                Ok(value) => value,
                Err(error) => return unless_past_limit(error),
            };
            if sorted.insert(label_of(label.as_ref())?, value).is_some() {
                return Err(Error::of_rule(
                    Rule::HostErr,
                    format!("the field `{}` is given twice", excerpt(label.as_ref())),
                ));
            }
        }
        if sorted.is_empty() {
            return Err(Error::of_rule(Rule::HostErr, "a record has at least one field"));
        }
        Ok(Self::with_layout(&Layout::Record(sorted.keys().cloned().collect()), sorted.values()))
    }

    /// Makes a variant. The tag is given without its colon.
    ///
    /// ```
    /// use minilisp::Value;
    ///
    /// let sum = Value::variant("Add", [1, 2])?;
    /// assert_eq!(sum.to_string(), "(:Add 1 2)");
    /// assert_eq!((sum.tag().unwrap(), sum.payload().unwrap().len()), ("Add".to_owned(), 2));
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Host-Err if the tag is not a name, or a part has no value.
    pub fn variant(tag: &str, parts: impl IntoIterator<Item: ToValue>) -> Result<Self, Error> {
        let parts = match super::value::converted(parts) {
            Ok(parts) => parts,
            Err(error) => return unless_past_limit(error),
        };
        Ok(Self::with_layout(&Layout::Variant(label_of(tag)?, parts.len()), parts.iter()))
    }

    /// Makes a dictionary. The last of equal keys wins.
    ///
    /// ```
    /// use minilisp::Value;
    ///
    /// let stock = Value::dictionary([("tea", 2), ("milk", 1)])?;
    /// assert_eq!(stock.to_string(), r#"(dict [("milk", 1), ("tea", 2)])"#);
    /// assert_eq!(stock.entries().unwrap()[0], (Value::new("milk"), Value::new(1)));
    /// # Ok::<(), minilisp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Incomparable if a key holds a function or a reference, and Host-Err if an entry has no value.
    pub fn dictionary(
        entries: impl IntoIterator<Item = (impl ToValue, impl ToValue)>,
    ) -> Result<Self, Error> {
        let entries = entries
            .into_iter()
            .map(|(key, value)| Ok((Conversion::of(&key)?, Conversion::of(&value)?)))
            .collect::<Result<Vec<_>, Error>>();
        let entries = match entries {
            Ok(entries) => entries,
            Err(error) => return unless_past_limit(error),
        };
        let mut outcome = Ok(());
        let dictionary = Self::make(|heap| {
            let words = entries.iter().map(|(key, value)| (key.word(), value.word())).collect();
            let made = dictionaries::from_entries(
                &mut Context { heap, budget: &mut Budget::unhurried() },
                words,
            );
            made.map_err(|error| outcome = Err(error)).unwrap_or(Self::UNIT.word())
        });
        outcome.map(|()| dictionary)
    }

    /// A field of a record.
    #[must_use]
    pub fn field(&self, label: &str) -> Option<Self> {
        let label = as_label(label)?;
        self.inspect(|heap, word| {
            Some(Self::hold(heap.field(word, heap.place_of_name(word, &label)?)))
        })
    }

    /// The fields of a record, in the order of their labels.
    #[must_use]
    pub fn fields(&self) -> Option<Vec<(String, Self)>> {
        self.inspect(|heap, word| {
            let labels = heap.layouts.get(heap.layout_id(word, Kind::Record)?).names().iter();
            Some(
                labels
                    .zip(heap.fields(word))
                    .map(|(label, &field)| (label.to_string(), Self::hold(field)))
                    .collect(),
            )
        })
    }

    /// The tag of a variant, without its colon.
    #[must_use]
    pub fn tag(&self) -> Option<String> {
        self.inspect(|heap, word| {
            Some(heap.layouts.get(heap.layout_id(word, Kind::Variant)?).names()[0].to_string())
        })
    }

    /// The parts of a variant.
    #[must_use]
    pub fn payload(&self) -> Option<Vec<Self>> {
        self.inspect(|heap, word| {
            heap.is(word, Kind::Variant)
                .then(|| heap.fields(word).iter().copied().map(Self::hold).collect())
        })
    }

    /// The keys and the values of a dictionary, in the order of the keys.
    #[must_use]
    pub fn entries(&self) -> Option<Vec<(Self, Self)>> {
        let hold = |(key, value)| (Self::hold(key), Self::hold(value));
        self.inspect(|heap, word| {
            heap.is_dict(word).then(|| heap.entries(word).into_iter().map(hold).collect())
        })
    }

    pub(super) fn with_layout<'a>(layout: &Layout, parts: impl Iterator<Item = &'a Self>) -> Self {
        Self::make(|heap| {
            let layout = heap.intern(layout);
            heap.build(layout, &parts.map(Self::word).collect::<Vec<_>>())
        })
    }
}

/// A `ToValue` that is written by hand has no way to pass an error on, so it unwraps. If its run has passed a limit,
/// it gets a stand-in, and the run ends in Limit all the same.
#[cold]
fn unless_past_limit(error: Error) -> Result<Value, Error> {
    if intake::has_stopped() { Ok(error_as_value(&error)) } else { Err(error) }
}

/// Only a name prints so that it reads back.
fn label_of(text: &str) -> Result<Arc<str>, Error> {
    let problem = || {
        Error::of_rule(
            Rule::HostErr,
            format!("`{}` is not a name, so no field or tag can have it", excerpt(text)),
        )
    };
    as_label(text).map(Arc::from).ok_or_else(problem)
}
