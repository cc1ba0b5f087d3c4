use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ 2nd 1) };
}
