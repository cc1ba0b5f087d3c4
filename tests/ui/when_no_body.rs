use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (when #t) };
}
