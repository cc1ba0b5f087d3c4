use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (if #t 1 2.5) };
}
