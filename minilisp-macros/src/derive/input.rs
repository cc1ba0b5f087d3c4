//! A struct or an enum as the derives see it, with its attributes applied.

use minilisp_syntax::reader::as_label;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::HashSet;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Generics, LitStr, Member, Result};

pub struct Input {
    pub krate: TokenStream,
    pub name: Ident,
    pub generics: Generics,
    pub body: Body,
}

pub enum Body {
    Struct(Fields),
    Enum { variants: Vec<Variant>, skipped: Vec<Ident> },
}

pub struct Variant {
    pub name: Ident,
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
    /// With `Self` spelt out, so that it means the same outside the type's own `impl`s.
    pub ty: TokenStream,
    pub span: Span,
}

impl Input {
    pub fn parse(input: TokenStream) -> Result<Self> {
        let DeriveInput { attrs, ident: name, generics, data, .. } = syn::parse2(input)?;
        let arguments = generics.split_for_impl().1;
        let this = quote!(#name #arguments);
        let body = match &data {
            Data::Struct(data) => Body::Struct(Fields::parse(&data.fields, &this)?),
            Data::Enum(data) => {
                let (mut variants, mut skipped, mut tags) =
                    (Vec::new(), Vec::new(), HashSet::new());
                for variant in &data.variants {
                    let (name, attributes) =
                        (variant.ident.clone(), Attributes::parse(&variant.attrs, Place::Named)?);
                    if attributes.is_skipped {
                        skipped.push(name);
                    } else {
                        let tag = attributes.name_for(&name, &mut tags)?;
                        variants.push(Variant {
                            name,
                            tag,
                            fields: Fields::parse(&variant.fields, &this)?,
                        });
                    }
                }
                Body::Enum { variants, skipped }
            }
            Data::Union(data) => {
                return Err(Error::new(
                    data.union_token.span,
                    "a union has no MiniLisp value; use an enum",
                ));
            }
        };
        let krate = Attributes::parse(&attrs, Place::Type)?.krate.unwrap_or(quote!(::minilisp));
        Ok(Self { krate, name, generics, body })
    }

    /// The type, with its parameters.
    pub fn this(&self) -> TokenStream {
        let (name, arguments) = (&self.name, self.generics.split_for_impl().1);
        quote!(#name #arguments)
    }

    pub fn all_fields(&self) -> Vec<&Fields> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum { variants, .. } => variants.iter().map(|it| &it.fields).collect(),
        }
    }
}

impl Fields {
    fn parse(fields: &syn::Fields, this: &TokenStream) -> Result<Self> {
        let (mut kept, mut skipped, mut labels) = (Vec::new(), Vec::new(), HashSet::new());
        for (field, member) in fields.iter().zip(fields.members()) {
            let place = if field.ident.is_some() { Place::Named } else { Place::Unnamed };
            let attributes = Attributes::parse(&field.attrs, place)?;
            let named = field.ident.as_ref().filter(|_| !attributes.is_skipped);
            let label = named.map(|name| attributes.name_for(name, &mut labels)).transpose()?;
            let ty = replace_self(crate::precedence::protect(field.ty.to_token_stream()), this);
            let list = if attributes.is_skipped { &mut skipped } else { &mut kept };
            list.push(Field { member, label, ty, span: field.ty.span() });
        }
        Ok(Self { kept, skipped })
    }

    /// The labels, if these fields are a record.
    pub fn labels(&self) -> Option<Vec<&str>> {
        self.kept
            .iter()
            .map(|it| it.label.as_deref())
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty())
    }

    /// How many parts a variant with these fields has.
    pub fn parts(&self) -> usize {
        self.labels().map_or(self.kept.len(), |_| 1)
    }
}

fn replace_self(tokens: TokenStream, this: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(name) if name == "Self" => this.clone(),
        TokenTree::Group(group) => {
            let mut replaced = Group::new(group.delimiter(), replace_self(group.stream(), this));
            replaced.set_span(group.span());
            replaced.into_token_stream()
        }
        other => other.into(),
    };
    tokens.into_iter().map(replace).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Type,
    /// A variant, or a field with a name.
    Named,
    Unnamed,
}

#[derive(Default)]
struct Attributes {
    rename: Option<LitStr>,
    is_skipped: bool,
    krate: Option<TokenStream>,
}

impl Attributes {
    fn parse(attributes: &[Attribute], place: Place) -> Result<Self> {
        let mut parsed = Self::default();
        for attribute in attributes.iter().filter(|it| it.path().is_ident("minilisp")) {
            attribute.parse_nested_meta(|meta| {
                let name = meta.path.to_token_stream().to_string();
                let is_repeated = match (&*name, place) {
                    ("rename", Place::Named) => {
                        parsed.rename.replace(meta.value()?.parse()?).is_some()
                    }
                    ("skip", Place::Named | Place::Unnamed) => {
                        std::mem::replace(&mut parsed.is_skipped, true)
                    }
                    ("crate", Place::Type) => {
                        let value = meta.value()?;
                        let path: syn::Path = if value.peek(LitStr) {
                            value.parse::<LitStr>()?.parse()?
                        } else {
                            value.parse()?
                        };
                        parsed.krate.replace(path.into_token_stream()).is_some()
                    }
                    _ => {
                        let allowed = match place {
                            Place::Type => "a type takes only `crate = \"path\"`",
                            Place::Named => {
                                "a named field or a variant takes `rename = \"name\"` and `skip`"
                            }
                            Place::Unnamed => "a field without a name takes only `skip`",
                        };
                        return Err(meta.error(format!("`{name}` has no meaning here: {allowed}")));
                    }
                };
                if is_repeated {
                    Err(meta.error(format!("`{name}` is given twice")))
                } else {
                    Ok(())
                }
            })?;
        }
        Ok(parsed)
    }

    /// The name in MiniLisp, which must be new among `taken`.
    fn name_for(&self, declared: &Ident, taken: &mut HashSet<String>) -> Result<String> {
        let (text, span) = match &self.rename {
            Some(name) => (name.value(), name.span()),
            None => (declared.unraw().to_string(), declared.span()),
        };
        let Some(name) = as_label(&text) else {
            let help = "help: a name starts with a letter; give one with `#[minilisp(rename = \"name\")]`, or leave this out with `#[minilisp(skip)]`";
            return Err(Error::new(span, format!("`{text}` is not a name in MiniLisp\n{help}")));
        };
        if taken.insert(name.to_string()) {
            Ok(name.into_owned())
        } else {
            Err(Error::new(span, format!("the name `{name}` is used twice")))
        }
    }
}
