use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match 1 [1 "one"] [_ 2]) };
}
