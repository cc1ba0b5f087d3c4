use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (p (x: 1)) (x: 2, ..p, y: 1)) };
}
