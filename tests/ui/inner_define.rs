use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (add1 (define a 1)) };
}
