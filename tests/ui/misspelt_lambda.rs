use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (lamda (x) x) };
}
