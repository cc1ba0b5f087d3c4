use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (x:, y: 1) };
}
