//! Writes each case that is not refused as a call of the real macro.

#[allow(dead_code, reason = "only the tests read the inputs and outputs")]
mod cases;

fn main() -> std::io::Result<()> {
    let inline = |(index, case): (usize, &cases::Case)| {
        let can_build = case.can_be_tokens() && case.refusal().is_none();
        can_build.then(|| format!("({index}, minilisp::minilisp! {{ {} }}),\n", case.program))
    };
    let calls: String = cases::all().iter().enumerate().filter_map(inline).collect();
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    println!("cargo::rerun-if-changed=cases");
    std::fs::write(folder.join("inline.rs"), format!("&[{calls}]"))
}
