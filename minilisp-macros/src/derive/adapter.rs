//! A field that converts by way of another type: `string`, `as`, `with`, `serde` and `opaque`.

use crate::rust_types::wrapped;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Path, Type};

/// What the attributes ask for.
pub enum Via {
    Text,
    As(Type),
    With(Type, Path),
    Serde,
    Opaque,
}

pub struct Adapter {
    /// The type whose conversion MiniLisp sees.
    pub seen: TokenStream,
    /// An expression that makes that type from `__field`, a reference.
    pub to: TokenStream,
    /// An expression that makes the field from `__seen`, or else a `Refused`.
    pub from: TokenStream,
    /// What the two need of a generic type.
    pub to_bounds: TokenStream,
    pub from_bounds: TokenStream,
}

impl Adapter {
    /// `span` is where rustc is to report a missing trait.
    pub fn new(via: &Via, ty: &Type, span: Span) -> Self {
        // Neither wrapper has these traits itself, so the attribute is about what is inside.
        match (via, wrapped(ty)) {
            (Via::Text, Some((wrapper, inner))) => {
                return Self::new(via, inner, span).inside(&wrapper);
            }
            (Via::As(seen), Some((wrapper, inner))) => {
                if let Some((_, seen)) = wrapped(seen).filter(|(other, _)| *other == wrapper) {
                    return Self::new(&Via::As(seen.clone()), inner, span).inside(&wrapper);
                }
            }
            _ => {}
        }
        let (made, ok) = (
            quote_spanned!(span=> __minilisp::__private::made),
            quote!(::core::result::Result::Ok),
        );
        let (display, clone) = (
            quote_spanned!(span=> ::core::fmt::Display),
            quote_spanned!(span=> ::core::clone::Clone),
        );
        let (field, seen_value) = (quote!(__field), quote!(__seen));
        match via {
            Via::Text => Self {
                seen: quote!(__minilisp::__private::shapes::Str),
                to: quote_spanned!(span=> __minilisp::__private::text_of::<#ty>(#field)),
                from: quote_spanned!(span=> #made(<#ty as ::core::str::FromStr>::from_str(&#seen_value))),
                to_bounds: quote!(#ty: #display,),
                from_bounds: quote!(#ty: ::core::str::FromStr, <#ty as ::core::str::FromStr>::Err: #display,),
            },
            Via::As(seen) => {
                let try_from = quote_spanned!(span=> ::core::convert::TryFrom<#seen>);
                Self {
                    seen: quote!(#seen),
                    to: quote_spanned!(span=> <#ty as ::core::convert::Into<#seen>>::into(<#ty as #clone>::clone(#field))),
                    from: quote_spanned!(span=> #made(<#ty as #try_from>::try_from(#seen_value))),
                    to_bounds: quote!(#ty: #clone + ::core::convert::Into<#seen>,),
                    from_bounds: quote!(#ty: #try_from, <#ty as #try_from>::Error: #display,),
                }
            }
            Via::With(seen, module) => Self {
                seen: quote!(#seen),
                to: quote_spanned!(span=> ::core::convert::identity::<#seen>(#module::to(#field))),
                from: quote_spanned!(span=> #made::<#ty, _>(#module::from(#seen_value))),
                to_bounds: quote!(),
                from_bounds: quote!(),
            },
            Via::Serde => {
                let serde = quote_spanned!(span=> __minilisp::Serde);
                Self {
                    seen: quote!(#serde<#ty>),
                    to: quote!(#serde(#field)),
                    from: quote!(#ok(#seen_value.0)),
                    to_bounds: quote!(#ty: __minilisp::__private::Serialize,),
                    from_bounds: quote!(#ty: __minilisp::__private::DeserializeOwned,),
                }
            }
            Via::Opaque => {
                let bounds =
                    quote!(#ty: #clone + ::core::marker::Send + ::core::marker::Sync + 'static,);
                Self {
                    seen: quote!(__minilisp::Handle<#ty>),
                    to: quote_spanned!(span=> __minilisp::Handle::new(<#ty as #clone>::clone(#field))),
                    from: quote_spanned!(span=> #ok(<#ty as #clone>::clone(&*#seen_value))),
                    to_bounds: bounds.clone(),
                    from_bounds: bounds,
                }
            }
        }
    }

    /// The same for each item of an `Option` or a `Vec`.
    fn inside(self, wrapper: &str) -> Self {
        let Self { seen, to, from, .. } = &self;
        let (private, result) = (quote!(__minilisp::__private), quote!(::core::result::Result));
        let (seen, to, from) = if wrapper == "Option" {
            let option = quote!(::core::option::Option);
            (
                quote!(#option<#seen>),
                quote!(#option::map(#option::as_ref(__field), |__field| #to)),
                quote!(#option::transpose(#option::map(__seen, |__seen| #from))),
            )
        } else {
            let items = quote!(::core::iter::Iterator);
            (
                quote!(#private::shapes::List<#seen>),
                quote!(#items::collect::<#private::shapes::List<_>>(#items::map(::core::iter::IntoIterator::into_iter(__field), |__field| #to))),
                quote!(#items::collect::<#result<#private::shapes::List<_>, #private::Refused>>(#items::map(::core::iter::IntoIterator::into_iter(__seen), |__seen| #from))),
            )
        };
        Self { seen, to, from, ..self }
    }
}
