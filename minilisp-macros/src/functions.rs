//! `minilisp_fn!`: Rust functions whose bodies are MiniLisp.
//!
//! The block becomes one typed program that defines all its functions and exports them.

use crate::expansion::{Expansion, Outcome, hidden_name};
use crate::replay::Setting;
use crate::rust_types::{Role, confirm_shape, shape};
use crate::token_tree::{allowance_for_deprecated, generated_at, ungrouped};
use crate::{emit, splice};
use minilisp_syntax::ast::{Binder, Core, Node};
use minilisp_syntax::desugar::{Ending, Item};
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::front::Checked;
use minilisp_syntax::language::pragma::Pragma;
use minilisp_syntax::reader::Bracket;
use minilisp_syntax::source::Span;
use minilisp_syntax::types::{Claim, Shape};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::HashMap;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, ReturnType, Token, Type, Visibility};

struct Block {
    pragmas: TokenStream,
    functions: Vec<Function>,
}

struct Function {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    parameters: Vec<(Ident, Type)>,
    result: Option<Type>,
    body: Group,
}

impl Parse for Block {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (mut pragmas, mut functions) = (TokenStream::new(), Vec::new());
        while input.peek(Token![#]) && input.peek2(Token![!]) {
            for _ in 0..3 {
                pragmas.extend([input.parse::<TokenTree>()?]);
            }
        }
        while !input.is_empty() {
            functions.push(input.parse()?);
        }
        Ok(Self { pragmas, functions })
    }
}

impl Parse for Function {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let (_, name) = (input.parse::<Token![fn]>()?, input.parse()?);
        if input.peek(Token![<]) {
            return Err(input.error("a function in `minilisp_fn!` cannot be generic"));
        }
        let list;
        syn::parenthesized!(list in input);
        let parameter = |input: ParseStream<'_>| {
            let (name, _) = (input.parse()?, input.parse::<Token![:]>()?);
            Ok((name, protected(&input.parse()?)?))
        };
        let parameters = list.parse_terminated(parameter, Token![,])?.into_iter().collect();
        let result = match input.parse()? {
            ReturnType::Default => None,
            ReturnType::Type(_, ty) => Some(protected(&ty)?),
        };
        let missing_body = input.error("expected the function's body, in braces");
        match input.parse().ok().and_then(|token: TokenTree| ungrouped(token.into()).next()) {
            Some(TokenTree::Group(body)) if body.delimiter() == Delimiter::Brace => {
                Ok(Self { attributes, visibility, name, parameters, result, body })
            }
            _ => Err(missing_body),
        }
    }
}

/// The length of an array is an expression, which may have been forwarded.
fn protected(ty: &Type) -> syn::Result<Type> {
    syn::parse2(crate::precedence::protect(ty.to_token_stream()))
}

