use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (sum [1.5]) };
}
