use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (t (1, 2)) t.0) };
}
