use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (if #t (x: 1) (x: 1, y: 2)) };
}
