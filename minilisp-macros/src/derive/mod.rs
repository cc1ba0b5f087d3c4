//! `#[derive(ToValue, FromValue)]`.

mod adapter;
mod attributes;
mod bounds;
mod case;
mod from_value;
mod input;
mod native;
mod to_value;
mod witnesses;

use crate::rust_types::Way;
use crate::token_tree::generated_at;
use input::{Body, Fields, Input};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

pub fn expand(input: TokenStream, way: Way) -> TokenStream {
    let input = match Input::parse(input, way) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let (krate, this) = (&input.krate, input.this());
    let (conversion, methods) = match way {
        Way::ToLisp => (quote!(ToValue), to_value::methods(&input)),
        Way::FromLisp => (quote!(FromValue), from_value::methods(&input)),
    };
    let allowance = &input.allowance;
    let (native_method, native_parts) = match way {
        Way::ToLisp => native::reading(&input),
        Way::FromLisp => (native::building(&input), None),
    };
    let generics = bounds::bounded(&input, &conversion, way);
    let (parameters, _, bounds) = generics.split_for_impl();
    let (layouts, shape) = (layouts(&input), shape(&input, way));
    let witnesses = witnesses::items(&input, way);
    let native_parts = native_parts.into_iter();
    quote! {
        #allowance
        const _: () = {
            use #krate as __minilisp;
            use __minilisp::__private::PlainField as _;
            #layouts

            #[automatically_derived]
            impl #parameters __minilisp::#conversion for #this #bounds {
                #methods

                #native_method

                fn shape() -> __minilisp::__private::Shape {
                    __minilisp::__private::Shape::Derived(|| #shape)
                }
            }

            #(#[doc(hidden)] #[automatically_derived] impl #parameters __minilisp::__private::native::Parts for #this #bounds { #native_parts })*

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
        let (tags, parts) = (
            variants.iter().map(|variant| &variant.tag),
            variants.iter().map(|variant| variant.fields.parts()),
        );
        let count = variants.len();
        items.extend(
            quote!(static __TAGS: [#layout; #count] = [#(#layout::variant(&[#tags], #parts)),*];),
        );
    }
    items
}

/// The type, for a checker that runs when the program does.
fn shape(input: &Input, way: Way) -> TokenStream {
    let (shape, vector) =
        (quote!(__minilisp::__private::Shape), quote!(__minilisp::__private::vector));
    let parts = |fields: &Fields| -> Vec<TokenStream> {
        let parts = fields.kept.iter().map(|field| {
            let ty = &field.ty;
            let span = generated_at(field.span);
            match way {
                Way::ToLisp => quote_spanned!(span=> (__minilisp::__private::Field::<#ty>::__converter().shape)()),
                Way::FromLisp if field.has_default => quote_spanned!(span=> __minilisp::__private::defaulted(<#ty as __minilisp::FromValue>::shape())),
                Way::FromLisp => quote_spanned!(span=> <#ty as __minilisp::FromValue>::shape()),
            }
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
        Body::Enum { variants, skipped } => {
            let tags = variants.iter().map(|variant| {
                let (tag, parts) = (&variant.tag, parts(&variant.fields));
                quote!((#tag, #vector([#(#parts),*])))
            });
            let variant = quote!(#shape::Variant(#vector([#(#tags),*])));
            if way == Way::ToLisp && !skipped.is_empty() {
                quote!(__minilisp::__private::fallible(#variant))
            } else {
                variant
            }
        }
    }
}
