use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (add1 1, 2) };
}
