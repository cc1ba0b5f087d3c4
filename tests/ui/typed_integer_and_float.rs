use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (* 1.5 (/ 21 100)) };
}
