use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (k 0) (proj k (1, 2))) };
}
