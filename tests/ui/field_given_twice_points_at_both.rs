use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (x: 1, x: 2) };
}
