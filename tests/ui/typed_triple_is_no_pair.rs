use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (fst (1, 2, 3)) };
}
