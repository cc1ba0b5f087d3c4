//! The library from a crate of its own, under another name, and the examples.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

const MAIN: &str = r#"//! A user's crate.
#![deny(warnings, missing_docs, clippy::pedantic, unused_qualifications, unused_results)]
#![forbid(unsafe_code, clippy::approx_constant, clippy::float_cmp)]

use lisp::{Program, include_minilisp, minilisp, minilisp_fn};

macro_rules! twice { ($e:expr) => { minilisp! { (* 2 $e) } }; }

static NEGATE: Program = minilisp! { (define (my-fn x-1) (- x-1)) (my-fn -1) };

minilisp_fn! {
    /// Adds.
    pub fn total(prices: Vec<i64>) -> i64 { (foldl + 100000000000000000000 (-100000000000000000000, prices)) }

    /// What clippy dislikes in Rust is no fault here.
    #[minilisp(native)]
    fn area(radius: f64, _unused: u8) -> f64 { (if (= radius 0.10000000000000001234) 0.0 (* 3.14159 radius radius)) }

    #[minilisp(native)]
    fn seven(one: i64, two: i64, three: i64, four: i64, five: i64, six: i64, last: i64) -> i64 { (+ one two three four five six last) }

    #[allow(clippy::too_many_arguments, clippy::many_single_char_names)]
    fn eight(a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64, h: i64) -> i64 { (+ a b c d e f g h) }
}

/// Generated code names nothing that it does not bring along.
#[no_implicit_prelude]
pub mod shop {
    #[derive(::lisp::ToValue, ::lisp::FromValue)]
    #[minilisp(crate = "::lisp")]
    struct Private(u8, Unit);

    #[derive(::lisp::ToValue, ::lisp::FromValue)]
    #[minilisp(crate = "::lisp")]
    struct Unit;

    /// Hides its inside.
    #[derive(::lisp::ToValue, ::lisp::FromValue)]
    #[minilisp(crate = ::lisp)]
    pub struct Id(Private);

    /// A tree.
    #[derive(::lisp::ToValue, ::lisp::FromValue)]
    #[minilisp(crate = "::lisp")]
    pub enum Tree<T> {
        /// Nothing.
        #[minilisp(rename = "no-leaf?")] Empty,
        /// One.
        Leaf(T, Id),
        /// Two.
        Fork { /** Left. */ r#type: ::std::boxed::Box<Self>, /** Cache. */ #[minilisp(skip)] size: u8 },
    }

