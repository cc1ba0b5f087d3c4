use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (:Square 1) [(:Circle r) r] [:Dot 0]) };
}