pub fn expand(mut expansion: Expansion, body: TokenStream) -> TokenStream {
    let allowance = allowance_for_deprecated(body.clone());
    let block = match syn::parse2::<Block>(body) {
        Ok(block) => block,
        Err(error) => return error.into_compile_error(),
    };
    let Some(first) = block.functions.first() else { return TokenStream::new() };
    let origin = expansion.place(first.name.span());
    let outcome = if expansion.is_in_editor {
        expansion.placeholder(
            block
                .functions
                .iter()
                .flat_map(|function| splice::find_all(function.body.stream()))
                .collect(),
        )
    } else {
        check(expansion, &block)
    };
    let (krate, items, name) =
        (&outcome.krate, &outcome.items, hidden_name(&first.name, origin.start));
    let functions = block.functions.iter().map(|function| function.emit(&outcome, &name));
    let tables = outcome
        .checked
        .as_ref()
        .map_or(quote!(#krate::__private::Tables::EMPTY), |checked| emit::tables(krate, checked));
    // Each splice waits until a function needs it, so one may call a function that does not.
    let (splices, count) = (outcome.splices(), outcome.splices.len());
    let replay = outcome.replay.iter();
    quote! {
        #items
        #(#allowance const _: () = { #replay };)*
        #allowance
        static #name: (#krate::__private::Image, [#krate::__private::LazySplice; #count]) = (
            #krate::__private::Image::new(#tables),
            [#(#krate::__private::LazySplice::new(|| #splices)),*],
        );
        #(#functions)*
    }
}

fn check(mut expansion: Expansion, block: &Block) -> Outcome {
    expansion.front.assume(Pragma::Typed);
    let pragmas = expansion.read_forms(block.pragmas.clone());
    expansion.front.read_pragmas(&pragmas.items);
    block.functions.iter().for_each(|function| function.read(&mut expansion));
    expansion.check(Setting::Items, |front| front.check(Ending::Exports(None, pragmas.origin)))
}

impl Function {
    /// Reads the function as `(define (name parameter ...) body)`.
    fn read(&self, expansion: &mut Expansion) {
        let (name, end) =
            (expansion.place(self.name.span()), expansion.place(self.body.span_close()));
        let names = self.parameters.iter().map(|(name, _)| name);
        let Expansion { front, tokens, .. } = expansion;
        front.reader.open(Bracket::Round, name);
        front.reader.word("define", name);
        front.reader.open(Bracket::Round, name);
        for name in [&self.name].into_iter().chain(names) {
            tokens.feed(&mut front.reader, name.to_token_stream());
        }
        front.reader.close(Bracket::Round, name);
        tokens.feed(&mut front.reader, self.body.stream());
        front.reader.close(Bracket::Round, end);
        front
            .items
            .extend(tokens.finish(&mut front.reader).items.into_iter().map(Item::RustFunction));

        let unit = || (Shape::Tuple(Vec::new()), name);
        let mut parameters: Vec<_> =
            self.parameters.iter().map(|(_, ty)| stated(expansion, ty, Role::Given)).collect();
        parameters.extend(parameters.is_empty().then(unit));
        let result =
            self.result.as_ref().map_or_else(unit, |ty| stated(expansion, ty, Role::Result));
        expansion
            .front
            .signatures
            .push((self.name.unraw().to_string(), Claim { parameters, result }));
    }

    fn emit(&self, outcome: &Outcome, block: &Ident) -> TokenStream {
        let Self { attributes, visibility, name, parameters, result, .. } = self;
        let (krate, lisp_name) = (&outcome.krate, name.unraw().to_string());
        let (names, types): (Vec<_>, Vec<_>) =
            parameters.iter().map(|(name, ty)| (name, ty)).unzip();
        let stated = types
            .iter()
            .map(|&ty| (ty, Role::Given))
            .chain(result.iter().map(|ty| (ty, Role::Result)));
        let checks = stated.filter_map(|(ty, role)| confirm_shape(krate, ty, role, true));
        let result = result.as_ref().map_or(quote!(()), ToTokens::to_token_stream);
        // A type that MiniLisp does not know is reported already, and would draw more errors here.
        let call = match &outcome.checked {
            Some(Checked { core, exports, .. }) => {
                let export = exports
                    .iter()
                    .position(|&binder| core.name(binder) == lisp_name)
                    .unwrap_or_default();
                let splices = splices_reached(core, exports[export]);
                let arguments = parameters.iter().enumerate().map(|(index, (name, ty))| {
                    quote_spanned!(generated_at(ty.span())=> #krate::__private::Conversion::masked::<#ty>(&#name, __masks.of_argument(#index))?)
                });
                quote! {
                    #krate::__private::call_export(
                        &#block.0,
                        #export,
                        &[#((#splices, #block.1[#splices].get())),*],
                        |__masks| ::core::result::Result::Ok([#(#arguments),*]),
                    )
                }
            }
            None => quote! { let _ = (#(#names,)*); ::core::unreachable!() },
        };
        quote! {
            #(#attributes)*
            #visibility fn #name(#(#names: #types),*) -> ::core::result::Result<#result, #krate::Error> {
                #(#checks)*
                #call
            }
        }
    }
}

/// The splices in a function, and in those that it mentions.
fn splices_reached(core: &Core, function: Binder) -> Vec<usize> {
    if core.imports == 0 {
        return Vec::new();
    }
    let mut unvisited = HashMap::new();
    for &node in &core.nodes {
        if let Node::Letrec(first, values, _) = node {
            unvisited.extend(first.onwards().zip(core.list(values).iter().copied()));
        }
    }
    let (mut pending, mut splices) = (Vec::from_iter(unvisited.remove(&function)), Vec::new());
    while let Some(id) = pending.pop() {
        match core.node(id) {
            Node::Var(name) if name.0 < core.imports => splices.push(name.index()),
            Node::Var(name) => pending.extend(unvisited.remove(&name)),
            _ => pending.extend(core.children(id)),
        }
    }
    splices.sort_unstable();
    splices
}

fn stated(expansion: &mut Expansion, ty: &Type, role: Role) -> (Shape, Span) {
    let places: Vec<_> =
        ty.to_token_stream().into_iter().map(|token| expansion.place(token.span())).collect();
    let (shape, span) =
        (shape(ty, role, &mut expansion.foreign), places[0].to(places[places.len() - 1]));
    if shape.is_vague() {
        let mistake = Diagnostic::new(span, "MiniLisp cannot check a body against this type");
        let help = "a signature is made of the standard types and of derived ones; the macro adds the `Result`, and one that is data is an `Outcome`";
        expansion.front.reader.mistakes.push(mistake.help(help));
    }
    (shape, span)
}
