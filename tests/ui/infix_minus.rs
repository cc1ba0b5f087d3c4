use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (f add1) (f - 1)) };
}
