use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (+ "a" "b") };
}
