use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda (n) (output n) n) };
}
