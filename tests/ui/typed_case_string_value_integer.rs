use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match 1 ["a" 1] [_ 2]) };
}
