use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (let ((quantity 2) (price 1.5)) (* quantity price)) };
}
