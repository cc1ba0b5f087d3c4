//! What serde has one form for, and a value may have in several.

use crate::convert::{ToValue, Value};
use minilisp_syntax::reader::as_label;

/// Those of a dictionary, or of a record with its labels as strings.
pub fn entries(map: &Value) -> Option<Vec<(Value, Value)>> {
    let labelled = |(label, value): (String, Value)| (label.to_value(), value);
    map.entries().or_else(|| Some(map.fields()?.into_iter().map(labelled).collect()))
}

/// The name and the content of a variant whose name no tag can have. It is a string, or a
/// dictionary of one entry.
pub fn untagged_variant(variant: &Value) -> Option<(String, Option<Value>)> {
    let (name, content) = match variant.entries().as_deref() {
        Some([(name, content)]) => (name.to::<String>().ok()?, Some(content.clone())),
        _ => (variant.to::<String>().ok()?, None),
    };
    as_label(&name).is_none().then_some((name, content))
}
