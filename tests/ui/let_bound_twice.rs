use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let ((a 1) (a 2)) a) };
}
