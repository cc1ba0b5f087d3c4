//! Reads the files that a macro includes.

use minilisp_syntax::front::{Included, beside};
use minilisp_syntax::source::Source;
use minilisp_syntax::source::encoding::{DecodeError, decode};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::fs::File;
use std::path::{Path, PathBuf};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, Lit, LitStr, Token};

const EXPECTED: &str = "expected the path of a file: a string literal, or `concat!` and `env!`";

#[derive(Default)]
pub struct Files {
    /// Each file as it was named, which may be through a link, and where that led.
    read: Vec<(PathBuf, PathBuf)>,
    /// The environment variables that paths were made from.
    variables: Vec<String>,
}

impl Files {
    /// In a macro's own tokens, `path` starts at the root of the user's crate. In a file it starts
    /// beside that file, but a file from the root comes first, as programs rely on.
    pub fn include(&mut self, path: &str, includer: &Source) -> Result<Included, String> {
        let source = if includer.file.is_none() || crate_root().join(path).is_file() {
            self.load(path)?
        } else {
            let name = beside(includer, path);
            self.load_from(&name.to_string_lossy(), &format!("beside `{}`", includer.name))?
        };
        let is_repeated = self
            .read
            .split_last()
            .is_some_and(|((_, last), earlier)| earlier.iter().any(|(_, file)| file == last));
        Ok(if is_repeated { Included::Repeated(source) } else { Included::New(source) })
    }

    /// `path` starts at the root of the user's crate.
    pub fn load(&mut self, path: &str) -> Result<Source, String> {
        self.load_from(path, "at the crate's root")
    }

    /// `start` tells the user where the path that they wrote starts.
    fn load_from(&mut self, path: &str, start: &str) -> Result<Source, String> {
        let full = crate_root().join(path);
        let cannot = |error: DecodeError| {
            format!(
                "cannot read `{path}`: {error}\nhelp: the path starts {start}, so it means {}",
                full.display()
            )
        };
        let canonical = full.canonicalize().map_err(DecodeError::Io).map_err(cannot)?;
        let source = File::open(&canonical)
            .map_err(DecodeError::Io)
            .and_then(|file| decode(path, file))
            .map_err(cannot)?;
        let source = Source { file: Some(canonical.as_path().into()), ..source };
        self.read.push((full, canonical));
        Ok(source)
    }

    /// The value of a string literal, or of `concat!`, `env!` or `stringify!`, which a procedural
    /// macro receives unexpanded.
    pub fn path(&mut self, tokens: TokenStream) -> syn::Result<LitStr> {
        let span =
            tokens.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
        if let Ok(literal) = syn::parse2::<LitStr>(tokens.clone()) {
            return Ok(literal);
        }
        match &arguments(tokens).map_err(|_| syn::Error::new(span, EXPECTED))?[..] {
            [
                only @ (Expr::Macro(_)
                | Expr::Group(_)
                | Expr::Lit(syn::ExprLit { lit: Lit::Str(_), .. })),
            ] => Ok(LitStr::new(&self.text(only)?, span)),
            _ => Err(syn::Error::new(span, EXPECTED)),
        }
    }

    fn text(&mut self, expression: &Expr) -> syn::Result<String> {
        let unexpected = || syn::Error::new_spanned(expression, EXPECTED);
        let call = match expression {
            Expr::Macro(call) => &call.mac,
            Expr::Group(group) => return self.text(&group.expr),
            Expr::Lit(literal) => {
                return Ok(match &literal.lit {
                    Lit::Str(text) => text.value(),
                    Lit::Char(letter) => letter.value().to_string(),
                    Lit::Int(number) => number.base10_digits().to_owned(),
                    Lit::Float(number) => number.base10_digits().to_owned(),
                    Lit::Bool(truth) => truth.value.to_string(),
                    _ => return Err(unexpected()),
                });
            }
            _ => return Err(unexpected()),
        };
        match &*call.path.segments.last().ok_or_else(unexpected)?.ident.to_string() {
            "stringify" => Ok(call.tokens.to_string()),
            "concat" => {
                arguments(call.tokens.clone())?.iter().map(|argument| self.text(argument)).collect()
            }
            "env" => {
                let arguments = arguments(call.tokens.clone())?;
                let name = self.text(arguments.first().ok_or_else(unexpected)?)?;
                let message = match arguments.get(1) {
                    Some(message) => self.text(message)?,
                    None => format!("environment variable `{name}` not defined at compile time"),
                };
                let value = std::env::var(&name);
                self.variables.push(name);
                value.map_err(|_| syn::Error::new_spanned(expression, message))
            }
            _ => Err(unexpected()),
        }
    }

    /// Items that make cargo rebuild when one of the files or the variables changes.
    pub fn tracking(&self) -> TokenStream {
        let hides_link = self.read.iter().any(|(named, file)| is_link_within_crate(named, file));
        let paths = self.read.iter().map(|(named, _)| named.clone());
        let paths = paths.chain(hides_link.then(fresh_stamp).flatten());
        let paths = paths.map(|path| path.to_string_lossy().into_owned());
        let variables = &self.variables;
        quote! {
            #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
            #(const _: ::core::option::Option<&::core::primitive::str> = ::core::option_env!(#variables);)*
        }
    }
}

fn crate_root() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into()
}

/// For a file inside the crate, cargo watches where a link led and not the link, so it would
/// never notice that the link has changed.
fn is_link_within_crate(named: &Path, file: &Path) -> bool {
    let root = crate_root();
    root.canonicalize().is_ok_and(|root| file.starts_with(root))
        && named
            .ancestors()
            .take_while(|&folder| folder != root)
            .any(|folder| folder.starts_with(&root) && folder.is_symlink())
}

/// A file that is newer than this build, which makes cargo build the crate again next time. It
/// lies in the build's own output folder, and there is none in an editor.
fn fresh_stamp() -> Option<PathBuf> {
    let folder = std::env::args_os().skip_while(|argument| argument != "--out-dir").nth(1)?;
    let stamp = std::path::absolute(Path::new(&folder).join("minilisp-links.stamp")).ok()?;
    File::create(&stamp).ok()?.set_modified(std::time::SystemTime::now()).ok()?;
    Some(stamp)
}

fn arguments(tokens: TokenStream) -> syn::Result<Vec<Expr>> {
    Ok(Punctuated::<Expr, Token![,]>::parse_terminated.parse2(tokens)?.into_iter().collect())
}
