//! The stated Rust version. Clippy checks our own code against it.

use std::process::Command;

/// Dependencies of ours that state no version, at the release that was found to build with it.
const UNSTATED: [&str; 13] = [
    "bitflags v1",
    "cfg_aliases v0.2",
    "deflate64 v0.1",
    "fd-lock v4",
    "fluent-uri v0.1",
    "lsp-server v0.7",
    "lsp-types v0.97",
    "rustyline v17",
    "same-file v1",
    "static_assertions v1",
    "tinyvec v1",
    "utf8parse v0.2",
    "walkdir v2",
];

#[cfg(unix)]
#[test]
fn no_dependency_may_need_a_newer_rust() {
    let root = env!("CARGO_MANIFEST_DIR");
    let cargo = |arguments: &str| {
        let output =
            Command::new(env!("CARGO")).args(arguments.split(' ')).current_dir(root).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    let used = cargo("tree --offline -p minilisp -p minilisp-cli -e no-dev --prefix none");
    let metadata = cargo("metadata --offline --format-version 1 --filter-platform host-tuple");
    let metadata: serde_json::Value = serde_json::from_str(&metadata).unwrap();
    let minor = |version: &str| version.split('.').nth(1).unwrap().parse::<u32>().unwrap();
    assert!(used.contains("rustyline"));
    for package in metadata["packages"].as_array().unwrap() {
        let name = format!(
            "{} v{}",
            package["name"].as_str().unwrap(),
            package["version"].as_str().unwrap()
        );
        let builds = match package["rust_version"].as_str() {
            Some(needed) => minor(needed) <= minor(env!("CARGO_PKG_RUST_VERSION")),
            None => UNSTATED.iter().any(|known| name.starts_with(known)),
        };
        assert!(builds || !used.lines().any(|line| line.starts_with(&name)), "{name}");
    }
}
