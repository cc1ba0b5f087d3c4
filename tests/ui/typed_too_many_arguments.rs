use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] ((lambda (a b) (+ a b)) 1 2 3) };
}
