use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (dict [("a", 1)]).a };
}
