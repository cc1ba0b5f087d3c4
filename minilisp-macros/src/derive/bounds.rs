//! The `where` clause of a derived conversion.

use super::input::{Field, Input};
use crate::rust_types::Way;
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{Generics, WhereClause, parse_quote};

/// Bounds each type parameter, or associated type of one, that a field has in it. A bound on
/// the field's whole type would be circular in a recursive type.
pub fn bounded(input: &Input, conversion: &TokenStream, way: Way) -> Generics {
    let parameters: Vec<_> =
        input.generics.type_params().map(|parameter| &parameter.ident).collect();
    let mut generics = input.generics.clone();
    let bounds = &mut generics.make_where_clause().predicates;
    bounds.extend(input.stated_bounds.iter().cloned());
    let mut bounded = std::collections::HashSet::new();
    for fields in input.all_fields() {
        for field in fields.kept.iter().filter(|field| field.infers_bounds) {
            let (declared, seen) = (&field.declared, &field.ty);
            let is_generic = !mentions(declared.clone(), &parameters, Some(&input.name)).is_empty();
            if is_generic && field.has_default && way == Way::FromLisp {
                bounds.push(parse_quote!(#declared: ::core::default::Default));
            }
            if let Some(adapter) = &field.adapter {
                let needed =
                    if way == Way::ToLisp { &adapter.to_bounds } else { &adapter.from_bounds };
                let stated: WhereClause =
                    parse_quote!(where #needed #seen: __minilisp::#conversion);
                if is_generic {
                    bounds.extend(stated.predicates);
                }
                continue;
            }
            for ty in mentions(field.ty.clone(), &parameters, Some(&input.name)) {
                if bounded.insert(ty.to_string()) {
                    bounds.push(parse_quote!(#ty: __minilisp::#conversion));
                    if input.is_packed && way == Way::ToLisp {
                        bounds.push(parse_quote!(#ty: ::core::marker::Copy));
                    }
                }
            }
        }
        for Field { ty, infers_bounds, .. } in &fields.skipped {
            if way == Way::FromLisp
                && *infers_bounds
                && !mentions(ty.clone(), &parameters, None).is_empty()
            {
                bounds.push(parse_quote!(#ty: ::core::default::Default));
            }
        }
    }
    generics
}

/// Each `T`, `T::Item`, `T::Of<u8>` and `<T as Trait>::Item` in a type that starts from one of `names`. The
/// arguments of the type `own` are passed over, if they are just its parameters.
pub fn mentions(ty: TokenStream, names: &[&Ident], own: Option<&Ident>) -> Vec<TokenStream> {
    let tokens: Vec<_> = ty.into_iter().collect();
    let text: Vec<_> = tokens.iter().map(ToString::to_string).collect();
    let is = |at: usize, word: &str| text.get(at).is_some_and(|token| token == word);
    let (mut found, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let mut taken = at..at + 1;
        match &tokens[at] {
            TokenTree::Group(group) => found.extend(mentions(group.stream(), names, own)),
            TokenTree::Ident(name) if Some(name) == own && is(at + 1, "<") => {
                let is_parameter =
                    |token: &&String| *token == "," || names.iter().any(|name| *name == token);
                let end = at + 2 + text[at + 2..].iter().take_while(is_parameter).count();
                let is_unchanged =
                    text[at + 2..end].iter().step_by(2).zip(names).all(|(a, b)| *b == a);
                taken.end = if is(end, ">") && is_unchanged { end } else { taken.end };
            }
            TokenTree::Ident(name) if names.contains(&name) && !is(at.wrapping_sub(1), ":") => {
                if is(at + 1, "as") {
                    taken = at.saturating_sub(1)..end_of_angles(&text, at.saturating_sub(1));
                }
                while is(taken.end, ":") && taken.end + 3 <= tokens.len() {
                    // A turbofish has its `::` before the arguments.
                    taken.end += if is(taken.end + 2, "<") { 2 } else { 3 };
                    if is(taken.end, "<") {
                        taken.end = end_of_angles(&text, taken.end);
                    }
                }
                found.push(tokens[taken.clone()].iter().cloned().collect());
            }
            _ => {}
        }
        at = taken.end;
    }
    found
}

/// The token after the `>` that closes the `<` at `start`.
fn end_of_angles(text: &[String], start: usize) -> usize {
    let mut depth = 0_usize;
    for at in start..text.len() {
        match &*text[at] {
            "<" => depth += 1,
            ">" if at > 0 && text[at - 1] == "-" => {}
            ">" if depth <= 1 => return at + 1,
            ">" => depth -= 1,
            _ => {}
        }
    }
    text.len()
}
