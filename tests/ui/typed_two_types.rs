use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (equal? 1 "1") };
}
