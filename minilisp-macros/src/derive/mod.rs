//! `#[derive(ToValue, FromValue)]`.

mod from_value;
mod input;
mod to_value;
mod witnesses;

use crate::rust_types::Way;
use crate::token_tree::generated_at;
use input::{Body, Fields, Input};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::{Generics, parse_quote};

pub fn expand(input: TokenStream, way: Way) -> TokenStream {
    let input = match Input::parse(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let (krate, this) = (&input.krate, input.this());
    let (conversion, methods) = match way {
        Way::ToLisp => (quote!(ToValue), to_value::methods(&input)),
        Way::FromLisp => (quote!(FromValue), from_value::methods(&input)),
    };
    let generics = bounded(&input, &conversion, way);
    let (parameters, _, bounds) = generics.split_for_impl();
    let (layouts, shape) = (layouts(&input), shape(&input, &conversion));
    let witnesses = witnesses::items(&input, way);
    quote! {
        const _: () = {
            use #krate as __minilisp;
            #layouts

            #[automatically_derived]
            impl #parameters __minilisp::#conversion for #this #bounds {
                #methods

                fn shape() -> __minilisp::__private::Shape {
                    __minilisp::__private::Shape::Derived(|| #shape)
                }
            }

            #witnesses
        };
    }
}

/// The static that holds the layout of a struct's fields, or of those of a numbered variant.
fn record_layout(variant: usize) -> Ident {
    format_ident!("__FIELDS_{variant}")
}

fn layouts(input: &Input) -> TokenStream {
    let layout = quote!(__minilisp::__private::StaticLayout);
    let mut items = TokenStream::new();
    for (index, fields) in input.all_fields().into_iter().enumerate() {
        let name = record_layout(index);
        items.extend(
            fields
                .labels()
                .map(|labels| quote!(static #name: #layout = #layout::record(&[#(#labels),*]);)),
        );
    }
    if let Body::Enum { variants, .. } = &input.body {
        let (tags, parts) =
            (variants.iter().map(|it| &it.tag), variants.iter().map(|it| it.fields.parts()));
        let count = variants.len();
        items.extend(
            quote!(static __TAGS: [#layout; #count] = [#(#layout::variant(&[#tags], #parts)),*];),
        );
    }
    items
}

/// The type, for a checker that runs when the program does.
fn shape(input: &Input, conversion: &TokenStream) -> TokenStream {
    let (shape, vector) =
        (quote!(__minilisp::__private::Shape), quote!(__minilisp::__private::vector));
    let parts = |fields: &Fields| -> Vec<TokenStream> {
        let parts = fields.kept.iter().map(|field| {
            let ty = &field.ty;
            quote_spanned!(generated_at(field.span)=> <#ty as __minilisp::#conversion>::shape())
        });
        match fields.labels() {
            Some(labels) => vec![quote!(#shape::Record(#vector([#((#labels, #parts)),*])))],
            None => parts.collect(),
        }
    };
    match &input.body {
        Body::Struct(fields) => match &parts(fields)[..] {
            [inside] => inside.clone(),
            parts => quote!(#shape::Tuple(#vector([#(#parts),*]))),
        },
        Body::Enum { variants, .. } => {
            let tags = variants.iter().map(|variant| {
                let (tag, parts) = (&variant.tag, parts(&variant.fields));
                quote!((#tag, #vector([#(#parts),*])))
            });
            quote!(#shape::Variant(#vector([#(#tags),*])))
        }
    }
}

/// Bounds each type parameter, or associated type of one, that a field has in it. A bound on
/// the field's whole type would be circular in a recursive type.
fn bounded(input: &Input, conversion: &TokenStream, way: Way) -> Generics {
    let parameters: Vec<_> = input.generics.type_params().map(|it| &it.ident).collect();
    let mut generics = input.generics.clone();
    let bounds = &mut generics.make_where_clause().predicates;
    let mut bounded = std::collections::HashSet::new();
    for fields in input.all_fields() {
        for field in &fields.kept {
            for ty in mentions(field.ty.clone(), &parameters, Some(&input.name)) {
                if bounded.insert(ty.to_string()) {
                    bounds.push(parse_quote!(#ty: __minilisp::#conversion));
                }
            }
        }
        for ty in fields.skipped.iter().map(|it| &it.ty).filter(|_| way == Way::FromLisp) {
            if !mentions(ty.clone(), &parameters, None).is_empty() {
                bounds.push(parse_quote!(#ty: ::core::default::Default));
            }
        }
    }
    generics
}

/// Each `T`, `T::Item` and `<T as Trait>::Item` in a type that starts from one of `names`. The
/// arguments of the type `own` are passed over, if they are just its parameters.
fn mentions(ty: TokenStream, names: &[&Ident], own: Option<&Ident>) -> Vec<TokenStream> {
    let tokens: Vec<_> = ty.into_iter().collect();
    let text: Vec<_> = tokens.iter().map(ToString::to_string).collect();
    let is = |at: usize, word: &str| text.get(at).is_some_and(|it| it == word);
    let (mut found, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let mut taken = at..at + 1;
        match &tokens[at] {
            TokenTree::Group(group) => found.extend(mentions(group.stream(), names, own)),
            TokenTree::Ident(name) if Some(name) == own && is(at + 1, "<") => {
                let is_parameter =
                    |it: &&String| *it == "," || names.iter().any(|name| *name == it);
                let end = at + 2 + text[at + 2..].iter().take_while(is_parameter).count();
                let is_unchanged =
                    text[at + 2..end].iter().step_by(2).zip(names).all(|(a, b)| *b == a);
                taken.end = if is(end, ">") && is_unchanged { end } else { taken.end };
            }
            TokenTree::Ident(name) if names.contains(&name) && !is(at.wrapping_sub(1), ":") => {
                if is(at + 1, "as") {
                    let closing = (at..tokens.len()).find(|&it| is(it, ">") && is(it + 1, ":"));
                    taken = at.saturating_sub(1)..closing.unwrap_or(at) + 1;
                }
                while is(taken.end, ":") && taken.end + 3 <= tokens.len() {
                    taken.end += 3;
                }
                found.push(tokens[taken.clone()].iter().cloned().collect());
            }
            _ => {}
        }
        at = taken.end;
    }
    found
}
