use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (if #t 1) };
}
