use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ 1e999 1) };
}
