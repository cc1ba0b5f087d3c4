use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (let (r (ref (lambda (x) x))) (begin (:= r add1) ((val r) #t))) };
}
