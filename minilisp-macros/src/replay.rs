//! Has rustc check a program's use of the Rust types that only rustc can see into.
//!
//! Each demand that inference found becomes a call of its test, from `demands` in
//! `minilisp-core`, on the user's token. The code is in a closure that nothing calls.
//! `docs/checking-rust-types.md` has a sample.

use crate::names::identifier;
use crate::rust_types::{Foreign, Role, Way};
use crate::token_tree::{generated_at, respanned};
use crate::tokens::Places;
use minilisp_syntax::source::Span;
use minilisp_syntax::types::usage::{Demand, Members, Usage, Use, name_key};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::collections::{HashMap, HashSet, VecDeque};

struct Replay<'a> {
    usage: &'a Usage,
    places: &'a Places<'a>,
    /// The role and the place of the type that is being checked.
    role: Role,
    written_at: proc_macro2::Span,
    /// The subject that first met each demand. Every other must be the same.
    first: HashMap<usize, TokenStream>,
    /// Variables that each stand for a Rust type, and its use.
    pending: VecDeque<(Ident, Use)>,
    code: TokenStream,
    variables: usize,
    /// The tests that no field or tag is left out. `None` where trait bounds must do that.
    coverage: Option<Vec<CoverageTest>>,
}

struct CoverageTest {
    slot: Ident,
    /// An expression of type `Complaint`.
    complaint: TokenStream,
    place: (proc_macro2::Span, proc_macro2::Span),
}

/// The names by which `demands` and `coverage` know the tests of fields, or of tags.
struct MemberTests {
    view: TokenStream,
    mention: TokenStream,
    missing: TokenStream,
}

/// Where a macro stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Items,
    /// Here a type may mention `Self` or a generic parameter, which a constant cannot.
    Expression,
}

