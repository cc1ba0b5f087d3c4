use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (expt 2) };
}
