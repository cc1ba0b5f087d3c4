use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (str 'a') };
}
