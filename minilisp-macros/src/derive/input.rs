//! A struct or an enum as the derives see it, with its attributes applied.

use super::adapter::Adapter;
use super::attributes::{Attributes, Place};
use super::case::Case;
use crate::rust_types::Way;
use crate::token_tree::{allowance_for_deprecated, generated_at, has_word};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashSet;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Generics, Member, Result, Type, WherePredicate};

/// The names in it count as generated code, so that none draws a warning if it is deprecated.
pub struct Input {
    pub krate: TokenStream,
    pub name: Ident,
    /// With `Self` spelt out.
    pub generics: Generics,
    pub body: Body,
    /// Those of every `#[minilisp(bound)]`.
    pub stated_bounds: Vec<WherePredicate>,
    /// Its fields may be unaligned.
    pub is_packed: bool,
    /// The attribute with which the user allows deprecated types in it, if there is one.
    pub allowance: TokenStream,
}

pub enum Body {
    Struct(Fields),
    Enum { variants: Vec<Variant>, skipped: Vec<Ident> },
}

pub struct Variant {
    pub name: Ident,
    pub span: Span,
    pub tag: String,
    pub fields: Fields,
}

pub struct Fields {
    pub kept: Vec<Field>,
    pub skipped: Vec<Field>,
}

pub struct Field {
    pub member: Member,
    /// `None` in a tuple struct or a tuple variant.
    pub label: Option<String>,
    /// The type that MiniLisp sees: its own, or its adapter's. `Self` is spelt out, so that it means the
    /// same outside the type's own `impl`s.
    pub ty: TokenStream,
    pub declared: TokenStream,
    pub adapter: Option<Adapter>,
    pub has_default: bool,
    pub span: Span,
    /// No `#[minilisp(bound)]` speaks for it.
    pub infers_bounds: bool,
}

/// What the parts of one input are parsed with.
struct Parser {
    way: Way,
    name: Ident,
    this: TokenStream,
    stated_bounds: Vec<WherePredicate>,
}

