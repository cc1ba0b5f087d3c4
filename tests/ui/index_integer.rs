use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (proj 1.0 (1, 2)) };
}
