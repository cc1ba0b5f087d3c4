use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match (x: 1, y: 2) [(x: a, y: a) a]) };
}
