use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (n 1) (+ 1 -n)) };
}
