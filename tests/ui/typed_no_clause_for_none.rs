use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (get 1 (dict [(1, 2)])) [(:Some n) n]) };
}
