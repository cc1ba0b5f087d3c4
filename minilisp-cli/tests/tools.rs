//! `minilisp fmt`, and `minilisp check` with a host's interface.

mod common;

use common::{file, minilisp};
use std::fs;
use std::path::Path;

fn name(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn a_folder_is_checked_and_then_formatted() {
    let texts = [
        ("a.lisp", "(f  1)"),
        ("deep/b.mlisp", "(g  2)"),
        ("good.lisp", "1\n"),
        ("c.txt", "(f  1)"),
        (".git/d.lisp", "(f  1)"),
    ];
    let files = texts.map(|(path, text)| file(&format!("fmt/{path}"), text));
    let folder = name(files[0].parent().unwrap());
    let listed = format!("{}\n{}\n", name(&files[0]), name(&files[1]));
    assert_eq!(minilisp(&["fmt", "--check", folder], ""), (1, listed, String::new()));
    assert_eq!(minilisp(&["fmt", folder], ""), (0, String::new(), String::new()));
    assert_eq!(
        files.each_ref().map(|file| fs::read_to_string(file).unwrap()),
        ["(f 1)\n", "(g 2)\n", "1\n", "(f  1)", "(f  1)"]
    );
    assert_eq!(minilisp(&["fmt", "--check", folder], "").0, 0);
    assert_eq!(minilisp(&["fmt", "-"], "(f\n1)"), (0, "(f 1)\n".to_owned(), String::new()));
}

#[test]
fn what_cargo_built_is_not_formatted() {
    let manifest = file("fmt-built/Cargo.toml", "");
    file("fmt-built/target/untagged.lisp", "(f  1)");
    file("fmt-built/output/CACHEDIR.TAG", "");
    file("fmt-built/output/tagged.lisp", "(f  1)");
    let own = file("fmt-built/rules/target/own.lisp", "(f  1)");
    assert_eq!(
        minilisp(&["fmt", "--check", name(manifest.parent().unwrap())], ""),
        (1, format!("{}\n", name(&own)), String::new())
    );
}

#[test]
fn a_file_that_cannot_be_read_is_left_and_the_others_are_done() {
    let (broken, other) = (file("fmt-broken/a.lisp", "(f  1"), file("fmt-broken/b.lisp", "(f  1)"));
    let (status, _, errors) = minilisp(&["fmt", name(&broken), name(&other)], "");
    assert!(status == 3 && errors.contains("unclosed `(`"), "{errors}");
    assert_eq!([broken, other].map(|file| fs::read_to_string(file).unwrap()), ["(f  1", "(f 1)\n"]);
    assert_eq!(minilisp(&["fmt", "missing.lisp"], "").0, 2);
}

#[test]
fn a_file_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
    ];
    for encode in encodings {
        let path = file("fmt-encoded.lisp", encode("(str  \"año €\")\r\n"));
        assert_eq!(minilisp(&["fmt", name(&path)], "").0, 0);
        assert_eq!(fs::read(path).unwrap(), encode("(str \"año €\")\r\n"));
    }
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_permissions_and_its_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let path = file("fmt-linked/a.lisp", "(f  1)");
    let link = path.with_file_name("link.lisp");
    _ = symlink(&path, &link);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o751)).unwrap();
    assert_eq!(minilisp(&["fmt", name(&link)], "").0, 0);
    assert!(link.is_symlink());
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), path.metadata().unwrap().permissions().mode() & 0o777),
        ("(f 1)\n".into(), 0o751)
    );
    assert_eq!(path.parent().unwrap().read_dir().unwrap().count(), 2);
}

#[test]
fn a_read_only_file_is_left_as_it_is() {
    let folder = common::exports::new_folder("fmt-read-only");
    let paths = [file("fmt-read-only/a.lisp", "(f  1)"), file("fmt-read-only/b.lisp", "(f 1)\n")];
    for path in &paths {
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
    }
    let (status, _, errors) = minilisp(&["fmt", name(&folder)], "");
    assert!(
        status == 2 && errors.contains("a.lisp`: it is read-only") && !errors.contains("b.lisp"),
        "{errors}"
    );
    assert_eq!(fs::read_to_string(&paths[0]).unwrap(), "(f  1)");
}

#[test]
fn hard_links_stay_one_file() {
    let link = common::exports::new_folder("fmt-hard").join("b.lisp");
    let path = file("fmt-hard/a.lisp", "(f      1)");
    fs::hard_link(&path, &link).unwrap();
    assert_eq!(minilisp(&["fmt", name(&path)], "").0, 0);
    assert_eq!(fs::read_to_string(link).unwrap(), "(f 1)\n");
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_owner_whoever_formats_it() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;
    // Another user must be able to reach the command and the file.
    let folder = tempfile::tempdir().unwrap();
    let command = folder.path().join("minilisp");
    let path = folder.path().join("a.lisp");
    assert!(
        std::process::Command::new("cp")
            .arg(common::MINILISP)
            .arg(&command)
            .status()
            .unwrap()
            .success()
    );
    fs::write(&path, "(f  1)").unwrap();
    fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o777)).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o666)).unwrap();
    let owner = path.metadata().unwrap().uid();
    // Only root can be someone else.
    let user = if owner == 0 { NOBODY } else { owner };
    assert!(
        std::process::Command::new(command)
            .arg("fmt")
            .arg(&path)
            .uid(user)
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), "(f 1)\n");
    assert_eq!(path.metadata().unwrap().uid(), owner);
}

#[test]
fn check_knows_the_hosts_names() {
    let interface =
        file("host/minilisp.interface", include_str!("../../editors/neovim/minilisp.interface"));
    let helper = file("host/rules/cost.lisp", "(define (net line) (* line.prize (vat \"ES\")))");
    let main =
        file("host/rules/main.lisp", "#![include(\"cost.lisp\")] (define (cost line) (net line))");
    let (status, _, errors) = minilisp(&["check", name(&main)], "");
    assert!(
        status == 3
            && errors.contains("cost.lisp:1:28")
            && errors.contains("did you mean `price`?"),
        "{errors}"
    );
    assert_eq!(minilisp(&["check", name(&helper)], ""), (0, String::new(), String::new()));

    let check = |text| minilisp(&["check", "--interface", name(&interface), "-"], text);
    assert_eq!(check("(define (cost line) (* line.price (vat \"ES\")))").0, 0);
    assert!(check("(define (other line) 1.0)").2.contains("the host calls `cost`"));
    assert_eq!(minilisp(&["check", "--interface", "missing", name(&main)], "").0, 2);
}

#[test]
fn the_deepest_interface_is_checked_without_overflowing_the_stack() {
    let nested = |number| {
        format!("(type T{number} {}T{}{})", "(list ".repeat(31), number % 2048 + 1, ")".repeat(31))
    };
    let text = format!(
        "(minilisp-interface 1) (pragma \"#![typed]\") (data \"deep\" T1) {}",
        (1..=2048).map(nested).collect::<String>()
    );
    let interface = file("deep.interface", text);
    assert_eq!(minilisp(&["check", "--interface", name(&interface), "-"], "(length deep)").0, 0);
}
