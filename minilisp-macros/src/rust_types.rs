//! Reads the MiniLisp type from a Rust type's name. A name can mean anything, so the expansion
//! also has rustc confirm the reading.

use crate::token_tree::generated_at;
use minilisp_syntax::types::Shape;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, ReturnType, Type, TypeParamBound};

const INTEGERS: [&str; 13] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize",
    "BigInt",
];

/// The two ways that data goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    ToLisp,
    FromLisp,
}

impl Way {
    pub fn path(self, krate: &TokenStream) -> TokenStream {
        match self {
            Self::ToLisp => quote!(#krate::__private::shapes::ToLisp),
            Self::FromLisp => quote!(#krate::__private::shapes::FromLisp),
        }
    }
}

/// What a stated type is the type of.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Data that Rust gives: an argument, a splice, or the result of a spliced function.
    Given,
    /// The result of a function in `minilisp_fn!`.
    Result,
    /// It may be unknown, because a spliced function checks its arguments when it is called.
    HostParameter,
}

impl Role {
    pub fn way(self) -> Way {
        if self == Self::Given { Way::ToLisp } else { Way::FromLisp }
    }
}

/// A type whose name says nothing: a derived one, or an alias.
pub struct Foreign {
    pub ty: Type,
    pub role: Role,
}

impl Foreign {
    /// Whether it may mention `Self` or a generic parameter. A parameter alone has no shape, so it
    /// passes only where any type does.
    pub fn may_be_generic(&self) -> bool {
        let Type::Path(path) = bare(&self.ty) else { return true };
        let segments = &path.path.segments;
        self.role == Role::HostParameter
            || path.qself.is_some()
            || segments
                .iter()
                .any(|segment| segment.ident == "Self" || !segment.arguments.is_none())
    }
}

/// Adds each [`Shape::Foreign`] to `foreign`. Has [`Shape::Any`] for what cannot be data.
pub fn shape(ty: &Type, role: Role, foreign: &mut Vec<Foreign>) -> Shape {
    let mut inner = |ty| Box::new(shape(ty, role, foreign));
    let name = named(ty);
    let arguments: Vec<_> = type_arguments(ty).collect();
    let is_own = is_outside_std(ty);
    match (bare(ty), name.as_ref().map(|(name, _)| &**name), &arguments[..]) {
        (_, Some(name), []) if INTEGERS.contains(&name) => Shape::Int,
        (_, Some("bool"), []) => Shape::Bool,
        (_, Some("f32" | "f64"), []) if !is_own => Shape::Float,
        (_, Some("String" | "str" | "char"), []) if !is_own => Shape::Str,
        (_, Some("Option"), [content]) if !is_own => Shape::Option(inner(content)),
        (_, Some("HashMap" | "BTreeMap"), [key, value, ..]) if !is_own => {
            Shape::Dict(inner(key), inner(value))
        }
        (_, Some("Vec" | "VecDeque"), [item, ..]) => Shape::List(inner(item)),
        (_, Some("HashSet" | "BTreeSet"), [item, ..]) if !is_own => Shape::List(inner(item)),
        (_, Some("Box" | "Cow" | "Rc" | "Arc"), [content]) => *inner(content),
        // The `Result` that stands for Host-Err is no data. Any other is, on its way out of MiniLisp.
        (_, Some("Result"), [_, rest @ ..])
            if role == Role::Given || rest.first().is_none_or(|error| is_our_error(error)) =>
        {
            Shape::Any
        }
        (Type::Array(array), ..) => Shape::List(inner(&array.elem)),
        (Type::Slice(slice), ..) => Shape::List(inner(&slice.elem)),
        (Type::Reference(reference), ..) => *inner(&reference.elem),
        (Type::Tuple(tuple), ..) => {
            Shape::Tuple(tuple.elems.iter().map(|part| *inner(part)).collect())
        }
        (Type::Path(_) | Type::Macro(_), name, _) => {
            foreign.push(Foreign { ty: ty.clone(), role });
            Shape::Foreign(foreign.len() - 1, name.unwrap_or("_").into())
        }
        _ => Shape::Any,
    }
}

/// A statement that compiles only if `ty` has the shape that its name suggests.
pub fn confirm_shape(
    krate: &TokenStream,
    ty: &Type,
    role: Role,
    must_be_known: bool,
) -> Option<TokenStream> {
    let mut foreign = Vec::new();
    let shape = shape(ty, role, &mut foreign);
    if matches!(shape, Shape::Foreign(..)) || !(foreign.is_empty() || must_be_known) {
        return None;
    }
    let (marker, way) = (marker(krate, &shape)?, role.way().path(krate));
    Some(
        quote_spanned!(generated_at(ty.span())=> #krate::__private::demands::confirm::<#ty, #marker, #way>();),
    )
}

fn marker(krate: &TokenStream, shape: &Shape) -> Option<TokenStream> {
    Some(match shape {
        Shape::Int => quote!(#krate::__private::shapes::Int),
        Shape::Bool => quote!(#krate::__private::shapes::Bool),
        Shape::Float => quote!(#krate::__private::shapes::Float),
        Shape::Str => quote!(#krate::__private::shapes::Str),
        Shape::Option(inner) => {
            let inner = marker(krate, inner)?;
            quote!(#krate::__private::shapes::Optional<#inner>)
        }
        Shape::Dict(key, value) => {
            let (key, value) = (marker(krate, key)?, marker(krate, value)?);
            quote!(#krate::__private::shapes::Dict<#key, #value>)
        }
        Shape::List(item) => {
            let item = marker(krate, item)?;
            quote!(#krate::__private::shapes::List<#item>)
        }
        Shape::Tuple(parts) => {
            let parts = parts.iter().map(|part| marker(krate, part)).collect::<Option<Vec<_>>>()?;
            quote!((#(#parts,)*))
        }
        Shape::Foreign(..) => quote!(_),
        _ => return None,
    })
}

pub struct FunctionType<'a> {
    pub parameters: Vec<&'a Type>,
    /// The data that it gives, inside any `Result`. `None` is `()`.
    pub result: Option<&'a Type>,
}

/// `fn(A) -> R`, `Fn(A) -> R` or `impl Fn(A) -> R`.
pub fn function(ty: &Type) -> Option<FunctionType<'_>> {
    let called = |path: &'_ syn::Path| {
        matches!(
            path.segments.last().map(|segment| &segment.arguments),
            Some(PathArguments::Parenthesized(_))
        )
    };
    let path = match bare(ty) {
        Type::FnPtr(pointer) => {
            return Some(function_type(
                pointer.inputs.iter().map(|input| &input.ty),
                &pointer.output,
            ));
        }
        Type::Path(path) => &path.path,
        Type::ImplTrait(bounds) => bounds.bounds.iter().find_map(|bound| match bound {
            TypeParamBound::Trait(bound) if called(&bound.path) => Some(&bound.path),
            _ => None,
        })?,
        _ => return None,
    };
    let PathArguments::Parenthesized(call) = &path.segments.last()?.arguments else { return None };
    Some(function_type(call.inputs.iter().map(|input| &input.ty), &call.output))
}

fn function_type<'a>(
    parameters: impl Iterator<Item = &'a Type>,
    output: &'a ReturnType,
) -> FunctionType<'a> {
    let result = match output {
        ReturnType::Default => None,
        ReturnType::Type(_, ty) => {
            named(ty).filter(|(name, _)| name == "Result").map_or(Some(&**ty), |(_, data)| data)
        }
    };
    FunctionType { parameters: parameters.collect(), result }
}

fn is_our_error(ty: &Type) -> bool {
    let Type::Path(path) = bare(ty) else { return false };
    let names: Vec<_> =
        path.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    names == ["Error"] || names == ["minilisp", "Error"]
}

/// For `Option<T>` and `Vec<T>`, that name and `T`.
pub fn wrapped(ty: &Type) -> Option<(String, &Type)> {
    match named(ty)? {
        (name, Some(inner)) if matches!(&*name, "Option" | "Vec") && !is_outside_std(ty) => {
            Some((name, inner))
        }
        _ => None,
    }
}

/// The `T` of a `&T`.
pub fn referent(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => Some(&reference.elem),
        _ => None,
    }
}

fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(parenthesized) => bare(&parenthesized.elem),
        _ => ty,
    }
}

/// Whether a path starts in some module other than the standard library, as `my::String` does.
fn is_outside_std(ty: &Type) -> bool {
    let Type::Path(path) = bare(ty) else { return false };
    let segments = &path.path.segments;
    segments.len() > 1 && !["std", "core", "alloc"].iter().any(|root| segments[0].ident == root)
}

/// The last name of a path, and its first type argument.
fn named(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = bare(ty) else { return None };
    Some((path.path.segments.last()?.ident.to_string(), type_arguments(ty).next()))
}

fn type_arguments(ty: &Type) -> impl Iterator<Item = &Type> {
    let last = if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None };
    let list = last.and_then(|segment| {
        if let PathArguments::AngleBracketed(list) = &segment.arguments {
            Some(&list.args)
        } else {
            None
        }
    });
    list.into_iter().flatten().filter_map(|argument| {
        if let GenericArgument::Type(ty) = argument { Some(ty) } else { None }
    })
}
