use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (define x (count even? [])) (define count 1) x };
}
