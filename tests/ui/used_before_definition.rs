use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define (f n) later) (define later 1) (f 0) };
}
