use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (map add1 (array [1])) };
}
