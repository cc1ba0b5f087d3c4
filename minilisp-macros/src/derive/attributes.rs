//! `#[minilisp(...)]` on a type, a variant or a field.

use super::adapter::Via;
use super::case::Case;
use crate::rust_types::Way;
use minilisp_syntax::reader::as_label;
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use std::collections::HashSet;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, LitStr, Result, Token, WherePredicate};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Type,
    Variant,
    NamedField,
    UnnamedField,
}

impl Place {
    fn allowed(self) -> &'static str {
        match self {
            Self::Type => {
                "a type takes `rename_all = \"...\"`, `bound = \"...\"` and `crate = \"path\"`"
            }
            Self::Variant => {
                "a variant takes `rename = \"name\"`, `rename_all = \"...\"`, `skip` and `bound = \"...\"`"
            }
            Self::NamedField => {
                "a named field takes `rename = \"name\"`, `default`, `skip`, `string`, `as = \"Type\"`, `with = \"module\"`, `serde`, `opaque` and `bound = \"...\"`"
            }
            Self::UnnamedField => {
                "a field without a name takes `skip`, `string`, `as = \"Type\"`, `with = \"module\"`, `serde`, `opaque` and `bound = \"...\"`"
            }
        }
    }
}

#[derive(Default)]
pub struct Attributes {
    rename: Option<LitStr>,
    pub rename_all: Option<Case>,
    pub is_skipped: bool,
    pub has_default: bool,
    pub via: Option<Via>,
    pub krate: Option<TokenStream>,
    /// For the derive in progress, instead of the bounds that it would infer.
    pub bounds: Option<Vec<WherePredicate>>,
}

impl Attributes {
    pub fn parse(attributes: &[Attribute], place: Place, way: Way) -> Result<Self> {
        let (mut parsed, mut seen) = (Self::default(), HashSet::new());
        let is_field = matches!(place, Place::NamedField | Place::UnnamedField);
        let (mut module, mut way_to_convert) = (None, None);
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("minilisp"))
        {
            attribute.parse_nested_meta(|meta| {
                let name = meta.path.to_token_stream().to_string();
                if !seen.insert(name.clone()) {
                    return Err(meta.error(format!("`{name}` is given twice")));
                }
                if matches!(&*name, "skip" | "string" | "as" | "serde" | "opaque")
                    && let Some(other) = way_to_convert.replace(name.clone())
                {
                    return Err(meta.error(format!(
                        "a field converts in one way, so it cannot have both `{other}` and `{name}`"
                    )));
                }
                match (&*name, place) {
                    ("rename_all", Place::Type | Place::Variant) => {
                        parsed.rename_all = Some(Case::parse(&meta.value()?.parse()?)?)
                    }
                    ("default", Place::NamedField) => parsed.has_default = true,
                    ("string", _) if is_field => parsed.via = Some(Via::Text),
                    ("serde", _) if is_field => parsed.via = Some(Via::Serde),
                    ("opaque", _) if is_field => parsed.via = Some(Via::Opaque),
                    ("as", _) if is_field => parsed.via = Some(Via::As(quoted_or_not(&meta)?)),
                    ("with", _) if is_field => module = Some(quoted_or_not::<syn::Path>(&meta)?),
                    ("rename", Place::Variant | Place::NamedField) => {
                        parsed.rename = Some(meta.value()?.parse()?)
                    }
                    ("skip", _) if place != Place::Type => parsed.is_skipped = true,
                    ("crate", Place::Type) => {
                        parsed.krate = Some(quoted_or_not::<syn::Path>(&meta)?.into_token_stream())
                    }
                    ("bound", _) => parsed.bounds = bounds(&meta, way)?,
                    _ => {
                        let allowed = place.allowed();
                        return Err(meta.error(format!("`{name}` has no meaning here: {allowed}")));
                    }
                }
                Ok(())
            })?;
        }
        if let Some(module) = module {
            let Some(Via::As(seen)) = parsed.via else {
                let message = "`with` needs the type that its functions convert to, as in `#[minilisp(as = \"i64\", with = \"cents\")]`";
                return Err(Error::new_spanned(module, message));
            };
            parsed.via = Some(Via::With(seen, module));
        }
        Ok(parsed)
    }

    /// The name in MiniLisp, which must be new among `taken`.
    pub fn name_for(
        &self,
        declared: &Ident,
        spell: impl FnOnce(String) -> String,
        taken: &mut HashSet<String>,
    ) -> Result<String> {
        let (text, span) = match &self.rename {
            Some(name) => (name.value(), name.span()),
            None => (spell(declared.unraw().to_string()), declared.span()),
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

fn quoted_or_not<T: syn::parse::Parse>(meta: &ParseNestedMeta<'_>) -> Result<T> {
    let value = meta.value()?;
    if value.peek(LitStr) { value.parse::<LitStr>()?.parse() } else { value.parse() }
}

/// `bound = "..."`, or `bound(to = "...", from = "...")` with one for each derive.
fn bounds(meta: &ParseNestedMeta<'_>, way: Way) -> Result<Option<Vec<WherePredicate>>> {
    let predicates = |meta: &ParseNestedMeta<'_>| -> Result<Vec<WherePredicate>> {
        let text: LitStr = meta.value()?.parse()?;
        Ok(text.parse_with(Punctuated::<_, Token![,]>::parse_terminated)?.into_iter().collect())
    };
    if meta.input.peek(Token![=]) {
        return predicates(meta).map(Some);
    }
    let mut chosen = None;
    meta.parse_nested_meta(|inner| {
        let its_way = match inner.path.get_ident() {
            Some(name) if name == "to" => Way::ToLisp,
            Some(name) if name == "from" => Way::FromLisp,
            _ => return Err(inner.error("write `bound(to = \"...\", from = \"...\")`")),
        };
        let predicates = predicates(&inner)?;
        if its_way == way {
            chosen = Some(predicates);
        }
        Ok(())
    })?;
    Ok(chosen)
}
