use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ 2.5f64 1) };
}
