use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define (f n) 1) (define (f n) 2) (f 0) };
}
