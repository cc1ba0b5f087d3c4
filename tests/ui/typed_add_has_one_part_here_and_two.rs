use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (:Add 1) [(:Add a b) a]) };
}
