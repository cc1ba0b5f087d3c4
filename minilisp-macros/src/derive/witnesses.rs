//! The hidden items through which rustc checks a program's use of a derived type. Their traits are
//! in `minilisp-core`, in `macro_support`. `docs/checking-rust-types.md` has a sample.

use super::bounds::mentions;
use super::input::{Body, Fields, Input};
use crate::names::identifier;
use crate::rust_types::Way;

use minilisp_syntax::types::usage::name_key;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{GenericParam, parse_quote};

/// A field or a tag.
struct Member<'a> {
    name: &'a str,
    span: Span,
    /// Its type in the hidden struct.
    witness: TokenStream,
    /// A record for Rust may lack it.
    is_optional: bool,
}

pub fn items(input: &Input, direction: Way) -> TokenStream {
    let (this, way) = (input.this(), direction.path(&quote!(__minilisp)));
    let (shapes, demands) =
        (quote!(__minilisp::__private::shapes), quote!(__minilisp::__private::demands));
    let has = |header| implement(input, &[], quote!(#header for #this), quote!());
    let shape = if input.may_be_unsized() { quote!(#shapes::Unsized<#this>) } else { this.clone() };
    let is_own_shape = has(quote!(#shapes::HasShape<#shape, #way>));
    let has_view = |view, (items, hidden): (TokenStream, TokenStream)| {
        let header = quote!(#demands::#view<#hidden, #way, __Otherwise, __Found> for #shape);
        let more = [parse_quote!(__Otherwise), parse_quote!(__Found: ?::core::marker::Sized)];
        let unfolds =
            implement(input, &[], quote!(#demands::Unfolds<Self, #way> for #shape), quote!());
        let view = implement(input, &more, header, quote!());
        quote!(#items #is_own_shape #unfolds #view)
    };
    // rustc shows a name without its path only if it is unique, so the two derives differ.
    let name = |what: &str, owner: &Ident| match direction {
        Way::ToLisp => unused_name(input, format!("{what}Of{}", owner.unraw())),
        Way::FromLisp => unused_name(input, format!("{what}For{}", owner.unraw())),
    };
    let record = |fields: &Fields, owner: &Ident| {
        let members = fields.kept.iter().map(|field| {
            let ty = &field.ty;
            Member {
                name: field.label.as_deref().unwrap_or_default(),
                span: field.span,
                witness: quote!(#shapes::Of<#ty>),
                is_optional: field.has_default && direction == Way::FromLisp,
            }
        });
        hidden_struct(
            input,
            &name("Fields", owner),
            owner,
            quote!(#demands::GivesField),
            members.collect(),
        )
    };

    match &input.body {
        Body::Struct(fields) if fields.labels().is_some() => {
            has_view(quote!(IsRecord), record(fields, &input.name))
        }
        Body::Struct(fields) => {
            let parts: Vec<_> =
                (0..fields.kept.len()).map(|index| format_ident!("__Shape{index}")).collect();
            let types = fields.kept.iter().map(|field| &field.ty);
            let inside =
                if let [inside] = &parts[..] { quote!(#inside) } else { quote!((#(#parts,)*)) };
            let is_recursive =
                types.clone().any(|ty| !mentions(ty.clone(), &[&input.name], None).is_empty());
            let bounds = quote!(#(#types: #shapes::HasShape<#parts, #way>,)*);
            let header = if is_recursive {
                quote!(#demands::Unfolds<#inside, #way> for #shape)
            } else {
                quote!(#shapes::HasShape<#inside, #way> for #this)
            };
            let parts: Vec<_> = parts.iter().map(|part| parse_quote!(#part)).collect();
            let mut items = implement(input, &parts, header, bounds);
            items.extend(is_recursive.then_some(is_own_shape));
            items
        }
        Body::Enum { variants, .. } => {
            let (mut payloads, mut members) = (TokenStream::new(), Vec::new());
            for (number, variant) in variants.iter().enumerate() {
                let parts = if variant.fields.labels().is_some() {
                    let (items, hidden) = record(&variant.fields, &variant.name);
                    let has_payload = has(quote!(#demands::HasPayload<#hidden, #way, #number>));
                    payloads.extend(quote!(const _: () = { #items #has_payload };));
                    vec![quote!(#shapes::Payload<#this, #number>)]
                } else {
                    variant.fields.kept.iter().map(|field| field.ty.clone()).collect()
                };
                members.push(Member {
                    name: &variant.tag,
                    span: variant.span,
                    witness: quote!((#(#shapes::Of<#parts>,)*)),
                    is_optional: false,
                });
            }
            let tags = hidden_struct(
                input,
                &name("Variants", &input.name),
                &input.name,
                quote!(#demands::HandlesTag),
                members,
            );
            [payloads, has_view(quote!(IsVariant), tags)].into_iter().collect()
        }
    }
}

/// A name for a hidden item that shadows no type that the input uses.
fn unused_name(input: &Input, wanted: String) -> Ident {
    let name = Ident::new(&wanted, Span::call_site());
    let fields = input.all_fields().into_iter().flat_map(|fields| &fields.kept);
    let mut types = fields.map(|field| field.ty.clone()).chain([input.this()]);
    if types.any(|ty| !mentions(ty, &[&name], None).is_empty()) {
        unused_name(input, wanted + "_")
    } else {
        name
    }
}

/// Gives the items, and the struct's type. `mention` is the trait of a list that has a member.
fn hidden_struct(
    input: &Input,
    name: &Ident,
    owner: &Ident,
    mention: TokenStream,
    members: Vec<Member<'_>>,
) -> (TokenStream, TokenStream) {
    let (this, (parameters, arguments, bounds)) = (input.this(), input.generics.split_for_impl());
    let names: Vec<_> =
        members.iter().map(|member| identifier(member.name, Span::call_site())).collect();
    let types = members.iter().map(|member| &member.witness);
    let optional =
        members.iter().filter(|member| member.is_optional).map(|member| name_key(member.name));
    // A type for each member, only so that a message can name the one that is missing.
    let module = unused_name(input, format!("{}_", owner.unraw()));
    let mentioned = members.iter().zip(&names).filter(|(member, _)| !member.is_optional).map(
        |(Member { name: text, span, .. }, name)| {
            let key = name_key(text);
            crate::token_tree::respanned(quote!(__Names: #mention<#key, #module::#name>,), *span)
        },
    );
    let covered = quote!(__minilisp::__private::demands::IsCoveredBy<__Names> for #name #arguments);
    let covered = implement(input, &[parse_quote!(__Names)], covered, mentioned.collect());
    let mut sorted: Vec<_> = members.iter().map(|member| member.name).collect();
    sorted.sort_unstable();
    let keys = sorted.iter().map(|name| name_key(name));
    let items = quote! {
        pub struct #name #parameters #bounds {
            #(pub #names: #types,)*
            __type: ::core::marker::PhantomData<#this>,
        }

        pub mod #module {
            #(pub enum #names {})*
        }

        #covered

        #[doc(hidden)]
        impl #parameters __minilisp::__private::coverage::HasMembers for #name #arguments #bounds {
            const MEMBERS: &'static [(::core::primitive::u64, &'static ::core::primitive::str)] = &[#((#keys, #sorted)),*];
            const OPTIONAL: &'static [::core::primitive::u64] = &[#(#optional),*];
        }
    };
    (items, quote!(#name #arguments))
}

/// An empty `impl` with the type's own generics, and further parameters and bounds.
fn implement(
    input: &Input,
    more: &[GenericParam],
    header: TokenStream,
    more_bounds: TokenStream,
) -> TokenStream {
    let mut generics = input.generics.clone();
    generics.params.extend(more.iter().cloned());
    let (parameters, _, bounds) = generics.split_for_impl();
    let bounds = bounds.iter().flat_map(|clause| &clause.predicates);
    quote! {
        #[doc(hidden)]
        impl #parameters #header where #(#bounds,)* #more_bounds {}
    }
}
