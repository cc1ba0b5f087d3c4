use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (cond [(< 1 2) 1]) };
}
