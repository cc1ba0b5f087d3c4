use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lambda ((:Some n)) n) };
}
