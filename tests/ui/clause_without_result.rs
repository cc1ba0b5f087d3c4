use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (cond [#t] [else 1]) };
}
