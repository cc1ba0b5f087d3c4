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
        (_, Some((name, Some(item)))) if name == "Vec" => list(item),
        (_, Some((name, Some(inner)))) if name == "Box" => shape(inner),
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
        Shape::List(item) => {
            let item = marker(krate, item)?;
            quote!(#krate::__private::shapes::List<#item>)
        }
        Shape::Tuple(parts) => {
            let parts = parts.iter().map(|part| marker(krate, part)).collect::<Option<Vec<_>>>()?;
            quote!((#(#parts,)*))
        }
        Shape::Function(..) | Shape::Any => return None,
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
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(list) => list.args.first(),
        _ => None,
    };
    let argument =
        if let Some(GenericArgument::Type(argument)) = argument { Some(argument) } else { None };
    Some((last.ident.to_string(), argument))
}
