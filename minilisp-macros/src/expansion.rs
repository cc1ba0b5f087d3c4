//! What every macro does: read tokens, run the front end, and emit a program or errors.

use crate::replay::{Setting, replay};
use crate::rust_types::Foreign;
use crate::splice::Splice;
use crate::tokens::{Places, Tokens, lack_positions};
use crate::{emit, report};
use minilisp_syntax::diagnostic::Refusal;
use minilisp_syntax::front::{Checked, Front, SpliceType};
use minilisp_syntax::reader::Forms;
use minilisp_syntax::source::{Position, Span};
use minilisp_syntax::types::usage::name_key;
use proc_macro2::TokenStream;
use quote::quote;

pub struct Expansion {
    /// The path of the `minilisp` crate, whatever the user calls it.
    pub krate: TokenStream,
    pub front: Front,
    pub tokens: Tokens,
    pub foreign: Vec<Foreign>,
    /// The tokens cannot be read. Expand to something of the right type.
    pub is_in_editor: bool,
}

/// What the front end made of the input.
pub struct Outcome {
    pub krate: TokenStream,
    pub checked: Option<Checked>,
    pub splices: Vec<Splice>,
    /// The errors, and what makes cargo watch the included files.
    pub items: TokenStream,
    /// A statement in which rustc checks the program's use of derived types and aliases.
    pub replay: Option<TokenStream>,
    /// To report what is found after the check.
    pub tokens: Tokens,
}

impl Expansion {
    pub fn new(krate: TokenStream, body: &TokenStream) -> Self {
        let (tokens, mut front) = (Tokens::default(), Front::default());
        let loader = tokens.files.clone();
        front.loader =
            Some(Box::new(move |path, includer| loader.borrow_mut().include(path, includer)));
        Self { krate, front, tokens, foreign: Vec::new(), is_in_editor: lack_positions(body) }
    }

    pub fn read_forms(&mut self, stream: TokenStream) -> Forms {
        self.tokens.read_forms(&mut self.front.reader, stream)
    }

    pub fn place(&mut self, span: proc_macro2::Span) -> Span {
        self.tokens.place(&mut self.front.reader, span)
    }

    pub fn check(
        mut self,
        setting: Setting,
        check: impl FnOnce(Front) -> Result<Checked, Refusal>,
    ) -> Outcome {
        let splices: Vec<_> =
            self.tokens.splices.iter().map(|(group, _)| Splice::parse(group)).collect();
        let types = splices.iter().zip(&self.tokens.splices).map(|(splice, &(_, span))| {
            SpliceType { span, claim: splice.claim(span, &mut self.foreign) }
        });
        self.front.splices = types.collect();
        let checked = check(self.front);
        let mut items = self.tokens.files.borrow().tracking();
        items.extend(checked.as_ref().err().map(|refusal| report::errors(refusal, &self.tokens)));
        let usage = checked
            .as_ref()
            .ok()
            .map(|checked| &checked.usage)
            .filter(|usage| !usage.roots.is_empty());
        let replay = usage.and_then(|usage| {
            replay(&self.krate, usage, &self.foreign, &Places::new(&self.tokens), setting)
        });
        Outcome {
            krate: self.krate,
            checked: checked.ok(),
            splices,
            items,
            replay,
            tokens: self.tokens,
        }
    }

    /// rustc evaluates the constant and rust-analyzer does not, so this can never be built.
    pub fn placeholder(self, splices: Vec<Splice>) -> Outcome {
        let items = quote! {
            const _: () = ::core::panic!("these tokens have no positions, so MiniLisp cannot read them; pass the program as one string literal");
        };
        Outcome {
            krate: self.krate,
            checked: None,
            splices,
            items,
            replay: None,
            tokens: self.tokens,
        }
    }
}

impl Outcome {
    /// An expression of type `Splice` for each.
    pub fn splices(&self) -> impl Iterator<Item = TokenStream> {
        let is_typed = self.checked.as_ref().is_some_and(|checked| checked.inferred_type.is_some());
        self.splices.iter().map(move |splice| splice.emit(&self.krate, is_typed))
    }

    /// An expression of type `Program`. A refused one keeps its splices, so that rustc checks
    /// them and finds their variables used.
    pub fn program(&self) -> TokenStream {
        let (krate, items, replay, splices) =
            (&self.krate, &self.items, &self.replay, self.splices());
        let Some(checked) = &self.checked else {
            return quote! {{ #items #(let _ = #splices;)* #krate::__private::stand_in() }};
        };
        let tables = emit::tables(krate, checked);
        let image = quote! {{
            #items
            #replay
            static IMAGE: #krate::__private::Image = #krate::__private::Image::new(#tables);
            &IMAGE
        }};
        if self.splices.is_empty() {
            quote!(#krate::__private::program(#image))
        } else {
            quote!(#krate::__private::program_with(#image, [#(#splices),*]))
        }
    }
}

/// A name for a hidden item that no other expansion in the module has. `function` is one that
/// the expansion defines, and `at` its place among the user's tokens: under `#[cfg]`, two
/// expansions may define the same name.
pub fn hidden_name(function: &proc_macro2::Ident, at: Position) -> proc_macro2::Ident {
    // It is a static's name, so it has no small letter.
    let (key, span) = (name_key(&function.to_string()), proc_macro2::Span::call_site());
    quote::format_ident!("__MINILISP_{key:X}_{}_{}", at.line, at.column, span = span)
}
