//! Writes the JavaScript that calls a module: `bindgen MODULE FOLDER`.
//!
//! The `wasm-bindgen` command does the same, but its version must match the crate's, and here one
//! lock file holds both.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else {
        return Err("usage: bindgen MODULE FOLDER".into());
    };
    Ok(wasm_bindgen_cli_support::Bindgen::new()
        .input_path(module)
        .out_name("minilisp")
        .web(true)?
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(folder)?)
}
