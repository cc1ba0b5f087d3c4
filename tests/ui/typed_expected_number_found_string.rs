use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (define (double n) (* 2 n)) (double "a") };
}
