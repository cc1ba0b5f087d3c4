use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (letrec (x (if (null? x) [] [])) x) };
}
