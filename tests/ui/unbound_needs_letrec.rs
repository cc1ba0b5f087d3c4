use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (f (lambda (n) (f n))) 1) };
}
