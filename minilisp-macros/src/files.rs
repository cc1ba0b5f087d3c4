//! Reads the files that a macro includes.

use minilisp_core::encoding::{DecodeError, decode};
use minilisp_core::source::Source;
use proc_macro2::TokenStream;
use quote::quote;
use std::fs::File;
use std::path::PathBuf;

#[derive(Default)]
pub struct Files {
    read: Vec<PathBuf>,
}

impl Files {
    /// `path` starts at the root of the user's crate. A file that was read before gives `None`.
    pub fn load(&mut self, path: &str) -> Result<Option<Source>, String> {
        let full =
            PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(path);
        let cannot = |error: DecodeError| {
            format!(
                "cannot read `{path}`: {error}\nhelp: the path starts at the crate's root, so it means {}",
                full.display()
            )
        };
        let canonical = full.canonicalize().map_err(DecodeError::Io).map_err(cannot)?;
        if self.read.contains(&canonical) {
            return Ok(None);
        }
        let source = File::open(&canonical)
            .map_err(DecodeError::Io)
            .and_then(|file| decode(path, file))
            .map_err(cannot)?;
        self.read.push(canonical);
        Ok(Some(source))
    }

    /// Items that make cargo rebuild when one of the files changes.
    pub fn tracking(&self) -> TokenStream {
        let paths = self.read.iter().map(|path| path.to_string_lossy());
        quote! { #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)* }
    }
}
