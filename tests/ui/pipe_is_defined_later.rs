use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define x (pipe 1)) (define (pipe n) n) x };
}