    ::lisp::minilisp_fn! {
        /// Adds.
        pub fn sum(tree: &Tree<f64>) -> f64 {
            (match tree [:no-leaf? 0.0] [(:Leaf x (n, _)) (+ x (float n))] [(:Fork f) (sum f.type)])
        }

        /// Calls Rust.
        pub fn grow(tree: Tree<i8>) -> Tree<i8> { ({|tree: Tree<i8>| tree: fn(Tree<i8>) -> Tree<i8>} (:Fork (type: tree))) }
    }
}

lisp::minilisp_tests! {
    #![include("lib.lisp")]
    (test passes-quietly (double 2) 4)
    (test fails-loudly (double (+ 1 2)) 7)
    #[ignore = "slow"]
    (test is-skipped error 1)
}

fn main() -> Result<(), lisp::Error> {
    let (limit, add) = (3, |a: i64, b: i64| a + b);
    let spliced = minilisp! { #![typed] ({add: fn(i64, i64) -> i64} {limit: i64} (length {vec![1]: Vec<u8>})) };
    let values = [NEGATE.eval()?, twice!(-4).eval()?, spliced.eval()?, include_minilisp!("lib.lisp").eval()?];
    println!("{values:?} {}", total(vec![1, 2])?);
    println!("{} {} {}", area(1.0, 0)?, seven(1, 2, 3, 4, 5, 6, 7)?, eight(1, 2, 3, 4, 5, 6, 7, 8)?);
    Ok(())
}
"#;

/// Whether cargo succeeded, and all that it printed.
fn cargo(folder: &Path, arguments: &str) -> (bool, String) {
    let mut command = Command::new(env!("CARGO"));
    command
        .args(arguments.split(' '))
        .current_dir(folder)
        .env("CARGO_NET_OFFLINE", "true")
        .env("CARGO_TERM_COLOR", "never");
    let output = command
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("build"))
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

#[track_caller]
fn assert_cargo(folder: &Path, arguments: &str, succeeds: bool, expected: &[&str]) {
    let (succeeded, output) = cargo(folder, arguments);
    assert!(
        succeeded == succeeds && expected.iter().all(|text| output.contains(text)),
        "cargo {arguments}:\n{output}"
    );
}

fn new_crate(name: &str, main: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = '{name}'\nedition = '2021'\n[workspace]\n\
         [dependencies]\nlisp = {{ package = 'minilisp', path = '{ROOT}' }}\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(Path::new(ROOT).join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    fs::write(folder.join("src/main.rs"), main).unwrap();
    folder
}

#[cfg(unix)]
#[test]
fn includes_follow_links_and_variables() {
    let main = r#"
        macro_rules! from { ($name:expr) => { lisp::include_minilisp!(concat!($name, ".lisp")) }; }
        lisp::minilisp_fn! { fn one() -> i64 { 1 } }
        fn main() {
            let chosen = lisp::minilisp! { #![include(concat!(env!("CHOSEN"), '.', "lisp"))] n };
            println!("{:?} {:?} {:?}", from!("link").eval(), chosen.eval(), one());
        }"#;
    let folder = &new_crate("links", main);
    let write = |name, text: &str| fs::write(folder.join(name), text).unwrap();
    let link = |target| {
        _ = fs::remove_file(folder.join("link.lisp"));
        std::os::unix::fs::symlink(target, folder.join("link.lisp")).unwrap();
    };
    write("a.lisp", "(define n 1) n");
    write("b.lisp", "(define n 2) n");
    link("a.lisp");
    assert_cargo(folder, "check", false, &["environment variable `CHOSEN` not defined"]);
    assert_cargo(folder, "run --config env.CHOSEN='a'", true, &["Ok(1) Ok(1)"]);
    assert_cargo(folder, "run --config env.CHOSEN='b'", true, &["Ok(1) Ok(2)"]);
    link("b.lisp");
    assert_cargo(folder, "run --config env.CHOSEN='b'", true, &["Ok(2) Ok(2)"]);
    write("../outside.lisp", "3");
    link("../outside.lisp");
    assert_cargo(folder, "run --config env.CHOSEN='b'", true, &["Ok(3) Ok(2)"]);
    write("../outside.lisp", "4");
    assert_cargo(folder, "run --config env.CHOSEN='b'", true, &["Ok(4) Ok(2)"]);

    let binary = fs::read(folder.with_file_name("build").join("debug/links")).unwrap();
    assert!(!String::from_utf8_lossy(&binary).contains(&format!("{ROOT}/src/macros.rs")));
}

#[test]
fn a_users_crate_formats_lints_rebuilds_and_tests() {
    let folder = &new_crate("user", MAIN);
    let write = |name, text: &str| fs::write(folder.join(name), text).unwrap();
    write("lib.lisp", "(define (double n) (* 2 n)) 10");

    assert_cargo(folder, "fmt", true, &[]);
    assert_cargo(folder, "clippy --all-targets", true, &[]);
    assert_cargo(folder, "run", true, &["[1, -8, 4, 10] 3"]);
    let from_notepad = "\u{feff}; señal\r\n(define (double n) (* 2 n))\r\n11".encode_utf16();
    fs::write(folder.join("lib.lisp"), from_notepad.flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    assert_cargo(folder, "run", true, &["[1, -8, 4, 11] 3"]);

    assert_cargo(folder, "test passes_quietly", true, &["1 passed; 0 failed"]);
    let report = [
        "1 passed; 1 failed; 1 ignored",
        "test `fails-loudly` failed at src/main.rs:",
        "expected: 7\n  actual: 6\nlast steps:",
        "Mult-Num     ⟨(* 2 3), ",
    ];
    assert_cargo(folder, "test", false, &report);

    fs::write(folder.join("lib.lisp"), b"; Windows-1252\r(define (double a\xf1o) (* 2 ano))\r0")
        .unwrap();
    assert_cargo(folder, "check", false, &["--> lib.lisp:2:27", "did you mean `año`?"]);
    fs::remove_file(folder.join("lib.lisp")).unwrap();
    assert_cargo(folder, "check", false, &["cannot read `lib.lisp`"]);
}

/// `cargo test` builds the examples, beside the folder of this test.
#[test]
fn the_examples_print_their_results() {
    let examples = std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
    let expected = [
        ("tour", "15511210043330985984000000"),
        ("interpreter", "the answer is 42"),
        ("primes", "83, 89, 97]"),
        ("account", "closed at 90, and declined [-500]"),
        ("pricing", "come to 15.50\nAda: tea, pot come to 26.00\nError: unknown coupon OLD"),
        (
            "pricing_server",
            "line.prize: [Ok(95.0), Ok(47.5), Ok(90.0)]\nafter writing 0.5: [Ok(50.0)",
        ),
        ("script_host", "report.lisp => #t"),
        ("game", "turn 8: 2 monsters, 0 lives"),
    ];
    for (name, text) in expected {
        let output =
            Command::new(examples.join(name)).output().expect("run `cargo build --examples` first");
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stdout).contains(text),
            "{name}: {output:?}"
        );
    }
}

#[test]
fn a_closed_pipe_under_the_default_output_is_host_err() {
    let main = r#"fn main() { eprint!("{}", lisp::minilisp! { (while #t (output 1)) }.eval().unwrap_err()) }"#;
    let folder = &new_crate("endless", main);
    assert_cargo(folder, "build", true, &[]);
    let mut command = Command::new(folder.with_file_name("build").join("debug/endless"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.stderr.starts_with(b"Host-Err: cannot write the output"), "{output:?}");
}

#[test]
fn the_tutorial_works_in_a_new_project() {
    let blocks = |language: &str| -> Vec<_> {
        let fenced = include_str!("../docs/tutorial.md").split("```").skip(1).step_by(2);
        fenced.filter_map(|block| Some(block.strip_prefix(language)?.split_once('\n')?.1)).collect()
    };
    let ([_, inline, tests, host, _], [rules]) = (&blocks("rust")[..], &blocks("lisp")[..]) else {
        panic!("the tutorial has other blocks now");
    };
    let folder = new_crate("shop", &inline.replace("line.price", "line.prize"));
    let write = |name, text: &str| fs::write(folder.join(name), text).unwrap();
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
    write("Cargo.toml", &manifest.replace("\nlisp = ", "\nminilisp = "));
    let shown: Vec<_> = blocks("text")[0].lines().collect();
    assert_cargo(&folder, "build", false, &shown);

    write("src/main.rs", host);
    write("rules.lisp", rules);
    fs::create_dir(folder.join("tests")).unwrap();
    write("tests/rules.rs", tests);
    assert_cargo(&folder, "test", true, &["2 passed"]);
    assert_cargo(&folder, "run", true, &["45\n"]);
    write("rules.lisp", &rules.replace("line.price", "line.prize"));
    assert_cargo(&folder, "run", false, &["did you mean `price`?"]);
}
