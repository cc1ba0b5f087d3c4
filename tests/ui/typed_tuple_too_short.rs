use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (proj 2 (1, 2)) };
}
