use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define a 1) };
}
