use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let go () 1) };
}
