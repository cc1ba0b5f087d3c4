//! The methods of a derived `ToValue`.

use super::input::{Body, Field, Fields, Input};
use super::record_layout;
use crate::token_tree::generated_at;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

pub fn methods(input: &Input) -> TokenStream {
    let arms = match &input.body {
        Body::Struct(fields) => {
            let (pattern, parts) = if input.is_packed {
                (quote!({ .. }), parts(fields, 0, None, unaligned_part))
            } else {
                (pattern(fields), parts(fields, 0, None, borrowed_part))
            };
            let value = match &parts[..] {
                [inside] => inside.clone(),
                _ => {
                    quote!(__minilisp::__private::Conversion::tuple(__conversion, move |__conversion| [#(#parts),*]))
                }
            };
            quote!(Self #pattern => #value,)
        }
        Body::Enum { variants, skipped } => {
            let kept = variants.iter().enumerate().map(|(index, variant)| {
                let (name, pattern, parts) = (&variant.name, pattern(&variant.fields), parts(&variant.fields, index, Some(&variant.tag), borrowed_part));
                quote!(Self::#name #pattern => __minilisp::__private::Conversion::labelled(__conversion, &__TAGS[#index], move |__conversion| [#(#parts),*]),)
            });
            let names = skipped.iter().map(|variant| format!("{}::{variant}", input.name));
            quote! {
                #(#kept)*
                #(Self::#skipped { .. } => __minilisp::__private::Conversion::fail(__conversion, __minilisp::__private::skipped_variant(#names)),)*
            }
        }
    };
    quote! {
        fn to_value(&self) -> __minilisp::Value {
            __minilisp::__private::Conversion::infallible(self)
        }

        fn __convert<'__a>(&'__a self, __conversion: &mut __minilisp::__private::Conversion<'__a>) -> __minilisp::Value {
            match *self { #arms }
        }
    }
}

pub fn variable(index: usize) -> Ident {
    format_ident!("__part{index}")
}

pub fn pattern(fields: &Fields) -> TokenStream {
    let (members, variables) =
        (fields.kept.iter().map(|field| &field.member), (0..fields.kept.len()).map(variable));
    quote!({ #(#members: ref #variables,)* .. })
}

fn borrowed_part(index: usize, field @ Field { ty, span, .. }: &Field) -> TokenStream {
    let variable = variable(index);
    adapted(field, &quote!(#variable)).unwrap_or_else(|| {
        quote_spanned!(generated_at(*span)=> (__minilisp::__private::Field::<#ty>::__converter().convert)(#variable, __conversion))
    })
}

fn adapted(field: &Field, reference: &TokenStream) -> Option<TokenStream> {
    let to = &field.adapter.as_ref()?.to;
    Some(
        quote!({ let __field = #reference; __minilisp::__private::Conversion::temporary(__conversion, #to) }),
    )
}

fn unaligned_part(_: usize, field @ Field { member, span, .. }: &Field) -> TokenStream {
    if let Some(value) = adapted(field, &quote!(&{ self.#member })) {
        return value;
    }
    quote_spanned! {generated_at(*span)=> {
        use __minilisp::__private::PackedField as _;
        self.#member.__convert_field(__conversion)
    }}
}

/// Named fields are one part: their record.
fn parts(
    fields: &Fields,
    variant: usize,
    tag: Option<&str>,
    convert: fn(usize, &Field) -> TokenStream,
) -> Vec<TokenStream> {
    let masked = |key: TokenStream, value: TokenStream| quote!(__minilisp::__private::Conversion::part(__conversion, const { __minilisp::__private::Key::#key }, move |__conversion| #value));
    let mut parts: Vec<_> =
        fields.kept.iter().enumerate().map(|(index, field)| convert(index, field)).collect();
    if let Some(labels) = fields.labels() {
        let layout = record_layout(variant);
        let values = labels
            .into_iter()
            .zip(parts)
            .map(|(label, value)| masked(quote!(field(#label)), value));
        parts = vec![
            quote!(__minilisp::__private::Conversion::labelled(__conversion, &#layout, move |__conversion| [#(#values),*])),
        ];
    }
    // A struct of one part is that part.
    if tag.is_none() && parts.len() == 1 {
        return parts;
    }
    let key = |index: usize| tag.map_or(quote!(part(#index)), |tag| quote!(payload(#tag, #index)));
    parts.into_iter().enumerate().map(|(index, value)| masked(key(index), value)).collect()
}
