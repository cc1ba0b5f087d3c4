use minilisp::minilisp;

fn main() {
    let _ = minilisp! { (let (total 1) totl) };
}
