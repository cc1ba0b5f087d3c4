use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (lambda (f) ((f 1), (f #t))) };
}
