use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (+ 1 {2}) };
}
