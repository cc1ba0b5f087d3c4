use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (rec (lambda (f) f)) };
}
