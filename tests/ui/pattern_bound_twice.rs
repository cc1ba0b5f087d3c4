use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda ((a, a)) a) };
}
