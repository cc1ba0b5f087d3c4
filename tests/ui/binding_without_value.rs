use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let ((a)) a) };
}
