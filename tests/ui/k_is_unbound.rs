use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define (f n) (define k n) k) (+ (f 1) k) };
}
