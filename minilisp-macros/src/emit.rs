//! The core as a flat table of constructors. Nested constructor calls would crash rustc on a
//! deep program, and take minutes on a large one.

use minilisp_syntax::ast::{Binder, Labels, Node, NodeId, NodeList, Part, Text};
use minilisp_syntax::front::Checked;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// An expression of type `Tables`.
pub fn tables(krate: &TokenStream, checked: &Checked) -> TokenStream {
    let core = &checked.core;
    let nodes = core.nodes.iter().map(|&written| node(written));
    let places = core
        .spans
        .iter()
        .flat_map(|span| [span.source.0, span.start.line, span.start.column])
        .map(number);
    let lists = core.lists.iter().map(|id| number(id.0));
    let names = core.names.iter().map(|name| &**name);
    let big_literals = core.big_literals.iter().map(|literal| {
        let (negative, groups) = (literal.negative, &literal.groups);
        quote!((#negative, &[#(#groups),*]))
    });
    let prelude = core.prelude.iter().map(|function| {
        let (name, lambda) = (&*function.name, function.lambda.0);
        quote!((#name, #lambda))
    });
    let (texts, labels) =
        (core.texts.iter().map(|text| &**text), core.labels.iter().map(|label| number(label.0)));
    let files = core.sources.iter().map(|source| &*source.name);
    let (imports, root, order) = (core.imports, core.root.0, variant(core.order));
    let inferred_type = option(checked.inferred_type.as_ref());
    quote! {{
        use #krate::__private::{Binary, Binder, Function, Labels, Node, NodeId, NodeList, Order, Part, Raise, Tables, Text, Unary};
        Tables {
            nodes: &[#(#nodes),*],
            places: &[#(#places),*],
            lists: &[#(#lists),*],
            names: &[#(#names),*],
            big_literals: &[#(#big_literals),*],
            texts: &[#(#texts),*],
            labels: &[#(#labels),*],
            prelude: &[#(#prelude),*],
            files: &[#(#files),*],
            imports: #imports,
            root: #root,
            order: Order::#order,
            inferred_type: #inferred_type,
        }
    }}
}

fn node(node: Node) -> TokenStream {
    let id = |NodeId(index)| quote!(NodeId(#index));
    let binder = |Binder(index)| quote!(Binder(#index));
    let list = |NodeList(start, length)| quote!(NodeList(#start, #length));
    let text = |Text(index)| quote!(Text(#index));
    let labels = |Labels(start)| quote!(Labels(#start));
    let path = |kind: &str, name: Ident| {
        let kind = format_ident!("{kind}");
        quote!(#kind::#name)
    };
    let (name, fields) = match node {
        Node::Nil => return quote!(Node::Nil),
        Node::Int(value) => (quote!(Int), vec![quote!(#value)]),
        Node::BigInt(index) => (quote!(BigInt), vec![quote!(#index)]),
        Node::Bool(value) => (quote!(Bool), vec![quote!(#value)]),
        Node::Var(name) => (quote!(Var), vec![binder(name)]),
        Node::Unbound(name) => (quote!(Unbound), vec![binder(name)]),
        Node::Prelude(index) => (quote!(Prelude), vec![quote!(#index)]),
        Node::Lambda(name, body) => (quote!(Lambda), vec![binder(name), id(body)]),
        Node::Apply(a, b) => (quote!(Apply), vec![id(a), id(b)]),
        Node::If(a, b, c) => (quote!(If), vec![id(a), id(b), id(c)]),
        Node::Letrec(first, values, body) => {
            (quote!(Letrec), vec![binder(first), list(values), id(body)])
        }
        Node::Tuple(parts) => (quote!(Tuple), vec![list(parts)]),
        Node::Proj(Part { index, pattern_length }, a) => (
            quote!(Proj),
            vec![quote!(Part { index: #index, pattern_length: #pattern_length }), id(a)],
        ),
        Node::Unary(op, a) => (quote!(Unary), vec![path("Unary", variant(op)), id(a)]),
        Node::Binary(op, a, b) => (quote!(Binary), vec![path("Binary", variant(op)), id(a), id(b)]),
        Node::Raise(raise) => (quote!(Raise), vec![path("Raise", variant(raise))]),
        Node::Catch(a, b) => (quote!(Catch), vec![id(a), id(b)]),
        Node::Wildcard => return quote!(Node::Wildcard),
        Node::Float(bits) => (quote!(Float), vec![quote!(#bits)]),
        Node::Str(value) => (quote!(Str), vec![text(value)]),
        Node::Library(function) => (quote!(Library), vec![path("Function", variant(function))]),
        Node::Record(names, values) => (quote!(Record), vec![labels(names), list(values)]),
        Node::Update(names, values) => (quote!(Update), vec![labels(names), list(values)]),
        Node::Field(name, a) => (quote!(Field), vec![text(name), id(a)]),
        Node::Variant(tag, parts) => (quote!(Variant), vec![text(tag), list(parts)]),
        Node::Concat(parts) => (quote!(Concat), vec![list(parts)]),
        Node::Error(a) => (quote!(Error), vec![id(a)]),
        Node::Choice(parts) => (quote!(Choice), vec![list(parts)]),
        Node::Match(parts) => (quote!(Match), vec![list(parts)]),
        Node::Clause(a, b) => (quote!(Clause), vec![id(a), id(b)]),
        Node::Guarded(a, b, c) => (quote!(Guarded), vec![id(a), id(b), id(c)]),
        Node::Bind(name) => (quote!(Bind), vec![binder(name)]),
        Node::Delay(a) => (quote!(Delay), vec![id(a)]),
        Node::Force(a) => (quote!(Force), vec![id(a)]),
    };
    quote!(Node::#name(#(#fields),*))
}

fn number(value: u32) -> Literal {
    Literal::u32_suffixed(value)
}

/// The name of a variant without fields.
pub fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

pub fn option(value: Option<impl quote::ToTokens>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}
