use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ .5 1) };
}
