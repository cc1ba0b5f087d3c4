use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (x: 1) [(y: n) n] [_ 0]) };
}
