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

/// Has [`Shape::Any`] wherever a type is not known.
pub fn shape(ty: &Type) -> Shape {
    let list = |item| Shape::List(Box::new(shape(item)));
    match (bare(ty), named(ty)) {
        (_, Some((name, None))) if INTEGERS.contains(&&*name) => Shape::Int,
        (_, Some((name, None))) if name == "bool" => Shape::Bool,
        (_, Some((name, None))) if matches!(&*name, "f32" | "f64") => Shape::Float,
        (_, Some((name, None))) if matches!(&*name, "String" | "str" | "char") => Shape::Str,
        (_, Some((name, Some(inner)))) if name == "Option" => Shape::Option(shape(inner).into()),
        (_, Some((name, Some(key)))) if matches!(&*name, "HashMap" | "BTreeMap") => Shape::Dict(
            shape(key).into(),
            type_arguments(ty).nth(1).map_or(Shape::Any, shape).into(),
        ),
        (_, Some((name, Some(item)))) if matches!(&*name, "Vec" | "HashSet" | "BTreeSet") => {
            list(item)
        }
        (_, Some((name, Some(inner)))) if matches!(&*name, "Box" | "Cow") => shape(inner),
        (Type::Array(array), _) => list(&array.elem),
        (Type::Slice(slice), _) => list(&slice.elem),
        (Type::Reference(reference), _) => shape(&reference.elem),
        (Type::Tuple(tuple), _) => Shape::Tuple(tuple.elems.iter().map(shape).collect()),
        _ => Shape::Any,
    }
}

/// A statement that compiles only if `ty` has the shape that its name suggests.
pub fn confirm_shape(krate: &TokenStream, ty: &Type) -> Option<TokenStream> {
    let marker = marker(krate, &shape(ty))?;
    Some(
        quote_spanned!(generated_at(ty.span())=> #krate::__private::claims::shape::<#ty, #marker>();),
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
            path.segments.last().map(|it| &it.arguments),
            Some(PathArguments::Parenthesized(_))
        )
    };
    let path = match bare(ty) {
        Type::FnPtr(pointer) => {
            return Some(function_type(pointer.inputs.iter().map(|it| &it.ty), &pointer.output));
        }
        Type::Path(path) => &path.path,
        Type::ImplTrait(bounds) => bounds.bounds.iter().find_map(|bound| match bound {
            TypeParamBound::Trait(bound) if called(&bound.path) => Some(&bound.path),
            _ => None,
        })?,
        _ => return None,
    };
    let PathArguments::Parenthesized(call) = &path.segments.last()?.arguments else { return None };
    Some(function_type(call.inputs.iter().map(|it| &it.ty), &call.output))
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

fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(parenthesized) => bare(&parenthesized.elem),
        _ => ty,
    }
}

/// The last name of a path, and its first type argument.
fn named(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = bare(ty) else { return None };
    Some((path.path.segments.last()?.ident.to_string(), type_arguments(ty).next()))
}

fn type_arguments(ty: &Type) -> impl Iterator<Item = &Type> {
    let last = if let Type::Path(path) = bare(ty) { path.path.segments.last() } else { None };
    let list = last.and_then(|it| {
        if let PathArguments::AngleBracketed(list) = &it.arguments {
            Some(&list.args)
        } else {
            None
        }
    });
    list.into_iter()
        .flatten()
        .filter_map(|it| if let GenericArgument::Type(ty) = it { Some(ty) } else { None })
}
