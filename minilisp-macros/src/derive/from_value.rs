//! The method of a derived `FromValue`.

use super::adapter::Adapter;
use super::input::{Body, Field, Fields, Input};
use super::record_layout;
use crate::token_tree::generated_at;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

pub fn methods(input: &Input) -> TokenStream {
    let body = match &input.body {
        Body::Struct(fields) if fields.labels().is_some() => record(&quote!(Self), fields, 0),
        Body::Struct(fields) if fields.kept.len() == 1 => construct(
            &quote!(Self),
            fields,
            |_, _, convert| quote!(__minilisp::__private::newtype(__value, #convert)),
        ),
        Body::Struct(fields) => from_parts(&quote!(Self), fields, &quote!(of_tuple(__value))),
        Body::Enum { variants, .. } => {
            // In a function of its own, a variant takes stack only when it is the one.
            let arms = variants.iter().enumerate().map(|(index, variant)| {
                let name = &variant.name;
                let fields = &variant.fields;
                let parts = quote!(of(__value, &__TAGS[#index]));
                let made = if fields.labels().is_some() {
                    let record = record(&quote!(Self::#name), fields, index);
                    quote! {
                        let __parts = __minilisp::__private::Parts::<1>::#parts?;
                        __minilisp::__private::Parts::with(&__parts, 0, |__value| { #record })
                    }
                } else {
                    from_parts(&quote!(Self::#name), fields, &parts)
                };
                quote!(|__value| { #made })
            });
            let count = variants.len();
            quote! {
                let __variants: [fn(&__minilisp::Value) -> ::core::result::Result<Self, __minilisp::Error>; #count] = [#(#arms),*];
                __variants[__minilisp::__private::variant_index(__value, &__TAGS)?](__value)
            }
        }
    };
    quote! {
        fn from_value(__value: &__minilisp::Value) -> ::core::result::Result<Self, __minilisp::Error> {
            #body
        }
    }
}

fn record(constructor: &TokenStream, fields: &Fields, variant: usize) -> TokenStream {
    let layout = record_layout(variant);
    let optional: Vec<_> =
        (0..fields.kept.len()).filter(|&index| fields.kept[index].has_default).collect();
    let parts = if optional.is_empty() {
        quote!(of(__value, &#layout))
    } else {
        quote!(of_some(__value, &#layout, &[#(#optional),*]))
    };
    from_parts(constructor, fields, &parts)
}

fn from_parts(constructor: &TokenStream, fields: &Fields, parts: &TokenStream) -> TokenStream {
    let (count, made) = (
        fields.kept.len(),
        construct(constructor, fields, |index, field, convert| {
            let method = if field.has_default { quote!(or_default) } else { quote!(with) };
            let declared = &field.declared;
            let parts = quote!(&__parts);
            quote_spanned!(generated_at(field.span)=> __minilisp::__private::Parts::#method::<#declared>(#parts, #index, #convert))
        }),
    );
    quote! {
        let __parts = __minilisp::__private::Parts::<#count>::#parts?;
        #made
    }
}

fn construct(
    constructor: &TokenStream,
    fields: &Fields,
    convert: impl Fn(usize, &Field, TokenStream) -> TokenStream,
) -> TokenStream {
    let kept =
        fields.kept.iter().enumerate().map(|(index, field @ Field { member, ty, adapter, .. })| {
            let function = match adapter {
                Some(Adapter { from, .. }) => {
                    quote!(|__value| __minilisp::__private::by_way_of(__value, |__seen: #ty| #from))
                }
                None => quote!(<#ty as __minilisp::FromValue>::from_value),
            };
            let value = convert(index, field, function);
            quote!(#member: #value?)
        });
    let skipped = fields.skipped.iter().map(|Field { member, ty, span, .. }| {
        quote_spanned!(generated_at(*span)=> #member: <#ty as ::core::default::Default>::default())
    });
    quote!(::core::result::Result::Ok(#constructor { #(#kept,)* #(#skipped,)* }))
}
