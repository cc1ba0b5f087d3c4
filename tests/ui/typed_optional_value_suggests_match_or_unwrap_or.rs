use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (add1 (get 1 (dict [(1, 2)]))) };
}
