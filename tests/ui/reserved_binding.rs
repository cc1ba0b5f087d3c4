use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let ((if 1)) 2) };
}
