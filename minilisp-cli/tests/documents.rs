//! The HTML page in a browser, and the LaTeX through TeX. They need those programs, so only
//! `--include-ignored` runs them.

mod common;

use common::{file, minilisp};
use serde_json::{Value, json};
use std::process::Command;

const PROGRAM: &str = "; 𝛌 </script><b> <!-- & \"\n(newvar (a<b> 1)\n  (let ((x_1 2) (año 3) (a--b 4) (λ变 5))\n    (output (+ x_1 año (val a<b>)))))";

fn trace(format: &str) -> String {
    let (status, document, _) = minilisp(&["trace", "--format", format, "-"], PROGRAM);
    assert_eq!(status, 0);
    document
}

fn stdout(command: &mut Command) -> String {
    let output = command.current_dir(env!("CARGO_TARGET_TMPDIR")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[test]
fn a_programs_text_cannot_end_the_pages_data() {
    let page = trace("html");
    let data = page.split_once("id=\"data\">").unwrap().1.split_once("</script>").unwrap().0;
    assert!(!data.contains('<'));
    assert_eq!(serde_json::from_str::<Value>(data).unwrap()[0]["text"], PROGRAM);
}

/// Presses the page's buttons and keys, and replaces the page with what it saw.
const VISITOR: &str = r##"<script type="module">
const seen = {}, text = (selector) => document.querySelector(selector).textContent;
const look = (name) => seen[name] = ["#position", "#rule", "#source mark", "#environment", "#store", "#output"].map(text);
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const click = (id) => document.getElementById(id).click();
seen.source = text("#source");
click("next"); look("second");
press("End"); look("end");
press("ArrowLeft"); click("previous"); look("sum");
press("Home"); press("ArrowLeft"); press("ArrowRight"); look("again");
document.documentElement.textContent = JSON.stringify(seen).replace(/[<>&]/g, (c) => "\\u00" + c.charCodeAt(0).toString(16));
</script></body>"##;

#[test]
#[ignore = "needs Chromium"]
fn the_page_steps_in_a_browser() {
    let page = file("trace.html", trace("html").replace("</body>", VISITOR));
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    browser.args([
        "--disable-component-update",
        "--disable-sync",
        "--user-data-dir=browser-profile",
        "--dump-dom",
    ]);
    // Chromium has no sandbox for root.
    if stdout(Command::new("id").arg("-u")).trim() == "0" {
        browser.arg("--no-sandbox");
    }
    let dom = stdout(browser.arg(format!("file://{}", page.display())));
    let seen: Value =
        serde_json::from_str(&dom[dom.find('{').unwrap()..=dom.rfind('}').unwrap()]).unwrap();

    assert_eq!(seen["source"], PROGRAM);
    assert_eq!(seen["second"], json!(["Step 2 of 18", "Ref-New", "(a<b> 1)", "", "", ""]));
    assert_eq!(seen["again"], seen["second"]);
    assert_eq!(seen["end"], json!(["End", "Value", "", "", "", "6"]));
    assert_eq!(
        seen["sum"],
        json!([
            "Step 17 of 18",
            "Add-Num",
            "(+ x_1 año (val a<b>))",
            "a<b>ℓ0x_12año3a--b4λ变5",
            "ℓ01",
            ""
        ])
    );
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn the_latex_compiles_and_keeps_the_names() {
    let source = file("trace.tex", trace("latex"));
    stdout(
        Command::new("pdflatex").args(["-interaction=nonstopmode", "-halt-on-error"]).arg(source),
    );
    let text = stdout(Command::new("pdftotext").args(["trace.pdf", "-"]));
    for name in ["a<b>", "x_1", "año", "a--b", "[U+53D8]"] {
        assert!(text.contains(name), "no {name} in {text}");
    }
}
