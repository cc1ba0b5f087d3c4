use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda (n) (define k n)) };
}
