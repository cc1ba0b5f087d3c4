use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (= :A :A) };
}
