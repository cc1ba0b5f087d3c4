use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match 1 [(Some n) n]) };
}