impl Input {
    pub fn parse(input: TokenStream, way: Way) -> Result<Self> {
        let DeriveInput { attrs, ident, mut generics, data, .. } = syn::parse2(input.clone())?;
        let (name, arguments) = (generated(&ident), generics.split_for_impl().1);
        let mut parser =
            Parser { way, this: quote!(#name #arguments), name, stated_bounds: Vec::new() };
        let attributes = parser.attributes(&attrs, Place::Type)?;
        let infers_bounds = attributes.bounds.is_none();
        let body = match &data {
            Data::Struct(data) => {
                Body::Struct(parser.fields(&data.fields, attributes.rename_all, infers_bounds)?)
            }
            Data::Enum(data) => parser.variants(data, attributes.rename_all, infers_bounds)?,
            Data::Union(data) => {
                return Err(Error::new(
                    data.union_token.span,
                    "a union has no MiniLisp value; use an enum",
                ));
            }
        };
        let where_clause = syn::parse2(parser.spelt_out(generics.where_clause.to_token_stream()))?;
        generics = syn::parse2(parser.spelt_out(generics.to_token_stream()))?;
        generics.where_clause = where_clause;
        let is_packed = attrs.iter().any(|attribute| {
            attribute.path().is_ident("repr")
                && has_word(attribute.meta.to_token_stream(), "packed")
        });
        Ok(Self {
            krate: attributes.krate.unwrap_or(quote!(::minilisp)),
            name: parser.name,
            generics,
            body,
            stated_bounds: parser.stated_bounds,
            is_packed,
            allowance: allowance_for_deprecated(input),
        })
    }

    /// The type, with its parameters.
    pub fn this(&self) -> TokenStream {
        let (name, arguments) = (&self.name, self.generics.split_for_impl().1);
        quote!(#name #arguments)
    }

    /// Whether its declaration shows that its last field may have no size.
    pub fn may_be_unsized(&self) -> bool {
        let Body::Struct(fields) = &self.body else { return false };
        let Generics { params, where_clause, .. } = &self.generics;
        let is_unsized = |field: &Field| match syn::parse2(field.declared.clone()) {
            Ok(Type::Slice(_) | Type::TraitObject(_)) => true,
            Ok(Type::Path(named)) => named.path.is_ident("str"),
            _ => false,
        };
        has_word(quote!(#params #where_clause), "Sized")
            || fields.kept.iter().chain(&fields.skipped).any(is_unsized)
    }

    pub fn all_fields(&self) -> Vec<&Fields> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum { variants, .. } => variants.iter().map(|variant| &variant.fields).collect(),
        }
    }
}

impl Parser {
    fn attributes(&mut self, written: &[syn::Attribute], place: Place) -> Result<Attributes> {
        let attributes = Attributes::parse(written, place, self.way)?;
        self.stated_bounds.extend(attributes.bounds.iter().flatten().cloned());
        Ok(attributes)
    }

    fn variants(
        &mut self,
        data: &syn::DataEnum,
        case: Option<Case>,
        infers_bounds: bool,
    ) -> Result<Body> {
        let (mut variants, mut skipped, mut tags) = (Vec::new(), Vec::new(), HashSet::new());
        for variant in &data.variants {
            let (name, attributes) =
                (generated(&variant.ident), self.attributes(&variant.attrs, Place::Variant)?);
            if attributes.is_skipped {
                skipped.push(name);
            } else {
                let spell = |name: String| case.map(|case| case.of_variant(&name)).unwrap_or(name);
                let tag = attributes.name_for(&variant.ident, spell, &mut tags)?;
                let fields = self.fields(
                    &variant.fields,
                    attributes.rename_all,
                    infers_bounds && attributes.bounds.is_none(),
                )?;
                variants.push(Variant { name, span: variant.ident.span(), tag, fields });
            }
        }
        Ok(Body::Enum { variants, skipped })
    }

    fn fields(
        &mut self,
        fields: &syn::Fields,
        case: Option<Case>,
        infers_bounds: bool,
    ) -> Result<Fields> {
        let (mut kept, mut skipped, mut labels) = (Vec::new(), Vec::new(), HashSet::new());
        for (index, field) in fields.iter().enumerate() {
            let (member, place) = match &field.ident {
                Some(name) => (Member::Named(generated(name)), Place::NamedField),
                None => (Member::from(index), Place::UnnamedField),
            };
            let attributes = self.attributes(&field.attrs, place)?;
            let named = field.ident.as_ref().filter(|_| !attributes.is_skipped);
            let list = if attributes.is_skipped { &mut skipped } else { &mut kept };
            let spell = |name: String| case.map(|case| case.of_field(&name)).unwrap_or(name);
            let declared = self.spelt_out(crate::precedence::protect(field.ty.to_token_stream()));
            let adapter = match &attributes.via {
                Some(via) => Some(Adapter::new(
                    via,
                    &syn::parse2(declared.clone())?,
                    generated_at(field.ty.span()),
                )),
                None => None,
            };
            list.push(Field {
                member,
                label: named
                    .map(|name| attributes.name_for(name, spell, &mut labels))
                    .transpose()?,
                ty: adapter
                    .as_ref()
                    .map_or(declared.clone(), |adapter| self.spelt_out(adapter.seen.clone())),
                declared,
                adapter,
                has_default: attributes.has_default,
                span: field.ty.span(),
                infers_bounds: infers_bounds && attributes.bounds.is_none(),
            });
        }
        Ok(Fields { kept, skipped })
    }

    /// Replaces `Self`, and has the type's own name count as generated.
    fn spelt_out(&self, tokens: TokenStream) -> TokenStream {
        let replace = |token| match token {
            TokenTree::Ident(name) if name == "Self" => self.this.clone(),
            TokenTree::Ident(name) if name == self.name => generated(&name).into_token_stream(),
            TokenTree::Group(group) => {
                let mut replaced = Group::new(group.delimiter(), self.spelt_out(group.stream()));
                replaced.set_span(group.span());
                replaced.into_token_stream()
            }
            other => other.into(),
        };
        tokens.into_iter().map(replace).collect()
    }
}

impl Fields {
    /// The labels, if these fields are a record.
    pub fn labels(&self) -> Option<Vec<&str>> {
        let labels: Option<Vec<_>> = self.kept.iter().map(|field| field.label.as_deref()).collect();
        labels.filter(|labels| !labels.is_empty())
    }

    /// How many parts a variant with these fields has.
    pub fn parts(&self) -> usize {
        self.labels().map_or(self.kept.len(), |_| 1)
    }
}

fn generated(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(generated_at(name.span()));
    name
}
