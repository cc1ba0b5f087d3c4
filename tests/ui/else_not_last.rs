use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (cond [else 1] [#f 2]) };
}
