use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match 1) };
}
