use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (if 1 2 3) };
}
