use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (let (a (array [])) (begin (array-push 1 a) (array-push "x" a))) };
}
