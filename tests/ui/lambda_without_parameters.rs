use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda () 1) };
}
