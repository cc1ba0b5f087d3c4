use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ 2. 1) };
}
