//! The Rust identifiers that stand for fields and tags in code that rustc checks.

use proc_macro2::{Ident, Span};

/// Different names get different identifiers, and one that Rust allows stays as it is, so that
/// rustc's messages show it.
pub fn identifier(name: &str, span: Span) -> Ident {
    const NEVER_RAW: [&str; 4] = ["self", "Self", "super", "crate"];
    let mut text = String::new();
    for (at, c) in name.char_indices() {
        let is_ambiguous = (c == '_' && name[at + 1..].starts_with(['_', '-']))
            || (at == 0 && NEVER_RAW.contains(&name));
        match c {
            '-' => text += "__",
            _ if is_ambiguous || (c != '_' && c.is_ascii_punctuation()) => {
                text += &format!("___{:x}_", c as u32)
            }
            _ => text.push(c),
        }
    }
    syn::parse_str::<Ident>(&text)
        .ok()
        .filter(|_| text != "gen")
        .map_or_else(|| Ident::new_raw(&text, span), |_| Ident::new(&text, span))
}
