//! The statement by which a function of a `minilisp_fn!` tries its native code before the engine.

use crate::native::{Entry, Import};
use crate::rust_types::{Role, shape};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Type;

/// The variable that has the `Argument` for a parameter.
pub fn argument(position: usize) -> Ident {
    format_ident!("__argument{position}")
}

pub struct NativeCall<'a> {
    pub krate: &'a TokenStream,
    /// The static that has the block's image and its splices, and the module of its native code.
    pub block: &'a Ident,
    pub module: &'a Ident,
    pub entry: &'a Entry,
    pub export: usize,
    pub parameters: &'a [(Ident, Type)],
    pub imports: &'a [Import],
    /// The splices that the engine would evaluate first.
    pub splices: &'a [usize],
    pub needs_load: bool,
}

impl NativeCall<'_> {
    pub fn calls_rust(&self) -> bool {
        self.entry
            .splices
            .iter()
            .any(|&number| matches!(self.imports[number], Import::Function(..)))
    }

    /// Returns from the function, unless native code gives up. If it calls Rust, it leaves `__calls` behind.
    pub fn statements(&self) -> TokenStream {
        let Self { krate, block, module, entry, .. } = self;
        let private = quote!(#krate::__private);
        let native = quote!(#private::native);
        let mut steps = vec![(format_ident!("__context"), quote!(&#native::Context::for_call()))];
        let mut arguments = Vec::new();
        for position in 0..self.parameters.len() {
            let (given, loaded) = (argument(position), format_ident!("__loaded{position}"));
            steps.push((
                loaded.clone(),
                quote!(#native::Load::load(#given.__view(__context), __context)),
            ));
            arguments.push(quote!(#loaded));
        }
        arguments.extend(self.parameters.is_empty().then(|| quote!(())));
        for &number in self.splices {
            let (splice, is_used) =
                (format_ident!("__splice{number}"), entry.splices.contains(&number));
            let lazy = quote!(&#block.1[#number]);
            steps.push((
                splice,
                match (&self.imports[number], is_used) {
                    (Import::Function(..), true) => {
                        quote!(#native::RustCalls::function(&__calls, #lazy))
                    }
                    (Import::Function(..), false) => {
                        quote!(#native::Some(#private::LazySplice::get(#lazy)))
                    }
                    (Import::Data(_), true) => {
                        quote!(#native::load_splice(#lazy, __context))
                    }
                    (Import::Data(_), false) => quote!(#private::LazySplice::view(#lazy)),
                },
            ));
        }
        arguments.extend(
            entry
                .splices
                .iter()
                .map(|number| format_ident!("__splice{number}"))
                .map(|splice| quote!(#splice)),
        );
        let function = Ident::new(&entry.name, Span::call_site());
        steps.push((
            format_ident!("__result"),
            quote!(&#module::#function(__context, #(#arguments),*)),
        ));
        steps.push((format_ident!("__result"), quote!(#native::build(__result, __context))));

        let mut attempt = quote!(return ::core::result::Result::Ok(__result););
        for (name, value) in steps.into_iter().rev() {
            attempt = quote!(if let #native::Some(#name) = #value { #attempt });
        }
        let (conditions, calls) = (
            self.conditions(&native),
            self.calls_rust().then(|| quote!(let __calls = #native::RustCalls::new();)),
        );
        let attempt = conditions
            .into_iter()
            .rfold(attempt, |attempt, condition| quote!(if #condition { #attempt }));
        quote!(#calls #[cfg(not(clippy))] { use #private::PlainArgument as _; #attempt })
    }

    fn conditions(&self, native: &TokenStream) -> Vec<TokenStream> {
        let Self { krate, block, export, .. } = self;
        let mut unseen = Vec::new();
        self.parameters.iter().for_each(|(_, ty)| _ = shape(ty, Role::Given, &mut unseen));
        let arguments = (0..self.parameters.len()).map(argument);
        let can_convert = quote! {({
            static GATE: #native::Gate = #native::Gate::undecided();
            #native::Gate::is_open(&GATE)
                || #native::Gate::decide(&GATE, &#block.0, #export, &[#(#krate::__private::Argument::shape(&#arguments)),*])
        })};
        let has_loaded = self.needs_load.then(|| quote!(#native::has_loaded(&#block.0)));
        has_loaded.into_iter().chain((!unseen.is_empty()).then_some(can_convert)).collect()
    }
}
