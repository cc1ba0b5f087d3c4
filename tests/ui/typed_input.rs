use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (input (ref #t)) };
}
