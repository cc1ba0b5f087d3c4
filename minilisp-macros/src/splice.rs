//! `{rust_expression}` and `{rust_expression: Type}`.

use crate::native::Import;
use crate::precedence::protect;
use crate::rust_types::{self, Foreign, Role, confirm_shape, shape};
use crate::token_tree::{generated_at, is_punct};
use minilisp_syntax::diagnostic::excerpt;
use minilisp_syntax::source::Span;
use minilisp_syntax::types::{Claim, Shape};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::Type;

const MAX_PARAMETERS: usize = 6;

pub struct Splice {
    expression: Vec<TokenTree>,
    stated_type: Option<Type>,
    span: proc_macro2::Span,
}

/// How a trace shows the splice.
pub fn name(group: &Group) -> String {
    let expression: TokenStream = Splice::parse(group).expression.into_iter().collect();
    format!("{{{}}}", excerpt(&expression.to_string()))
}

impl Splice {
    /// The type is what follows the last lone `:`, if that is one; in `|n: i64| n` it is not.
    pub fn parse(group: &Group) -> Self {
        let mut expression: Vec<_> = group.stream().into_iter().collect();
        let is_joint_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ':' && punct.spacing() == Spacing::Joint);
        let is_in_path = |at: usize| {
            is_joint_colon(&expression[at - 1])
                || (is_joint_colon(&expression[at])
                    && expression.get(at + 1).is_some_and(|next| is_punct(next, ':')))
        };
        let colon =
            (1..expression.len()).rfind(|&at| is_punct(&expression[at], ':') && !is_in_path(at));
        let typed = colon.and_then(|colon| Some((colon, parse_type(&expression[colon + 1..])?)));
        expression.truncate(typed.as_ref().map_or(usize::MAX, |(colon, _)| *colon));
        Self { expression, stated_type: typed.map(|(_, ty)| ty), span: group.span() }
    }

    /// What the stated type means to MiniLisp, if that is known.
    pub fn claim(&self, place: Span, foreign: &mut Vec<Foreign>) -> Option<Claim> {
        let (ty, unit) = (self.stated_type.as_ref()?, Shape::Tuple(Vec::new()));
        let (parameters, result) = match rust_types::function(ty) {
            Some(function) if function.parameters.is_empty() => {
                (vec![(unit.clone(), place)], function.result)
            }
            Some(function) => {
                let parameter = |ty| (shape(ty, Role::HostParameter, foreign), place);
                (function.parameters.into_iter().map(parameter).collect(), function.result)
            }
            None => (Vec::new(), Some(ty)),
        };
        let result = result.map_or(unit, |ty| shape(ty, Role::Given, foreign));
        (!result.is_vague()).then_some(Claim { parameters, result: (result, place) })
    }

    /// What native code takes it for.
    pub fn import(&self, place: Span) -> Import {
        match self.claim(place, &mut Vec::new()) {
            Some(Claim { parameters, result }) if !parameters.is_empty() => {
                Import::Function(parameters.into_iter().map(|(shape, _)| shape).collect(), result.0)
            }
            claim => Import::Data(claim.map_or(Shape::Any, |claim| claim.result.0)),
        }
    }

    /// An expression of type `Splice`.
    pub fn emit(&self, krate: &TokenStream, is_typed: bool) -> TokenStream {
        let (span, mut value) =
            (generated_at(self.span), protect(self.expression.iter().cloned().collect()));
        // Braces would end the life of a temporary that the value borrows, so only statements get them.
        let is_block = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let ends_statement = |pair: &[TokenTree]| is_block(&pair[0]) && !is_punct(&pair[1], '.');
        let has_statements = self.expression.iter().any(|token| is_punct(token, ';'))
            || self.expression.windows(2).any(ends_statement);
        if self.expression.is_empty() || has_statements {
            value = quote_spanned!(span=> { #value });
        }
        let Some(ty) = &self.stated_type else {
            return quote_spanned!(span=> #krate::__private::Splice::new(#value));
        };
        let (claim, stated) = match rust_types::function(ty) {
            Some(function) if function.parameters.len() <= MAX_PARAMETERS => {
                let (name, parameters) =
                    (format_ident!("function{}", function.parameters.len()), &function.parameters);
                let result = function.result.map_or(quote!(()), |result| quote!(#result));
                let stated = parameters.iter().map(|ty| match rust_types::referent(ty) {
                    Some(referent) => quote!(#krate::__private::claims::ByReference<#referent>),
                    None => quote!(#krate::__private::claims::ByValue<#ty>),
                });
                (
                    quote!(#name::<#(#stated,)* #result, _, _, _>),
                    parameters
                        .iter()
                        .map(|&ty| (ty, Role::HostParameter))
                        .chain(function.result.map(|ty| (ty, Role::Given)))
                        .collect(),
                )
            }
            Some(_) => {
                return crate::token_tree::compile_error(
                    self.span,
                    self.span,
                    "a spliced function takes at most six parameters",
                );
            }
            None => (quote!(data::<#ty>), vec![(ty, Role::Given)]),
        };
        // An untyped program relies on no reading of a type's name.
        let checks = stated
            .into_iter()
            .filter(|_| is_typed)
            .filter_map(|(ty, role)| confirm_shape(krate, ty, role, role == Role::Given));
        quote_spanned!(span=> { #(#checks)* #krate::__private::Splice::new(#krate::__private::claims::#claim(#value)) })
    }
}

/// `Fn(A) -> R` alone is no type to syn.
fn parse_type(tokens: &[TokenTree]) -> Option<Type> {
    let tokens = protect(tokens.iter().cloned().collect());
    syn::parse2(tokens.clone()).or_else(|_| syn::parse2(quote!(impl #tokens))).ok()
}

/// The splices anywhere in a stream that cannot be read.
pub fn find_all(stream: TokenStream) -> Vec<Splice> {
    let (mut found, mut pending) = (Vec::new(), vec![stream.into_iter()]);
    while let Some(tokens) = pending.last_mut() {
        match tokens.next() {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                found.push(Splice::parse(&group))
            }
            Some(TokenTree::Group(group)) => pending.push(group.stream().into_iter()),
            Some(_) => {}
            None => _ = pending.pop(),
        }
    }
    found
}
