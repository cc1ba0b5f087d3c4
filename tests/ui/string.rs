use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (+ "a" 2) };
}
