//! `minilisp_fn!`: Rust functions whose bodies are MiniLisp.
//!
//! The block becomes one typed program that defines all its functions and exports them. Beside that, each function
//! that can be is compiled to Rust.

use crate::expansion::{Expansion, Outcome, hidden_name};
use crate::native::{self, Export, Import, Module};
use crate::native_call::{NativeCall, argument};
use crate::replay::Setting;
use crate::rust_types::{Role, confirm_shape, shape};
use crate::token_tree::{allowance_for_deprecated, generated_at, ungrouped};
use crate::{emit, report, splice};
use minilisp_syntax::ast::{Binder, Core, Node};
use minilisp_syntax::desugar::{Ending, Item};
use minilisp_syntax::diagnostic::Diagnostic;
use minilisp_syntax::diagnostic::Diagnostics;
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
    /// It has `#[minilisp(native)]`.
    must_be_native: bool,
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
        let (ours, attributes): (Vec<_>, _) = input
            .call(Attribute::parse_outer)?
            .into_iter()
            .partition(|attribute| attribute.path().is_ident("minilisp"));
        if let Some(unknown) = ours
            .iter()
            .find(|attribute| !attribute.parse_args::<Ident>().is_ok_and(|word| word == "native"))
        {
            return Err(syn::Error::new_spanned(
                unknown,
                "a function's only attribute of MiniLisp's is `#[minilisp(native)]`",
            ));
        }
        let (must_be_native, visibility) = (!ours.is_empty(), input.parse()?);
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
                Ok(Self { attributes, must_be_native, visibility, name, parameters, result, body })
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
    let mut signatures = Vec::new();
    let outcome = if expansion.is_in_editor {
        expansion.placeholder(
            block
                .functions
                .iter()
                .flat_map(|function| splice::find_all(function.body.stream()))
                .collect(),
        )
    } else {
        check(expansion, &block, &mut signatures)
    };
    let (krate, items, name) =
        (&outcome.krate, &outcome.items, hidden_name(&first.name, origin.start));
    let native = outcome
        .checked
        .as_ref()
        .map(|checked| Native::compile(checked, &outcome, &signatures, &name));
    let module = native.as_ref().map(|native| native.items(&block, &outcome));
    let functions = block
        .functions
        .iter()
        .enumerate()
        .map(|(position, function)| function.emit(&outcome, &name, native.as_ref(), position));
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
        #module
        #(#functions)*
    }
}

/// The name, the type and the place of a function.
type Signature = (String, Claim, Span);

/// The block's native code.
struct Native {
    name: Ident,
    module: Module,
    imports: Vec<Import>,
}

impl Native {
    fn compile(
        checked: &Checked,
        outcome: &Outcome,
        signatures: &[Signature],
        block: &Ident,
    ) -> Self {
        let places = outcome.tokens.splices.iter().map(|&(_, place)| place);
        let imports: Vec<_> = outcome
            .splices
            .iter()
            .zip(places)
            .map(|(splice, place)| splice.import(place))
            .collect();
        let export = |(name, claim, place): &Signature| Export {
            binder: checked.exports[export_index(checked, name)],
            parameters: claim.parameters.iter().map(|(shape, _)| shape.clone()).collect(),
            result: claim.result.0.clone(),
            place: *place,
        };
        let module = native::compile(
            &checked.core,
            &imports,
            &signatures.iter().map(export).collect::<Vec<_>>(),
        );
        Self { name: Ident::new(&block.to_string().to_lowercase(), block.span()), module, imports }
    }

    /// The module, and an error for each function that should be in it and is not.
    fn items(&self, block: &Block, outcome: &Outcome) -> TokenStream {
        let mut mistakes = Diagnostics::default();
        for (function, entry) in block.functions.iter().zip(&self.module.entries) {
            if let (true, Err(obstacle)) = (function.must_be_native, entry) {
                let message = format!("`{}` cannot be native: {}", function.name, obstacle.reason);
                let help = "change this, or remove `#[minilisp(native)]` and the function runs on the engine";
                mistakes.push(Diagnostic::new(obstacle.place, message).help(help));
            }
        }
        let sources =
            outcome.checked.iter().flat_map(|checked| checked.core.sources.clone()).collect();
        let errors = report::errors(&mistakes.into_refusal(sources), &outcome.tokens);
        let (krate, name) = (&outcome.krate, &self.name);
        let items: TokenStream = self.module.items.parse().expect("the back end writes Rust");
        // Clippy would judge the program as if it were Rust, and an `allow` would clash with a `forbid`.
        quote! {
            #errors
            #[cfg(not(clippy))]
            mod #name {
                use #krate::__private::native::*;
                #items
            }
        }
    }
}

