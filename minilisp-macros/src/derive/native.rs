//! The methods through which native code reads a derived type in place, and builds one.

use super::adapter::Adapter;
use super::input::{Body, Field, Fields, Input};
use super::to_value::{pattern, variable};
use crate::token_tree::generated_at;
use minilisp_syntax::types::usage::name_key;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

fn native() -> TokenStream {
    quote!(__minilisp::__private::native)
}

/// The method of `ToValue`, and those of `Parts` if the type has parts.
pub fn reading(input: &Input) -> (TokenStream, Option<TokenStream>) {
    // No reference can be taken to a packed field, and no view to a type without a size.
    if input.is_packed || input.may_be_unsized() {
        return Default::default();
    }
    let native = native();
    let (view, parts) = match &input.body {
        Body::Struct(fields) if fields.labels().is_some() => {
            (quote!(#native::View::Record(self)), Some(parts(&[(quote!(Self), "", fields)], false)))
        }
        Body::Struct(fields) if fields.kept.len() == 1 => {
            let (pattern, inside) = (pattern(fields), field_view(0, &fields.kept[0]));
            (quote!(match *self { Self #pattern => #inside }), None)
        }
        Body::Struct(fields) => {
            let count = fields.kept.len() as u32;
            (
                quote!(#native::View::Tuple { parts: self, count: #count }),
                Some(parts(&[(quote!(Self), "", fields)], false)),
            )
        }
        Body::Enum { variants, skipped } => {
            let arms = variants.iter().map(|variant| {
                let (name, count, key) = (&variant.name, variant.fields.parts() as u32, name_key(&variant.tag));
                quote!(Self::#name { .. } => #native::View::Variant { parts: self, count: #count, key: #key },)
            });
            let forms: Vec<_> = variants
                .iter()
                .map(|variant| {
                    let name = &variant.name;
                    (quote!(Self::#name), &*variant.tag, &variant.fields)
                })
                .collect();
            let view = quote!(match *self { #(#arms)* #(Self::#skipped { .. } => #native::View::Unreadable,)* });
            (view, Some(parts(&forms, !skipped.is_empty())))
        }
    };
    let method = quote! {
        #[inline(always)]
        fn __view<'__a>(&'__a self, __context: &'__a #native::Context) -> #native::View<'__a> { #view }
    };
    (method, parts)
}

/// `forms` has the path, the tag and the fields of the struct, or of each variant.
fn parts(forms: &[(TokenStream, &str, &Fields)], has_skipped: bool) -> TokenStream {
    let native = native();
    let (mut parts, mut tags, mut labels) =
        (TokenStream::new(), TokenStream::new(), TokenStream::new());
    for (path, tag, fields) in forms {
        let mut names = fields.labels().unwrap_or_default();
        let keys = (0..fields.kept.len())
            .map(|index| names.get(index).map_or(index as u64, |name| name_key(name)));
        let views = fields.kept.iter().enumerate().map(|(index, field)| field_view(index, field));
        // The named fields of a variant are its one part.
        let record = (!names.is_empty() && !tag.is_empty())
            .then(|| quote!(0 => #native::View::Record(self),));
        let pattern = pattern(fields);
        parts.extend(quote!(#path #pattern => match __key { #(#keys => #views,)* #record _ => #native::View::Absent },));
        tags.extend(quote!(#path { .. } => #tag,));
        names.sort_unstable();
        labels.extend(quote!(#path { .. } => &[#(#names),*],));
    }
    if has_skipped {
        parts.extend(quote!(_ => #native::View::Unreadable,));
        tags.extend(quote!(_ => "",));
        labels.extend(quote!(_ => &[],));
    }
    quote! {
        #[inline]
        fn part<'__a>(&'__a self, __key: #native::u64, __context: &'__a #native::Context) -> #native::View<'__a> {
            match *self { #parts }
        }

        #[inline]
        fn tag(&self) -> &#native::str {
            match *self { #tags }
        }

        #[inline]
        fn labels(&self) -> &[&#native::str] {
            match *self { #labels }
        }
    }
}

fn field_view(index: usize, Field { ty, span, adapter, .. }: &Field) -> TokenStream {
    let variable = variable(index);
    match adapter {
        Some(Adapter { to, .. }) => {
            quote!({ let __field = #variable; __minilisp::__private::native::view_of_temporary(__field, #to, __context) })
        }
        None => {
            let context = quote!(__context);
            quote_spanned!(generated_at(*span)=> (__minilisp::__private::Field::<#ty>::__converter().view)(#variable, #context))
        }
    }
}

/// The method of `FromValue`.
pub fn building(input: &Input) -> TokenStream {
    let (native, this) = (native(), quote!(Self));
    let made = match &input.body {
        Body::Struct(fields) if fields.labels().is_none() && fields.kept.len() == 1 => {
            construct(&this, fields, |_| quote!(__view))
        }
        Body::Struct(fields) => construct(&this, fields, |index| part(fields, index)),
        Body::Enum { variants, .. } => {
            let arms = variants.iter().map(|variant| {
                let (name, fields, key) = (&variant.name, &variant.fields, name_key(&variant.tag));
                let record = fields
                    .labels()
                    .map(|_| quote!(let __view = #native::View::part(__view, 0, __context)?;));
                let made = construct(&quote!(Self::#name), fields, |index| part(fields, index));
                quote!(#key => { #record #made })
            });
            quote!(match #native::View::tag_key(__view)? { #(#arms)* _ => #native::None })
        }
    };
    quote! {
        #[inline]
        fn __build<'__a>(__view: #native::View<'__a>, __context: &'__a #native::Context) -> #native::Option<Self> { #made }
    }
}

fn part(fields: &Fields, index: usize) -> TokenStream {
    let native = native();
    let position = index as u32;
    match fields.kept[index].label.as_deref().map(name_key) {
        Some(key) => quote!(#native::View::field(__view, #key, __context)?),
        None => quote!(#native::View::part(__view, #position, __context)?),
    }
}

fn construct(
    path: &TokenStream,
    fields: &Fields,
    part: impl Fn(usize) -> TokenStream,
) -> TokenStream {
    let native = native();
    let kept = fields.kept.iter().enumerate().map(|(index, Field { member, ty, adapter, has_default, .. })| {
        let (part, mut made) = (part(index), quote!(<#ty as __minilisp::FromValue>::__build(__part, __context)?));
        if let Some(Adapter { from, .. }) = adapter {
            made = quote!({ let __seen: #ty = #made; #native::unless_refused(#from)? });
        }

        let absent = has_default.then(|| {
            let (declared, span) = (&fields.kept[index].declared, fields.kept[index].span);
            quote_spanned!(generated_at(span)=> #native::View::Absent => <#declared as ::core::default::Default>::default(),)
        });
        quote!(#member: match #part { #absent __part => #made })
    });

    let skipped = fields.skipped.iter().map(|Field { member, ty, span, .. }| {
        quote_spanned!(generated_at(*span)=> #member: <#ty as ::core::default::Default>::default())
    });
    quote!(#native::Some(#path { #(#kept,)* #(#skipped,)* }))
}
