use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda (head) 1) };
}
