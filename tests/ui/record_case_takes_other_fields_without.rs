use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match (x: 1) [(x: a, ..rest) a]) };
}