fn export_index(Checked { core, exports, .. }: &Checked, name: &str) -> usize {
    exports.iter().position(|&binder| core.name(binder) == name).unwrap_or_default()
}

fn check(mut expansion: Expansion, block: &Block, signatures: &mut Vec<Signature>) -> Outcome {
    expansion.front.assume(Pragma::Typed);
    let pragmas = expansion.read_forms(block.pragmas.clone());
    expansion.front.read_pragmas(&pragmas.items);
    signatures.extend(block.functions.iter().map(|function| function.read(&mut expansion)));
    expansion.front.signatures =
        signatures.iter().map(|(name, claim, _)| (name.clone(), claim.clone())).collect();
    expansion.check(Setting::Items, |front| front.check(Ending::Exports(None, pragmas.origin)))
}

impl Function {
    /// Reads the function as `(define (name parameter ...) body)`.
    fn read(&self, expansion: &mut Expansion) -> Signature {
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
        (self.name.unraw().to_string(), Claim { parameters, result }, name)
    }

    /// `position` is the function's own in its block.
    fn emit(
        &self,
        outcome: &Outcome,
        block: &Ident,
        native: Option<&Native>,
        position: usize,
    ) -> TokenStream {
        let Self { attributes, visibility, name, parameters, result, .. } = self;
        let (krate, lisp_name) = (&outcome.krate, name.unraw().to_string());
        let (names, types): (Vec<_>, Vec<_>) =
            parameters.iter().map(|(name, ty)| (as_used(name), ty)).unzip();
        let stated = types
            .iter()
            .map(|&ty| (ty, Role::Given))
            .chain(result.iter().map(|ty| (ty, Role::Result)));
        let checks = stated.filter_map(|(ty, role)| confirm_shape(krate, ty, role, true));
        let result = result.as_ref().map_or(quote!(()), ToTokens::to_token_stream);
        // A type that MiniLisp does not know is reported already, and would draw more errors here.
        let call = match &outcome.checked {
            Some(checked) => {
                let export = export_index(checked, &lisp_name);
                let splices = splices_reached(&checked.core, checked.exports[export]);
                let native = native.and_then(|Native { name, module, imports }| {
                    let (entry, needs_load) =
                        (module.entries[position].as_ref().ok()?, module.needs_load);
                    Some(NativeCall {
                        krate,
                        block,
                        module: name,
                        entry,
                        export,
                        parameters,
                        imports,
                        splices: &splices,
                        needs_load,
                    })
                });
                let attempt = native.as_ref().map(NativeCall::statements);
                let calls_made = if native.is_some_and(|native| native.calls_rust()) {
                    quote!(Some(&__calls))
                } else {
                    quote!(None)
                };
                let (arguments, positions): (Vec<_>, Vec<_>) =
                    (0..parameters.len()).map(|position| (argument(position), position)).unzip();
                let given = names.iter().zip(&types).map(|(name, ty)| quote_spanned!(generated_at(ty.span())=> #krate::__private::argument::<#ty>(&#name)));
                quote! {
                    #(let #arguments = #given;)*
                    #attempt
                    #krate::__private::call_export(
                        &#block.0,
                        #export,
                        &[#((#splices, #krate::__private::LazySplice::get(&#block.1[#splices]))),*],
                        ::core::option::Option::#calls_made,
                        &|__masks| ::core::result::Result::Ok([
                            #(#krate::__private::Argument::convert(&#arguments, #krate::__private::Masks::of_argument(__masks, #positions))?),*
                        ]),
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

/// The function passes on even a parameter that says that it is unused, to which clippy would object.
fn as_used(parameter: &Ident) -> Ident {
    let mut name = parameter.clone();
    if parameter.to_string().starts_with('_') {
        name.set_span(generated_at(parameter.span()));
    }
    name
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
    splices.dedup();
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
