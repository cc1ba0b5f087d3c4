use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (for n [1] n) };
}
