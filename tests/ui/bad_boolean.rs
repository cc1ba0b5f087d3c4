use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (not #x) };
}
