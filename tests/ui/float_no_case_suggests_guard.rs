use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match 1 [1.0 0] [_ 1]) };
}
