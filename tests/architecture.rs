//! The floors on the architecture page are those of the code.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const CRATES: [&str; 7] = [
    "minilisp-editor",
    "minilisp-lsp",
    "minilisp-syntax",
    "minilisp-core",
    "minilisp-macros",
    "minilisp-viewer",
    "minilisp-cli",
];

/// The floor of each top-level module, from the table under the crate's heading.
fn floors(krate: &str) -> HashMap<&'static str, usize> {
    let page = include_str!("../docs/architecture.md");
    let section =
        page.split_once(&format!("### `{krate}`")).unwrap().1.split("\n#").next().unwrap();
    let rows = section.lines().filter_map(|line| {
        let mut cells = line.strip_prefix('|')?.split('|');
        Some((cells.next()?.trim().parse::<usize>().ok()?, cells.next()?))
    });
    rows.flat_map(|(floor, names)| {
        names.split('`').skip(1).step_by(2).map(move |name| (name, floor))
    })
    .collect()
}

fn rust_files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(entry.unwrap().path())).collect(),
        Err(_) => path
            .extension()
            .is_some_and(|extension| extension == "rs")
            .then_some(path)
            .into_iter()
            .collect(),
    }
}

/// The first name of each path from the crate's root, in a file so many modules deep.
fn imports(text: &str, depth: usize) -> Vec<String> {
    let code = text.split("#[cfg(test)]").next().unwrap();
    let code = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<String>();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut names = Vec::new();
    for root in ["crate::".to_owned(), "super::".repeat(depth)] {
        for (at, _) in
            code.match_indices(&root).filter(|(at, _)| !code[..*at].ends_with(['$', '#']))
        {
            let rest = &code[at + root.len()..];
            let paths = rest
                .strip_prefix('{')
                .map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect());
            names.extend(
                paths
                    .iter()
                    .filter_map(|path| path.trim().split(|c| !is_word(c)).next())
                    .map(str::to_owned),
            );
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn a_module_imports_only_from_the_floors_below_it() {
    for krate in CRATES {
        let (source, floors) = (Path::new(ROOT).join(krate).join("src"), floors(krate));
        let mut unseen = floors.clone();
        for file in rust_files(source.clone()) {
            let path = file.strip_prefix(&source).unwrap().with_extension("");
            let parts: Vec<_> = path
                .iter()
                .filter_map(|part| part.to_str())
                .filter(|&part| part != "mod")
                .collect();
            let module = parts[0];
            if matches!(module, "lib" | "main") {
                continue;
            }
            let floor =
                *floors.get(module).unwrap_or_else(|| panic!("`{module}` of {krate} has no floor"));
            unseen.remove(module);
            for name in imports(&fs::read_to_string(&file).unwrap(), parts.len()) {
                // What the root re-exports is the API.
                let other = floors.get(&*name).or(floors.get("api")).copied();
                assert!(
                    name == module || other.is_some_and(|other| other < floor),
                    "{} imports `{name}`",
                    file.display()
                );
            }
        }
        assert!(unseen.is_empty(), "{krate} has no {unseen:?}");
    }
}

/// The files beside `file` that it names in a path.
fn neighbours_named(file: &Path) -> Vec<PathBuf> {
    let folder = file.parent().unwrap();
    let own_folder = format!("{}::", folder.file_name().unwrap().to_str().unwrap());
    let text = fs::read_to_string(file).unwrap().replace(&own_folder, "super::");
    // A folder at the crate's root may have the name of a neighbour.
    let text = text.replace("crate::", "root::");
    let neighbours =
        imports(&text, 1).into_iter().map(|name| folder.join(name).with_extension("rs"));
    neighbours.filter(|other| other != file && other.exists()).collect()
}

#[test]
fn no_two_files_import_each_other() {
    for file in CRATES.iter().flat_map(|krate| rust_files(Path::new(ROOT).join(krate).join("src")))
    {
        // At a crate's root the floors see to it.
        if file.parent().is_some_and(|folder| !folder.ends_with("src")) {
            for other in neighbours_named(&file) {
                assert!(
                    !neighbours_named(&other).contains(&file),
                    "{} and {}",
                    file.display(),
                    other.display()
                );
            }
        }
    }
}

#[test]
fn imports_are_found_however_they_are_written() {
    let text = "use crate::{a, b::C};\nuse super::super::d;\n// crate::e\nfn f() { crate::g::h() }";
    assert_eq!(imports(text, 2), ["a", "b", "g", "d"]);
}
