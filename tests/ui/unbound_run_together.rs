use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (n 1) (+ n-1 2)) };
}
