use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (match (1, 2) [(a, a) a]) };
}
