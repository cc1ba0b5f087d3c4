use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (put "a" 1 (dict [(1, 1)])) };
}
