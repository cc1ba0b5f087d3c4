use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (letrec ((a 1) (b 2)) a) };
}