/// Statements, or nothing if the program has no such types.
pub fn replay(
    krate: &TokenStream,
    usage: &Usage,
    types: &[Foreign],
    places: &Places<'_>,
    setting: Setting,
) -> Option<TokenStream> {
    let fits_constant = setting == Setting::Items || !types.iter().any(Foreign::may_be_generic);
    let mut roots = usage.roots.clone();
    // An unknown type passes every test, so it must not be the first to meet a demand.
    roots.sort_by_key(|&(number, _)| types[number].role == Role::HostParameter);
    let mut replay = Replay {
        usage,
        places,
        role: types[roots.first()?.0].role,
        written_at: proc_macro2::Span::call_site(),
        first: HashMap::new(),
        pending: VecDeque::new(),
        code: TokenStream::new(),
        variables: 0,
        coverage: fits_constant.then(Vec::new),
    };
    roots.into_iter().for_each(|(number, used)| replay.root(&types[number], used));
    let code = replay.code;
    let code = quote! {
        use #krate::__private::{demands as __demands, shapes as __shapes};
        #code
    };
    let Some(tests) = replay.coverage.filter(|tests| !tests.is_empty()) else {
        return Some(quote!(let _: fn() = || { #code };));
    };
    let (slots, complaints) =
        (tests.iter().map(|test| &test.slot), tests.iter().map(|test| &test.complaint));
    // Each has a constant of its own, so that all are reported.
    let verdicts = tests.iter().enumerate().map(|(index, CoverageTest { place: (first, last), .. })| {
        let (name, arguments) = (quote_spanned!(*first=> ::core::panic!), quote_spanned!(*last=> { "{}", __message }));
        quote! {
            const _: () = if let ::core::option::Option::Some(__message) = __coverage::Complaint::message(&__COMPLAINTS[#index]) { #name #arguments };
        }
    });
    let count = tests.len();
    Some(quote! {
        const _: () = {
            use #krate::__private::coverage as __coverage;
            const __COMPLAINTS: [__coverage::Complaint; #count] = {
                #(let #slots = __coverage::slot();)*
                let _ = || { #code };
                [#(#complaints),*]
            };
            #(#verdicts)*
        };
    })
}

/// What an unknown type has in a field or a part.
fn anything(count: usize) -> TokenStream {
    let parts = (0..count).map(|_| quote!(__shapes::Of<__shapes::Any>));
    quote!((#(#parts,)*))
}

impl Replay<'_> {
    fn way(&self) -> TokenStream {
        if self.role.way() == Way::ToLisp {
            quote!(__shapes::ToLisp)
        } else {
            quote!(__shapes::FromLisp)
        }
    }

    fn root(&mut self, Foreign { ty, role }: &Foreign, used: Use) {
        (self.role, self.written_at) = (*role, syn::spanned::Spanned::span(ty));
        let way = self.way();
        let root = self.bind(if *role == Role::HostParameter {
            quote!(&{
                use __demands::{Known as _, Unknown as _};
                (&__demands::given::<(__shapes::Of<#ty>, #way)>()).__shape_if_known()
            })
        } else {
            quote!(&__demands::shape::<#way, #ty, _>(&__demands::given()))
        });
        self.pending.push_back((root, used));

        let mut met = HashSet::new();
        while let Some((rust_type, used)) = self.pending.pop_front() {
            // It is evaluated only if there is a test to pass, so an unused field may be of any type.
            let subject = match self.usage.demands[used.demand] {
                Demand::Anything => quote!({
                    use __demands::{Carried as _, CarriedUnseen as _};
                    (&__demands::going::<#way, _>(#rust_type)).__carried().0
                }),
                _ => quote!(__demands::subject::<#way, _, _, _>(#rust_type)),
            };
            let subject = self.at(used.place, subject);
            if let Some(first) = self.first.get(&used.demand) {
                let both = self.bind(quote!((#first, #subject)));
                self.call(quote!(same), &both, used.place);
            } else if met.insert(used.demand) {
                self.first
                    .extend((*role != Role::HostParameter).then(|| (used.demand, subject.clone())));
                self.meet(subject, used);
            }
        }
    }

    fn variable(&mut self) -> Ident {
        self.variables += 1;
        format_ident!("_{}", self.variables, span = proc_macro2::Span::call_site())
    }

    fn bind(&mut self, value: TokenStream) -> Ident {
        let name = self.variable();
        self.code.extend(quote!(let #name = #value;));
        name
    }

    /// The user's first and last token at a place. One in an included file has none.
    fn ends(&self, place: Span) -> (proc_macro2::Span, proc_macro2::Span) {
        let (first, last) = self.places.ends(place).unwrap_or((self.written_at, self.written_at));
        (generated_at(first), generated_at(last))
    }

    fn at(&self, place: Span, code: TokenStream) -> TokenStream {
        respanned(code, self.ends(place).0)
    }

    /// Calls a test so that rustc blames the user's tokens, and gives its result.
    fn call(&mut self, test: TokenStream, argument: &Ident, place: Span) -> Ident {
        let ((first, last), test) = (self.ends(place), self.at(place, quote!(__demands::#test)));
        let argument = respanned(quote!(#argument), last);
        self.bind(quote_spanned!(first=> #test(&#argument)))
    }

    fn meet(&mut self, subject: TokenStream, Use { demand, place }: Use) {
        let test = match &self.usage.demands[demand] {
            Demand::Anything => return,
            Demand::Int => quote!(int),
            Demand::Bool => quote!(boolean),
            Demand::Float => quote!(float),
            Demand::Str => quote!(string),
            Demand::Summand => quote!(summand),
            Demand::Searched => quote!(searched),
            Demand::Number => quote!(number),
            Demand::Ordered => quote!(ordered),
            Demand::Function => quote!(function),
            Demand::Reference => quote!(reference),
            Demand::Array => quote!(array),
            Demand::Dict(key, value) => {
                return self.tuple(quote!(entry), subject, place, &[*key, *value]);
            }
            Demand::Tuple(parts) => return self.tuple(quote!(parts), subject, place, parts),
            Demand::Parts(parts) => return self.some_parts(subject, place, parts),
            Demand::Record(fields) => {
                let tests = MemberTests {
                    view: quote!(fields),
                    mention: quote!(GivesField),
                    missing: quote!(missing_fields),
                };
                let found = self.members(tests, subject, place, fields, |_| {
                    quote!(__shapes::Of<__shapes::Any>)
                });
                return self
                    .pending
                    .extend(found.into_iter().zip(fields.named.iter().map(|field| field.2)));
            }
            Demand::Variant(tags) => {
                let tests = MemberTests {
                    view: quote!(tags),
                    mention: quote!(HandlesTag),
                    missing: quote!(missing_tags),
                };
                let found =
                    self.members(tests, subject, place, tags, |parts| anything(parts.len()));
                return found
                    .iter()
                    .zip(&tags.named)
                    .for_each(|(tag, (_, place, parts))| self.take_apart(tag, *place, parts));
            }
        };
        let subject = self.bind(subject);
        self.call(test, &subject, place);
    }

    /// Looks inside a type. `otherwise` is what an unknown one has there.
    fn view(
        &mut self,
        view: TokenStream,
        subject: TokenStream,
        place: Span,
        otherwise: TokenStream,
    ) -> Ident {
        let otherwise = if self.role == Role::HostParameter { otherwise } else { quote!(()) };
        let (way, subject) = (self.way(), self.bind(subject));
        self.call(quote!(#view::<#way, #otherwise, _, _, _>), &subject, place)
    }

    fn tuple(&mut self, view: TokenStream, subject: TokenStream, place: Span, parts: &[Use]) {
        let tuple = self.view(view, subject, place, anything(parts.len()));
        self.take_apart(&tuple, place, parts);
    }

    fn take_apart(&mut self, tuple: &Ident, place: Span, parts: &[Use]) {
        let names: Vec<_> = parts.iter().map(|_| self.variable()).collect();
        self.code.extend(self.at(place, quote!(let (#(#names,)*) = &#tuple;)));
        self.pending.extend(names.into_iter().zip(parts.iter().copied()));
    }

    fn some_parts(&mut self, subject: TokenStream, place: Span, parts: &[(u32, Use)]) {
        const LONGEST_TUPLE: usize = 24;
        let tuple = self.view(quote!(parts), subject, place, anything(LONGEST_TUPLE));
        for &(index, used) in parts {
            if (index as usize) < LONGEST_TUPLE || self.role != Role::HostParameter {
                let index = proc_macro2::Literal::u32_unsuffixed(index);
                let part = self.bind(self.at(used.place, quote!(&#tuple.#index)));
                self.pending.push_back((part, used));
            }
        }
    }

    /// Finds each field or tag, and if there may be no others, tests that none is left.
    fn members<T>(
        &mut self,
        MemberTests { view, mention, missing }: MemberTests,
        subject: TokenStream,
        place: Span,
        members: &Members<T>,
        anything: impl Fn(&T) -> TokenStream,
    ) -> Vec<Ident> {
        let unknown = format_ident!("Unknown{}", self.variables);
        if self.role == Role::HostParameter {
            let names = members.named.iter().map(|(name, ..)| identifier(name, unknown.span()));
            let types = members.named.iter().map(|(.., content)| anything(content));
            self.code.extend(quote! {
                struct #unknown { #(#names: #types),* }
                impl<Names> __demands::IsCoveredBy<Names> for #unknown {}
            });
            if self.coverage.is_some() && members.closed_at.is_some() {
                self.code.extend(quote! {
                    impl __coverage::HasMembers for #unknown {
                        const MEMBERS: &'static [(::core::primitive::u64, &'static ::core::primitive::str)] = &[];
                    }
                });
            }
        }
        let (hidden, mut found) = (self.view(view, subject, place, quote!(#unknown)), Vec::new());
        for (name, place, _) in &members.named {
            let token = self.places.token_of(name, *place).unwrap_or(generated_at(self.written_at));
            let name = identifier(name, token);
            found.push(self.bind(quote!(&#hidden.#name)));
        }
        let Some(place) = members.closed_at else { return found };
        let keys = members.named.iter().map(|(name, ..)| name_key(name));
        let (slot, ends) = (self.variable(), self.ends(place));
        if let Some(tests) = &mut self.coverage {
            self.code.extend(quote!(__coverage::fill(&#slot, &#hidden);));
            let complaint = quote!(__coverage::#missing(&#slot, &[#(#keys),*]));
            tests.push(CoverageTest { slot, complaint, place: ends });
        } else {
            let written = quote!({
                struct Written<T>(T);
                #(impl<T, Name> __demands::#mention<#keys, Name> for Written<T> {})*
                (&#hidden, Written(__demands::unless_misspelt((#(#found,)*))))
            });
            let written = self.bind(self.at(place, written));
            self.call(quote!(covers), &written, place);
        }
        found
    }
}
