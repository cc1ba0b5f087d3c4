use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (add1 x: 1) };
}
